"""A winning region over only some of the latches, by abstraction and refinement.

The other latches are untracked: in each cycle they have any value, which the controller sees. If it wins
whatever they are, that region is one of the real game. If not, the fixpoint is taken again with the values
that suit it best. A state where they matter then shows which few of them to track next.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from ..base.meter import SECOND, Meter
from ..errors import GaveUp
from ..game.certificate import Region
from ..game.game import Game
from ..logic.circuit import Circuit
from ..solvers.cudd import Bdd
from ..symbolic.transitions import SymbolicGame

_MOST_WORK = 4 * SECOND
"""It pays where a small part of the game decides it, and that part is found quickly."""


def solve(game: Game, meter: Meter) -> Region:
    """Raises GaveUp where the game is lost, or most of it matters."""
    tracked: set[int] = set()
    with meter.budget(_MOST_WORK):
        while 2 * len(tracked) <= len(game.latches) and not game.preferences:
            meter.progress("region", f"{len(tracked)} latches tracked")
            if isinstance(outcome := _attempt(game, tracked, meter), Region):
                return outcome
            tracked.update(outcome)
    raise GaveUp("most latches matter")


def _attempt(game: Game, tracked: set[int], meter: Meter) -> Region | list[int]:
    """The region, or else more latches to track."""
    abstract = replace(game, latches=tuple(each for each in game.latches if each.lit in tracked))
    meter.spend(5 * len(game.aig))
    symbolic = SymbolicGame(abstract, meter)
    manager = symbolic.manager
    untracked = [leaf for leaf in game.state if leaf not in tracked and leaf in manager.nodes]
    start, others = manager.cube(abstract.initial_cube), manager.cube(untracked)

    def fixpoint(project: Callable[[Bdd], Bdd]) -> Bdd | None:
        winning = manager.true
        while start <= (kept := winning & project(symbolic.controllable(winning))):
            meter.spend(100)
            if kept == winning:
                return winning
            winning = kept
        return None

    if (surely := fixpoint(lambda states: states.forall(others))) is not None:
        aig = game.aig.copy()
        return Region(Circuit.cut(aig, manager.export(aig, [surely])))
    if (maybe := fixpoint(lambda states: states.exists(others))) is None:
        raise GaveUp("the game is lost")
    undecided = maybe & ~symbolic.controllable(maybe)
    return [leaf for leaf in undecided.largest_cube().support() if leaf not in tracked]
