"""The main test: every method against an explicit-state solver, on thousands of small games."""

from contextlib import suppress

import pytest

from engine.closed_loop import reachable_moves
from engine.random_games import ExplicitGame, random_game
from synthctl_engine.base.meter import Meter
from synthctl_engine.check.verify import check_counterstrategy, check_solution
from synthctl_engine.errors import GaveUp
from synthctl_engine.extract import extraction_method
from synthctl_engine.game.certificate import Counterstrategy, Solution
from synthctl_engine.reduce.reduced import reduce_game
from synthctl_engine.region import REGION_METHODS, SHORTCUTS
from synthctl_engine.strategy.permissive import build_strategy

GAMES_BY_METHOD = {"sl": 1500, "sln": 500, "bdd": 300, "ql": 300, "qc": 300, "si": 150}


@pytest.mark.parametrize("region", REGION_METHODS)
def test_verdicts_match_the_explicit_solver(region):
    refuted = 0
    for seed in range(1000):
        game = random_game(seed)
        reduced = reduce_game(game, Meter())
        answer = REGION_METHODS[region](reduced.game, Meter())
        assert isinstance(answer, Counterstrategy) != ExplicitGame(game).realizable(), seed
        if isinstance(answer, Counterstrategy):
            check_counterstrategy(game, reduced.lift_counterstrategy(answer))
            refuted += 1
    assert 200 < refuted < 800


@pytest.mark.parametrize("method", SHORTCUTS)
def test_a_shortcut_is_right_where_it_answers(method):
    answered = 0
    for seed in range(500):
        game = random_game(seed)
        reduced = reduce_game(game, Meter())
        with suppress(GaveUp):
            answer = SHORTCUTS[method](reduced.game, Meter())
            assert isinstance(answer, Counterstrategy) != ExplicitGame(game).realizable(), seed
            if isinstance(answer, Counterstrategy):
                check_counterstrategy(game, reduced.lift_counterstrategy(answer))
            else:
                controller = extraction_method("sl")(build_strategy(reduced.game, answer, Meter()), Meter())
                check_solution(game, reduced.lift_solution(Solution(controller, answer.inside)))
            answered += 1
    assert answered > 30


@pytest.mark.parametrize("method", GAMES_BY_METHOD)
def test_controllers_are_safe_in_simulation(method):
    built = 0
    for seed in range(GAMES_BY_METHOD[method]):
        game = random_game(10_000 + seed, preferences=seed % 7 == 0)
        reduced = reduce_game(game, Meter())
        region = REGION_METHODS["sat" if seed % 2 else "bdd"](reduced.game, Meter())
        if not isinstance(region, Counterstrategy):
            controller = extraction_method(method)(build_strategy(reduced.game, region, Meter()), Meter())
            check_solution(game, reduced.lift_solution(Solution(controller, region.inside)))
            reachable_moves(ExplicitGame(game), controller)
            built += controller.ands > 0
    assert built > GAMES_BY_METHOD[method] // 20
