"""Why a game is unrealizable, what would cure it, and which parts of a realizable one do nothing."""

from . import changes
from .core import only
from .covers import reach_of
from .hints import Hint, Signals
from .idle import idle_guarantees
from .inquiry import explain
from .oracle import RealizabilityOracle
from .split import Term, split
from .starving import Decision, FairnessHint, decide, unfairness

__all__ = [
    "Decision",
    "FairnessHint",
    "Hint",
    "RealizabilityOracle",
    "Signals",
    "Term",
    "changes",
    "decide",
    "explain",
    "idle_guarantees",
    "only",
    "reach_of",
    "split",
    "unfairness",
]
