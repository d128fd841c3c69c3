"""The winning region as a greatest fixpoint on BDDs.

Each step keeps the states in which every input has a safe answer that leads to a state kept so far.
After k steps, what is left survives k cycles. The search stops as soon as an initial state is lost.
"""

from __future__ import annotations

from itertools import count

from ..certificate import Attack, Region
from ..circuit import Circuit
from ..game import Game
from ..meter import Meter
from ..symbolic import SymbolicGame
from .bdd_attack import fastest_attack


def solve(game: Game, meter: Meter) -> Region | Attack:
    meter.progress("region", "building BDDs")
    symbolic = SymbolicGame(game, meter)
    manager = symbolic.manager
    start = manager.cube(game.initial_cube)
    winning = manager.true
    for iteration in count(1):
        meter.progress("region", f"iteration {iteration}, {manager.live} BDD nodes")
        meter.spend(100)
        previous, winning = winning, symbolic.controllable(winning)
        if not start <= winning:
            return fastest_attack(symbolic, iteration, [previous, winning])
        if winning == previous:
            break
    aig = game.aig.copy()
    return Region(Circuit.cut(aig, manager.export(aig, [winning])), maximal=True, order=symbolic.order())
