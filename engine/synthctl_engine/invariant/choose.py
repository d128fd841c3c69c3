"""Picks the way to a controller's invariant: by PDR, or from a set of states that it is known to stay in."""

from __future__ import annotations

from contextlib import suppress

from ..base import tuning
from ..base.meter import SECOND
from ..errors import GaveUp
from ..game.certificate import Solution
from ..logic.aig import TRUE
from ..logic.circuit import Circuit
from ..solvers.cudd import Bdd
from ..strategy.symbolic import SymbolicStrategy
from .lemmas import invariant_around
from .pdr import invariant_by_pdr

_PDR_WORK, _PDR_WORK_PER_NODE = SECOND, SECOND // 400
"""PDR's budget, and its share for each node of the region, which makes the fallback dearer."""


def certified(strategy: SymbolicStrategy, controller: Circuit, closed: Bdd) -> Solution:
    """`closed` holds the initial states, and the controller keeps play safely inside it."""
    work = _PDR_WORK + _PDR_WORK_PER_NODE * strategy.winning.size()
    if _suits_pdr(strategy, closed) and (solution := _by_pdr(work, strategy, controller)):
        return solution
    return _solution(strategy, controller, invariant_around(strategy, controller, closed, optional=False))


def certified_within(
    work: int, strategy: SymbolicStrategy, controller: Circuit, closed: Bdd
) -> Solution | None:
    """For a controller that is not worth more work, nor the slow proof of a large BDD."""
    if _suits_pdr(strategy, closed) and (solution := _by_pdr(work, strategy, controller)):
        return solution
    with suppress(GaveUp), strategy.meter.budget(work):
        return _solution(strategy, controller, invariant_around(strategy, controller, closed, optional=True))
    return None


def certified_by(strategy: SymbolicStrategy, controller: Circuit, closed: Bdd, pdr_work: int) -> Solution:
    """With `closed` itself for its invariant, unless clauses come at once or within `pdr_work`.

    This takes no search, which pays where a long count makes PDR learn each clause anew for every step.
    """
    if not _suits_pdr(strategy, closed):
        return certified(strategy, controller, closed)
    if solution := _by_pdr(pdr_work, strategy, controller):
        return solution
    aig = strategy.game.aig.copy()
    strategy.meter.progress("prove", f"{closed.size()} BDD nodes")
    parts = [*(aig.and_(*pair) ^ 1 for pair in strategy.mutexes), *strategy.compact_parts(closed, aig)]
    return _solution(strategy, controller, Circuit.cut(aig, [aig.all_(parts)]))


def _by_pdr(work: int, strategy: SymbolicStrategy, controller: Circuit) -> Solution | None:
    if work:
        with suppress(GaveUp), strategy.meter.budget(work):
            return _solution(
                strategy, controller, invariant_by_pdr(strategy.game, controller, strategy.meter)
            )
    return None


def _suits_pdr(strategy: SymbolicStrategy, closed: Bdd) -> bool:
    # A caller may solve again inside the invariant, and no preferred move must lead out of it.
    return (
        not strategy.game.preferences
        and max(strategy.winning.size(), closed.size()) > tuning.PDR_REGION_NODES
    )


def _solution(strategy: SymbolicStrategy, controller: Circuit, invariant: Circuit) -> Solution:
    aig = strategy.game.aig.copy()
    return Solution(controller, Circuit.cut(aig, invariant.build(aig, {strategy.running: TRUE})))
