"""The members of the portfolio: what runs in a worker, and which members the options call for.

A search settles the verdict, or finds a region. A build turns the region into controllers, and offers
each one that it has proved. The lists depend on the game and the options, never on the cores.
"""

from __future__ import annotations

import random
from dataclasses import replace
from functools import partial

from .arena import Arena, prepare
from .certificate import Attack, Region, Solution
from .errors import GaveUp
from .extract import SAT_LEARNERS, extraction_method
from .game import Game
from .meter import SECOND, Meter
from .minimize import minimize, with_plain_outputs
from .options import Options
from .portfolio import Strategy
from .region import REGION_METHODS
from .region.copies import copied_controls
from .region.guess import constant_controls
from .relation import build_relation
from .shrink.freedom import Freedom
from .shrink.invariant import certified
from .shrink.loop import Loop
from .shrink.search import controllers
from .verify import check_attack, check_solution

_EASILY_CHECKED_REGION_ANDS = 300
_TRIVIAL_REGION_ANDS = 12
_DATAPATH_WORK, _DATAPATH_WORK_PER_NODE = SECOND // 4, 30


def searches(game: Game, options: Options) -> list[Strategy]:
    search = partial(_search, game, options)
    if options.region == "auto":
        # A long SAT search runs slower than it counts, and BDDs that have finished would wait for it.
        weight, head_start = (2, SECOND) if options.effort else (3, SECOND // 8)
        sat = Strategy("sat", partial(search, "sat", True), weight, head_start)
        return [Strategy("bdd", partial(search, "bdd", False)), sat]
    return [Strategy(options.region, partial(search, options.region, True))]


def builds(game: Game, region: Region, options: Options) -> list[Strategy]:
    if options.method != "auto":
        build = partial(_build, game, region, options.effort, options.method)
        # Neither order of the controls is always the quicker, and the wrong one can take very long.
        rivals = [partial(build, as_given=True)] if options.method == "sl" and _is_large(region) else []
        return [Strategy(options.method, each) for each in (build, *rivals)]
    shrink = partial(_shrink, game, region, options.effort)
    members = [Strategy("auto", partial(shrink, 0))]
    if not region.order or region.inside.ands <= _TRIVIAL_REGION_ANDS:
        # Where BDDs were slower, or there is no game to speak of, as on a datapath.
        members.append(Strategy("sl", partial(_build, game, region, options.effort, "sl")))
    else:
        # Time and size vary twofold with the order of the controls, so a second try pays.
        members.append(Strategy("auto", partial(shrink, 1)))
    return members


def grace(work: int, first: Solution, effort: int) -> int:
    """How much longer than `work`, which gave the first controller, the other builds may take for theirs."""
    return effort**3 * (min(work // 3, 3 * SECOND) + min(3 * SECOND, first.controller.ands * SECOND // 20))


def _search(
    game: Game, options: Options, method: str, guess: bool, meter: Meter
) -> Region | Attack | Solution:
    arena = prepare(game, meter)
    if guess and (guessed := constant_controls(arena.game, meter)):
        if options.method != "auto":
            return Region(guessed.invariant)
        return _proved(arena, guessed, meter)
    any_circuit_will_do = options.method == "auto" and not options.effort
    if guess and any_circuit_will_do and (guessed := copied_controls(arena.game, meter)):
        return _proved(arena, guessed, meter)
    answer = REGION_METHODS[method](arena.game, meter)
    if isinstance(answer, Attack):
        meter.progress("prove")
        answer = arena.lift_attack(answer)
        check_attack(game, answer)
    return answer


def _is_large(region: Region) -> bool:
    return bool(region.order) and region.inside.ands > _EASILY_CHECKED_REGION_ANDS


def _build(
    game: Game, region: Region, effort: int, method: str, meter: Meter, as_given: bool = False
) -> None:
    arena = prepare(game, meter)
    meter.progress("extract")
    loop = Loop(arena.game, region, meter) if _is_large(region) else None
    absent = loop.absent_pairs if loop and method in SAT_LEARNERS else None
    relation = build_relation(arena.game, region, meter, absent)
    if loop and method in SAT_LEARNERS and not as_given:
        states = loop.plausible_states()
        order = Freedom(loop, states, random.Random(0)).most_tied_first(loop.safe_moves(states)[1])
        relation = replace(relation, most_tied_first=tuple(order))
    controller = extraction_method(method)(relation, meter)
    solution = Solution(minimize(controller, effort, meter), region.inside)
    if loop:
        solution = certified(loop, solution.controller, loop.closed_states())
    try:
        meter.offer(_proved(arena, solution, meter, patient=False))
    except GaveUp:
        # Minimizing a datapath can hide its likeness to the monitor's own.
        meter.offer(_proved(arena, replace(solution, controller=controller), meter))


def _shrink(game: Game, region: Region, effort: int, seed: int, meter: Meter) -> None:
    arena = prepare(game, meter)
    if not region.order and region.inside.ands <= _TRIVIAL_REGION_ANDS:
        # SL is at work too, and should not wait while a multiplier's BDDs are sifted in vain.
        with meter.budget(_DATAPATH_WORK + _DATAPATH_WORK_PER_NODE * len(game.aig)):
            Loop(arena.game, region, meter)
    for solution in controllers(arena.game, region, effort, seed, meter):
        meter.offer(_proved(arena, solution, meter))


def _proved(arena: Arena, solution: Solution, meter: Meter, patient: bool = True) -> Solution:
    meter.progress("prove")
    lifted = arena.lift_solution(replace(solution, controller=with_plain_outputs(solution.controller)))
    check_solution(arena.original, lifted, patient)
    meter.spend(100 * solution.invariant.ands)
    return lifted
