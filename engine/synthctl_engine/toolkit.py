"""What the plugin needs of the engine beyond its public names. Not a public interface."""

from .base.meter import SECOND, Meter
from .base.options import EFFORTS, METHODS, REGIONS
from .base.progress import Listener, Progress
from .base.trace import TraceEvent, Tracer
from .check import observation, vacuity
from .errors import GaveUp
from .formats.plain_text import plain_text
from .formats.syntcomp import (
    AigerFile,
    Specification,
    ascii_aiger,
    binary_aiger,
    check_header,
    read_specification,
)
from .formats.syntcomp.model import LatchLine
from .game.certificate import Solution
from .game.closed_loop import under_controller
from .game.cone import cone_of_influence
from .game.cost import kept_alive
from .game.fair_game import FairGame
from .game.game import Latch, Preference, Property
from .game.own_state import adopted
from .liveness.bounded import BoundedWaits, bounded_waits
from .logic.aig import FALSE, TRUE, Aig, constants
from .runtime.limits import Limit, Run, in_worker
from .solvers import abc
from .solvers.libcudd import has_cudd
from .solvers.sat import Solver
from .synthesis import synthesize_traced

__all__ = [
    "EFFORTS",
    "FALSE",
    "METHODS",
    "REGIONS",
    "SECOND",
    "TRUE",
    "Aig",
    "AigerFile",
    "BoundedWaits",
    "FairGame",
    "GaveUp",
    "Latch",
    "LatchLine",
    "Limit",
    "Listener",
    "Meter",
    "Preference",
    "Progress",
    "Property",
    "Run",
    "Solution",
    "Solver",
    "Specification",
    "TraceEvent",
    "Tracer",
    "abc",
    "adopted",
    "ascii_aiger",
    "binary_aiger",
    "bounded_waits",
    "check_header",
    "cone_of_influence",
    "constants",
    "has_cudd",
    "in_worker",
    "kept_alive",
    "observation",
    "plain_text",
    "read_specification",
    "synthesize_traced",
    "under_controller",
    "vacuity",
]
