"""The default method, from a region to ever smaller controllers.

Unreachable states are don't-cares throughout. While learning and at first while rewiring, a set of
states is kept, and any safe move that stays in it will do. At the end only the states that this
controller reaches matter, and it must keep its moves there.
"""

from __future__ import annotations

import random
from collections.abc import Iterator
from functools import cache, partial

from ..base.meter import SECOND
from ..base.tuning import Tuning
from ..extract.bdd_learning import learn_forced_last, learn_in_rounds, learn_in_stages
from ..game.certificate import Solution
from ..game.cost import cost
from ..invariant.choose import certified, certified_within, whole_invariant
from ..logic.circuit import Circuit
from ..optimize.checkers import EquivalenceChecker, StrategyChecker
from ..optimize.minimize import minimize, minimize_in_haste
from ..optimize.rewire import Walk
from ..solvers.cudd import Bdd
from ..strategy.symbolic import SymbolicStrategy
from ..symbolic.transitions import mostly_stores_moves

_IMPROVING_WORK = 4 * SECOND
"""The most for one round of rewiring, before the effort's factor."""
_WORK_PER_GATE_SQUARED = SECOND // 400
"""A walk tries each gate against every other, so a small circuit is done sooner."""
_MOST_UNPROBED_GATES, _FEWEST_CHECKS = 110, 16
"""With any move allowed, most checks of a larger circuit fail. A walk that can afford fewer gains nothing."""
_MOST_SMALL_GATES = 110
"""A small circuit's walk is cheap, so it pays after twice the wait for the first controller."""
_LEAST_PROOF_WORK = 2 * SECOND
"""For the invariant of a rewired controller, however quick the first one's was."""


def controllers(strategy: SymbolicStrategy, tuning: Tuning, seed: int) -> Iterator[Solution]:
    """Yield controllers with their invariants, each smaller than the one before."""
    game, meter, rng = strategy.source, strategy.meter, random.Random(seed)
    manner = tuning.seeds[seed % 2]
    is_large = strategy.allowed.size() > manner.large_nodes
    if not seed % 2 and strategy.allowed.size() > tuning.seeds[1].large_nodes and mostly_stores_moves(game):
        meter.spend(tuning.large_handicap)
    learn = learn_forced_last if is_large else learn_in_stages if manner.haste else learn_in_rounds
    if manner.explores and not is_large:
        states = strategy.closed_states()
    else:
        states = strategy.bounded_region() if is_large else strategy.after_safe_moves()

    controller, closed = learn(strategy, states, manner, rng)
    # Either way to an invariant can take ten times as long as the other.
    whole = cache(partial(whole_invariant, strategy, closed) if seed % 2 else lambda: None)
    if manner.haste:
        controller = minimize_in_haste(controller, meter, meanwhile=whole)
    else:
        # No walk follows on a large game, so ABC has the last word.
        controller = minimize(controller, min(tuning.abc_scripts, 2) if is_large else 1, meter)
    best, began = controller, meter.work
    invariant = whole()
    yield Solution(controller, invariant) if invariant else certified(strategy, controller, closed)
    proof_work = tuning.rewiring_factor * max(meter.work - began, _LEAST_PROOF_WORK)
    patience = 2 if controller.ands <= _MOST_SMALL_GATES else 1
    is_quick = meter.work <= patience * tuning.most_work_before_improving
    is_worth_more = game.controls and is_quick and (tuning.improves_large or not is_large)
    for restart in range(tuning.improvement_rounds if is_worth_more else 0):
        if restart:
            controller, closed = learn(strategy, states, manner, rng)
            controller = minimize(controller, 1, meter)
        # The more a controller leans on unreachable states, the harder its invariant may be.
        for smaller, kept_in in reversed(
            _improved(strategy, controller, closed, closed == states, tuning, rng)
        ):
            if cost(game, smaller) < cost(game, best) and (
                solution := certified_within(proof_work, strategy, smaller, kept_in)
            ):
                best = smaller
                yield solution


def _improved(
    strategy: SymbolicStrategy,
    controller: Circuit,
    closed: Bdd,
    holds_all_moves: bool,
    tuning: Tuning,
    rng: random.Random,
) -> list[tuple[Circuit, Bdd]]:
    """Ever smaller controllers, each with states that it never leaves."""
    work = tuning.rewiring_factor * min(_IMPROVING_WORK, _WORK_PER_GATE_SQUARED * (controller.ands + 3) ** 2)
    stages, is_stuck = [], False
    if closed.size() * strategy.allowed.size() <= tuning.strategy_check_nodes:
        checker = StrategyChecker(
            strategy if holds_all_moves else strategy.confined_to(closed), closed, controller, rng
        )
        walk, share = Walk(checker, controller, rng), work * 3 // 5
        if controller.ands <= _MOST_UNPROBED_GATES or walk.probe(share // _FEWEST_CHECKS):
            before, controller = controller, walk.run(share)
            is_stuck = cost(strategy.source, controller) >= cost(strategy.source, before)
            stages.append((controller, closed))
        work -= share
        del checker, walk
    reached = strategy.reached_by(controller, closed, work)
    if is_stuck and reached == closed:
        return stages  # Fixed moves in the same states leave less freedom still.
    return [*stages, (_rewired(strategy, controller, reached, work, rng), reached)]


def _rewired(
    strategy: SymbolicStrategy, controller: Circuit, reached: Bdd, work: int, rng: random.Random
) -> Circuit:
    """A smaller controller with the same moves in the states that it reaches."""
    checker = EquivalenceChecker(strategy, reached, controller, rng)
    for share in (work * 2 // 3, work // 3):
        before, controller = controller, Walk(checker, controller, rng).run(share)
        controller = min(
            controller, minimize(controller, 1, strategy.meter), key=lambda each: cost(strategy.source, each)
        )
        if cost(strategy.source, controller) >= cost(strategy.source, before):
            break
    return controller
