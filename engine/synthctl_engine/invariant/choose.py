"""Picks the way to a controller's invariant: clauses around a set of states that it stays in, or that set."""

from __future__ import annotations

from contextlib import nullcontext

from ..base import tuning
from ..base.meter import SECOND
from ..game.certificate import Solution
from ..logic.aig import TRUE
from ..logic.circuit import Circuit
from ..solvers.cudd import Bdd
from ..strategy.symbolic import SymbolicStrategy
from .lemmas import invariant_around

_MOST_CLAUSE_WORK = 6 * SECOND
"""A longer search has as a rule taken in a large BDD, and is doing the work of the proof before it."""


def certified(strategy: SymbolicStrategy, controller: Circuit, closed: Bdd) -> Solution:
    """`closed` holds the initial states, and the controller keeps play safely inside it."""
    with strategy.meter.attempt(_MOST_CLAUSE_WORK) if _may_be_whole(strategy, closed) else nullcontext():
        invariant = invariant_around(strategy, controller, closed, optional=False)
        return Solution(controller, _after_reset(strategy, invariant))
    return Solution(controller, _whole(strategy, closed))


def certified_within(
    work: int, strategy: SymbolicStrategy, controller: Circuit, closed: Bdd
) -> Solution | None:
    """For a controller that is not worth more work, nor the slow proof of a large BDD."""
    with strategy.meter.attempt(work):
        invariant = invariant_around(strategy, controller, closed, optional=True)
        return Solution(controller, _after_reset(strategy, invariant))
    return None


def whole_invariant(strategy: SymbolicStrategy, closed: Bdd) -> Circuit | None:
    """`closed` itself, as the invariant of any controller that stays in it. None if clauses come at once.

    This takes no search, which pays where a long count needs very many clauses.
    """
    return _whole(strategy, closed) if _may_be_whole(strategy, closed) else None


def _may_be_whole(strategy: SymbolicStrategy, closed: Bdd) -> bool:
    # A caller may solve again inside the invariant, and no preferred move must lead out of it.
    nodes = max(strategy.winning.size(), closed.size())
    return not strategy.game.preferences and nodes > tuning.CLAUSE_REGION_NODES


def _whole(strategy: SymbolicStrategy, closed: Bdd) -> Circuit:
    aig = strategy.game.aig.copy()
    strategy.meter.progress("prove", f"{closed.size()} BDD nodes")
    parts = [*(aig.and_(*pair) ^ 1 for pair in strategy.mutexes), *strategy.compact_parts(closed, aig)]
    return _after_reset(strategy, Circuit.cut(aig, [aig.all_(parts)]))


def _after_reset(strategy: SymbolicStrategy, invariant: Circuit) -> Circuit:
    if strategy.running == TRUE:
        return invariant
    aig = strategy.game.aig.copy()
    return Circuit.cut(aig, invariant.build(aig, {strategy.running: TRUE}))
