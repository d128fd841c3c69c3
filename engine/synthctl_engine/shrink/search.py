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
from ..game import Game
from ..meter import SECOND, Meter
from ..minimize import minimize
from .freedom import least_free_first
from .invariant import certified
from .learn import learn_covers
from .loop import Loop
from .referee import LenientReferee, Referee
from .rewire import Walk

_EXACT_CARE_SIZE = {0: 40_000_000, 1: 1_200_000_000, 2: 6_000_000_000}
"""Nodes of the reachable states times nodes of the relation. Past it, they slow learning too much."""
_LENIENT_SIZE = 300_000_000
_IMPROVING_WORK = 4 * SECOND
_WORK_PER_GATE_SQUARED = SECOND // 400
_ROUNDS = {0: 0, 1: 1, 2: 6}


def controllers(game: Game, region: Region, effort: int, seed: int, meter: Meter) -> Iterator[Solution]:
    """Each is smaller than the one before."""
    meter.progress("extract", "relation")
    loop, rng = Loop(game, region, meter), random.Random(seed)
    relation_nodes = loop.allowed.size()
    closed = loop.closed_states()
    size = closed.size() * relation_nodes
    care = closed if size <= _EXACT_CARE_SIZE[effort] else loop.winning & loop.pairwise(closed)
    best = controller = _learned(loop, care, rng)
    yield certified(loop, controller, closed)
    for restart in range(_ROUNDS[effort] if game.controls else 0):
        if restart:
            controller = _learned(loop, care, rng)
        work = effort**2 * min(_IMPROVING_WORK, _WORK_PER_GATE_SQUARED * (controller.ands + 3) ** 2)
        controller, reached = _rewired(loop, controller, closed, size <= _LENIENT_SIZE * effort**3, work, rng)
        if cost(game, controller) < cost(game, best):
            best = controller
            yield certified(loop, controller, reached)


def _learned(loop: Loop, states: Bdd, rng: random.Random) -> Circuit:
    covers = learn_covers(loop, states, least_free_first(loop, states, rng), rng)
    return minimize(factored(loop.aig, covers, loop.source.controls), 0, loop.meter)


def _rewired(
    loop: Loop, controller: Circuit, closed: Bdd, lenient: bool, work: int, rng: random.Random
) -> tuple[Circuit, Bdd]:
    """A smaller controller, and states that it never leaves."""
    if lenient:
        controller = Walk(LenientReferee(loop, closed, controller, rng), controller, rng).run(work * 3 // 5)
        work = work * 2 // 5
    reached = loop.closure(controller, closed, work)
    referee = Referee(loop, reached, controller, rng)
    for share in (work * 2 // 3, work // 3):
        controller = Walk(referee, controller, rng).run(share)
        controller = min(
            controller, minimize(controller, 0, loop.meter), key=lambda each: cost(loop.source, each)
        )
    return controller, reached
