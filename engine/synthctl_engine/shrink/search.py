"""The default method, from a region to ever smaller controllers.

Unreachable states are don't-cares throughout. While learning and at first while rewiring, a set of
states is kept, and any safe move that stays in it will do. At the end only the states that this
controller reaches matter, and it must keep its moves there.
"""

from __future__ import annotations

import random
from collections.abc import Iterator

from ..certificate import Region, Solution
from ..circuit import Circuit
from ..cost import cost
from ..cudd import Bdd
from ..game import Game
from ..meter import SECOND, Meter
from ..minimize import minimize
from .invariant import certified, certified_within
from .learn import learn_controller
from .loop import Loop
from .referee import LenientReferee, Referee
from .rewire import Walk

_SMALL_RELATION_NODES = {0: (30_000, 0), 1: (100_000, 400_000), 2: (400_000, 100_000)}
"""Past this, exploring the reachable states and learning in rounds tend to cost more than they save.

Not always, so even and odd seeds draw the line in different places.
"""
_EXACT_STATES_NODES = {0: 0, 1: 20_000, 2: 100_000}
_LENIENT_SIZE = 300_000_000
_IMPROVING_WORK = 4 * SECOND
_WORK_PER_GATE_SQUARED = SECOND // 400
_MOST_WORK_BEFORE_IMPROVING = 16 * SECOND
"""Where a first controller took longer, a short walk gains little and its proof takes as long again."""
_LEAST_PROOF_WORK = 2 * SECOND
_ROUNDS = {0: 0, 1: 1, 2: 6}


def controllers(game: Game, region: Region, effort: int, seed: int, meter: Meter) -> Iterator[Solution]:
    """Each is smaller than the one before."""
    meter.progress("extract", "relation")
    loop, rng = Loop(game, region, meter), random.Random(seed)
    hurry = loop.allowed.size() > _SMALL_RELATION_NODES[effort][seed % 2]
    states = loop.plausible_states() if hurry else loop.closed_states()
    controller, closed = _learned(loop, states, effort, hurry, rng)
    best, began = controller, meter.work
    yield certified(loop, controller, closed)
    proof_work = effort**2 * max(meter.work - began, _LEAST_PROOF_WORK)
    is_worth_more = game.controls and meter.work <= effort**6 * _MOST_WORK_BEFORE_IMPROVING
    for restart in range(_ROUNDS[effort] if is_worth_more else 0):
        if restart:
            controller, closed = _learned(loop, states, effort, hurry, rng)
        # The more a controller leans on unreachable states, the harder its invariant may be.
        for smaller, kept_in in reversed(_improved(loop, controller, closed, closed == states, effort, rng)):
            if cost(game, smaller) < cost(game, best) and (
                solution := certified_within(proof_work, loop, smaller, kept_in)
            ):
                best = smaller
                yield solution


def _improved(
    loop: Loop, controller: Circuit, closed: Bdd, holds_all_moves: bool, effort: int, rng: random.Random
) -> list[tuple[Circuit, Bdd]]:
    """Ever smaller controllers, each with states that it never leaves."""
    work = effort**2 * min(_IMPROVING_WORK, _WORK_PER_GATE_SQUARED * (controller.ands + 3) ** 2)
    stages = []
    if closed.size() * loop.allowed.size() <= _LENIENT_SIZE * effort**3:
        referee = LenientReferee(
            loop if holds_all_moves else loop.confined_to(closed), closed, controller, rng
        )
        controller, work = Walk(referee, controller, rng).run(work * 3 // 5), work * 2 // 5
        stages.append((controller, closed))
        del referee
    return [*stages, _rewired(loop, controller, closed, work, rng)]


def _learned(loop: Loop, states: Bdd, effort: int, hurry: bool, rng: random.Random) -> tuple[Circuit, Bdd]:
    controller, closed = learn_controller(
        loop, states, 0 if hurry else _EXACT_STATES_NODES[effort], hurry, rng
    )
    return minimize(controller, 0, loop.meter), closed


def _rewired(
    loop: Loop, controller: Circuit, closed: Bdd, work: int, rng: random.Random
) -> tuple[Circuit, Bdd]:
    """A smaller controller with the same moves in the states that it reaches, and those states."""
    reached = loop.reached_by(controller, closed, work)
    referee = Referee(loop, reached, controller, rng)
    for share in (work * 2 // 3, work // 3):
        controller = Walk(referee, controller, rng).run(share)
        controller = min(
            controller, minimize(controller, 0, loop.meter), key=lambda each: cost(loop.source, each)
        )
    return controller, reached
