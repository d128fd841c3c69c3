"""The members of the portfolio: what runs in a worker, and which members the options call for.

A search settles the verdict, or finds a region. A build turns the region into controllers, and offers
each one that it has proved. The lists depend on the game and the options, never on the cores.
"""

from __future__ import annotations

from functools import partial

from .arena import prepare
from .certificate import Attack, Region, Solution
from .extract import extraction_method
from .game import Game
from .meter import Meter
from .minimize import minimize
from .options import Options
from .portfolio import Strategy
from .region import REGION_METHODS
from .relation import build_relation
from .verify import check_attack, check_solution


def searches(game: Game, options: Options) -> list[Strategy]:
    names = ["bdd", "sat"] if options.region == "auto" else [options.region]
    return [Strategy(name, partial(_search, name, game)) for name in names]


def builds(game: Game, region: Region, options: Options) -> list[Strategy]:
    method = "sl" if options.method == "auto" else options.method
    return [Strategy(method, partial(_build, method, options.effort, game, region))]


def _search(method: str, game: Game, meter: Meter) -> Region | Attack:
    arena = prepare(game, meter)
    answer = REGION_METHODS[method](arena.game, meter)
    if isinstance(answer, Attack):
        meter.progress("prove")
        answer = arena.lift_attack(answer)
        check_attack(game, answer)
    return answer


def _build(method: str, effort: int, game: Game, region: Region, meter: Meter) -> None:
    arena = prepare(game, meter)
    meter.progress("extract")
    controller = extraction_method(method)(build_relation(arena.game, region, meter), meter)
    solution = arena.lift_solution(Solution(minimize(controller, effort, meter), region.inside))
    meter.progress("prove")
    check_solution(game, solution)
    meter.offer(solution)
