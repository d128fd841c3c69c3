"""The winning region as a greatest fixpoint on BDDs.

Each step keeps the states in which every input has a safe answer that leads to a state kept so far.
After k steps, what is left survives k cycles. The search stops as soon as an initial state is lost.
Once the BDDs are large, states that safe play cannot reach go whichever way makes them smaller.
"""

from __future__ import annotations

from contextlib import suppress
from itertools import count

from ..certificate import Attack, Pairs, Region
from ..circuit import Circuit
from ..cudd import simplified
from ..errors import GaveUp
from ..game import Game
from ..meter import Meter
from ..symbolic import SymbolicGame
from .bdd_attack import fastest_attack
from .pairs import unreachable_pairs, without_pairs

_WORTH_PAIRS_NODES, _WORTH_SIFTING_NODES = 500, 450


def solve(game: Game, meter: Meter) -> Region | Attack:
    meter.progress("region", "building BDDs")
    symbolic = SymbolicGame(game, meter)
    manager = symbolic.manager
    start = manager.cube(game.initial_cube)
    winning = plausible = manager.true
    absent: Pairs | None = None
    sift_at = _WORTH_SIFTING_NODES
    for iteration in count(1):
        if winning.size() > sift_at:
            # Between steps the heap is small, and the order comes to suit the region, which outlives them.
            symbolic.tidy()
            sift_at = max(sift_at, 3 * winning.size() // 2)
        meter.progress("region", f"iteration {iteration}, {manager.live} BDD nodes")
        meter.spend(100)
        previous, winning = winning, simplified(symbolic.controllable(winning), plausible)
        if not start <= winning:
            return fastest_attack(symbolic, iteration, [previous, winning], plausible)
        if previous & plausible <= winning:
            break
        if absent is None and winning.size() > _WORTH_PAIRS_NODES:
            absent, found = (), unreachable_pairs(game, meter)
            with suppress(GaveUp):
                absent, plausible = found, without_pairs(game, found, manager)
    aig = game.aig.copy()
    inside = Circuit.cut(aig, [aig.and_(*manager.export(aig, [winning, plausible]))])
    return Region(inside, maximal=True, order=symbolic.order(), absent=absent)
