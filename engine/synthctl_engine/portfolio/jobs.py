"""What the members of the portfolio run in their workers. Nothing leaves here before it is proved."""

from __future__ import annotations

import random
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace

from ..base import tuning as thresholds
from ..base.meter import SECOND, Meter
from ..base.options import Options
from ..base.tuning import Tuning
from ..check.verify import check_counterstrategy, check_solution
from ..errors import GaveUp
from ..extract import SAT_LEARNERS, extraction_method
from ..game.certificate import Counterstrategy, Region, Solution
from ..game.cost import solution_cost
from ..game.game import Game
from ..invariant.choose import certified, whole_invariant
from ..optimize.depth import flattened
from ..optimize.minimize import minimize, with_plain_outputs
from ..reduce.reduced import ReducedGame, reduce_game
from ..region import REGION_METHODS, SHORTCUTS
from ..region.constants import constant_controls, constants_within
from ..region.copies import copied_controls
from ..strategy.control_order import ControlOrder
from ..strategy.permissive import PermissiveStrategy, build_strategy, strategy_into
from ..strategy.symbolic import SymbolicStrategy
from .auto import controllers

_DATAPATH_WORK, _DATAPATH_WORK_PER_NODE = SECOND // 4, 30
"""For the BDDs of a datapath. An adder's fit; SL should not wait while a multiplier's are sifted in vain."""
_PROOF_WORK_PER_GATE = 100
"""Of the invariant. The proof's own solver is metered only once it has a hard time."""


def is_trivial(region: Region) -> bool:
    return region.inside.ands <= thresholds.TRIVIAL_REGION_ANDS


def is_large(region: Region) -> bool:
    return bool(region.order) and region.inside.ands > thresholds.LARGE_REGION_ANDS


def search(
    game: Game, options: Options, method: str, guesses: bool, meter: Meter
) -> Region | Counterstrategy | Solution:
    """Find a winning region of the reduced game, or settle the verdict outright."""
    reduced = reduce_game(game, meter)
    if guesses and (guessed := constant_controls(reduced.game, meter)):
        if options.method != "auto":
            return Region(guessed.invariant)
        return _proved(reduced, guessed, meter)
    any_circuit_will_do = options.method == "auto" and options.tuning.tries_copies and not game.is_restricted
    if guesses and any_circuit_will_do and (guessed := copied_controls(reduced.game, meter)):
        return _proved(reduced, guessed, meter)
    answer = (REGION_METHODS | SHORTCUTS)[method](reduced.game, meter)
    if isinstance(answer, Counterstrategy):
        meter.progress("prove")
        answer = reduced.lift_counterstrategy(answer)
        check_counterstrategy(game, answer)
        return answer
    if (
        options.method == "auto"
        and not answer.order
        and (guessed := constants_within(reduced.game, answer, meter))
    ):
        return _proved(reduced, guessed, meter)
    if game.is_restricted:
        raise GaveUp("a controller that reads everything would win")
    return answer


def search_and_build(game: Game, options: Options, meter: Meter) -> None:
    """Offer what the BDD search and the default method make of the whole game."""
    meter.most_nodes = options.tuning.rival_work // thresholds.WORK_PER_NODE
    answer = search(game, options, "bdd", True, meter)
    if isinstance(answer, Region):
        build_by_default(game, answer, replace(options.tuning, large_handicap=0), "auto", meter, seed=0)
    elif isinstance(answer, Solution):
        meter.offer(answer)


def within(work: int, job: Callable[[Meter], object], meter: Meter) -> None:
    """Run a job for its offers alone."""
    with meter.attempt(work):
        job(meter)


def fit_depth(game: Game, solutions: Sequence[Solution], depth: int, meter: Meter) -> Solution:
    """The cheapest that can be given at most `depth` levels, or else the one that comes nearest."""
    fitted = [replace(each, controller=flattened(each.controller, depth, meter)) for each in solutions]
    best = min(fitted, key=lambda each: (max(each.controller.depth, depth), solution_cost(game, each)))
    meter.progress("prove")
    check_solution(game, best)
    return best


def build_by_method(
    game: Game, region: Region, tuning: Tuning, method: str, meter: Meter, as_given: bool = False
) -> None:
    """Offer the controller of one of the paper's methods. `as_given` keeps the order of the controls."""
    reduced = reduce_game(game, meter)
    meter.progress("extract")
    symbolic = SymbolicStrategy(reduced.game, region, meter) if is_large(region) else None
    if symbolic and method in SAT_LEARNERS:
        strategy = _for_sat_learners(symbolic, region, as_given)
    else:
        strategy = build_strategy(reduced.game, region, meter)
    controller = extraction_method(method)(strategy, meter)
    solution = Solution(minimize(controller, tuning.abc_scripts, meter), region.inside)
    if symbolic:
        closed = symbolic.after_safe_moves()
        whole = whole_invariant(symbolic, closed)
        solution = (
            replace(solution, invariant=whole) if whole else certified(symbolic, solution.controller, closed)
        )
    try:
        meter.offer(_proved(reduced, solution, meter, patient=bool(symbolic)))
    except GaveUp:
        # Minimizing a datapath can hide its likeness to the monitor's own.
        meter.offer(_proved(reduced, replace(solution, controller=controller), meter))


def _for_sat_learners(symbolic: SymbolicStrategy, region: Region, as_given: bool) -> PermissiveStrategy:
    """A large region as multiplexers, since its clauses can be exponentially many."""
    game, meter = symbolic.source, symbolic.meter
    meter.progress("simplify")
    aig = game.aig.copy()
    target = aig.all_(symbolic.compact_parts(symbolic.winning, aig))
    strategy = replace(strategy_into(game, aig, target, symbolic.mutexes, region.order, meter), is_large=True)
    if as_given:
        return strategy
    states = symbolic.bounded_region()
    sampled = ControlOrder(symbolic, states, symbolic.safe, random.Random(0))
    order = sampled.most_dependent_first(symbolic.as_read(states, symbolic.safe)[1])
    return replace(strategy, most_dependent_first=tuple(order))


def build_by_default(
    game: Game, region: Region, tuning: Tuning, _method: str, meter: Meter, seed: int
) -> None:
    """Offer ever smaller controllers of the default method."""
    reduced = reduce_game(game, meter)
    copy = copied_controls(reduced.game, meter) if is_trivial(region) else None
    work = _DATAPATH_WORK + _DATAPATH_WORK_PER_NODE * len(game.aig)
    is_datapath = copy and copy.controller.ands > thresholds.DATAPATH_ANDS
    is_untried = not region.order and is_trivial(region)
    if is_datapath:
        # One sifting of a multiplier's BDD can take several times the whole budget.
        meter.most_nodes = 2 * work // thresholds.WORK_PER_NODE
    meter.progress("extract", "relation")
    with meter.budget(2 * work if is_datapath else work if is_untried else sys.maxsize):
        solutions = controllers(SymbolicStrategy(reduced.game, region, meter), tuning, seed)
        if is_datapath:
            # No choice is left to exploit, and SL starts from the monitor's own logic.
            solutions = iter([next(solutions)])
    for solution in solutions:
        meter.offer(_proved(reduced, solution, meter, sweeps=not is_large(region)))


def _proved(
    reduced: ReducedGame, solution: Solution, meter: Meter, patient: bool = True, sweeps: bool = True
) -> Solution:
    meter.progress("prove")
    lifted = reduced.lift_solution(replace(solution, controller=with_plain_outputs(solution.controller)))
    check_solution(reduced.original, lifted, patient, meter, sweeps)
    meter.spend(_PROOF_WORK_PER_GATE * solution.invariant.ands)
    return lifted
