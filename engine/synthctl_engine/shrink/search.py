"""The default method, from a region to ever smaller controllers.

Unreachable states are don't-cares twice over. While learning and at first while rewiring, only the
states that some correct controller can reach matter, and any allowed move will do. At the end only
the states that this controller reaches matter, and it must keep its moves there.
"""

from __future__ import annotations

import random
from collections.abc import Iterator

from ..certificate import Region, Solution
from ..circuit import Circuit
from ..cost import cost
from ..cover import factored
from ..cudd import Bdd
from ..errors import GaveUp
from ..game import Game
from ..meter import SECOND, Meter
from ..minimize import minimize
from .invariant import certified
from .learn import learn_covers
from .loop import Loop
from .referee import LenientReferee, Referee
from .rewire import Walk

_REACH_WORK = {0: SECOND, 1: 3 * SECOND, 2: 30 * SECOND}
_REACH_NODES = {0: 6_000, 1: 25_000, 2: 100_000}
"""A larger set of reachable states slows learning more than its don't-cares speed it up."""
_REACH_RELATION_NODES = {0: 30_000, 1: 70_000, 2: 1_000_000}
_LENIENT_NODES = 12_000
_IMPROVING_WORK = 4 * SECOND
_WORK_PER_GATE_SQUARED = SECOND // 400
_RESTARTS = {1: 1, 2: 6}


def controllers(game: Game, region: Region, effort: int, seed: int, meter: Meter) -> Iterator[Solution]:
    """Each is smaller than the one before. Seeds differ in the order of the controls, too."""
    meter.progress("extract", "relation")
    loop, rng = Loop(game, region, meter), random.Random(seed)
    states = _states_to_serve(loop, effort)
    order = list(game.controls[:: -1 if seed % 2 else 1])
    best = controller = _learned(loop, states, order, rng)
    solution, reached = certified(loop, controller, states)
    yield solution
    for restart in range(_RESTARTS.get(effort, 0)):
        if restart:
            rng.shuffle(order)
            controller, reached = _learned(loop, states, order, rng), None
        work = effort**2 * min(_IMPROVING_WORK, _WORK_PER_GATE_SQUARED * (controller.ands + 3) ** 2)
        controller, closed = _rewired(loop, controller, states, reached, work, rng)
        if cost(game, controller) < cost(game, best):
            best = controller
            yield certified(loop, controller, closed, is_tight=True)[0]


def _states_to_serve(loop: Loop, effort: int) -> Bdd:
    if loop.allowed.size() <= _REACH_RELATION_NODES[effort]:
        loop.meter.progress("extract", "reachable states")
        try:
            with loop.meter.budget(_REACH_WORK[effort]):
                reachable = loop.reachable()
            if reachable.size() <= _REACH_NODES[effort]:
                return reachable
        except GaveUp:
            pass
    return loop.winning


def _learned(loop: Loop, states: Bdd, order: list[int], rng: random.Random) -> Circuit:
    covers = learn_covers(loop, states, order, rng)
    return minimize(factored(loop.aig, covers, loop.source.controls), 0, loop.meter)


def _rewired(
    loop: Loop, controller: Circuit, states: Bdd, reached: Bdd | None, work: int, rng: random.Random
) -> tuple[Circuit, Bdd]:
    """A smaller controller, and states that it never leaves."""
    if reached is None or states.size() + loop.allowed.size() // 8 <= _LENIENT_NODES:
        controller = Walk(LenientReferee(loop, states, controller, rng), controller, rng).run(work * 3 // 5)
        reached, work = loop.closure(controller, states), work * 2 // 5
    referee = Referee(loop, reached, controller, rng)
    for share in (work * 2 // 3, work // 3):
        controller = Walk(referee, controller, rng).run(share)
        controller = minimize(controller, 0, loop.meter)
    return controller, reached
