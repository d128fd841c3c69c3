"""The winning region as a greatest fixpoint on BDDs.

Each step keeps the states in which every input has a safe answer that leads to a state kept so far.
After k steps, what is left survives k cycles. The search stops as soon as an initial state is lost.
Once the BDDs are large, states that safe play cannot reach go whichever way makes them smaller.
"""

from __future__ import annotations

from contextlib import suppress
from itertools import count

from ..base import tuning
from ..base.meter import Meter
from ..errors import GaveUp
from ..game.certificate import Counterstrategy, Mutexes, Region
from ..game.game import Game
from ..logic.circuit import Circuit
from ..solvers.cudd import simplified
from ..symbolic.mutexes import bound_by_mutexes, find_mutexes
from ..symbolic.transitions import SymbolicGame
from .bdd_counter import fastest_counterstrategy

_WORTH_SIFTING_NODES = 450
"""A smaller region is quick in any order."""


def solve(game: Game, meter: Meter, by_clusters: bool = False) -> Region | Counterstrategy:
    meter.progress("region", "building BDDs")
    symbolic = SymbolicGame(game, meter, by_clusters=by_clusters)
    manager = symbolic.manager
    start = manager.cube(game.initial_cube)
    winning = reach_bound = manager.true
    mutexes: Mutexes | None = None
    sift_at = _WORTH_SIFTING_NODES
    for iteration in count(1):
        if winning.size() > sift_at:
            # Between steps the heap is small, and the order comes to suit the region, which outlives them.
            symbolic.tidy()
            sift_at = max(sift_at, 3 * winning.size() // 2)
        meter.progress("region", f"iteration {iteration}, {manager.live} BDD nodes")
        meter.spend(100)
        previous, winning = winning, simplified(symbolic.controllable(winning), reach_bound)
        if not start <= winning:
            return fastest_counterstrategy(symbolic, iteration, [previous, winning], reach_bound)
        if previous & reach_bound <= winning:
            break
        if mutexes is None and winning.size() > tuning.MUTEX_REGION_NODES:
            mutexes, found = (), find_mutexes(game, meter)
            with suppress(GaveUp):
                mutexes, reach_bound = found, bound_by_mutexes(game, found, manager)
    aig = game.aig.copy()
    inside = Circuit.cut(aig, [aig.and_(*manager.export(aig, [winning, reach_bound]))])
    return Region(inside, order=symbolic.order(), mutexes=mutexes)
