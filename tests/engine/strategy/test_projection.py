"""Leaving leaves unread, against the explicit solver."""

import random

import pytest

from engine.portfolio.test_auto import checked_solutions, demanding_game
from engine.random_games import random_game
from engine.solved import learn_with
from synthctl_engine.base import tuning
from synthctl_engine.base.meter import Meter
from synthctl_engine.extract import bdd_learning
from synthctl_engine.game.game import Game, Latch, Property
from synthctl_engine.logic.aig import Aig
from synthctl_engine.region import bdd
from synthctl_engine.strategy import projection
from synthctl_engine.strategy.symbolic import SymbolicStrategy


@pytest.fixture(autouse=True)
def on_every_game(monkeypatch):
    monkeypatch.setattr(tuning, "PROJECTED_STRATEGY_NODES", -1)


def test_a_count_of_the_time_left_goes_unread_but_the_request_does_not():
    aig = Aig()
    request, noise, grant, low, high = (aig.leaf() for _ in range(5))
    waits = aig.and_(request, grant ^ 1)
    count = (Latch(low, aig.and_(waits, low ^ 1)), Latch(high, aig.and_(waits, aig.xor(high, low))))
    rules = (Property("asked", aig.or_(request, grant ^ 1)), Property("in time", aig.and_(low, high) ^ 1))
    game = Game(aig, (request, noise), (grant,), count, rules)
    strategy = SymbolicStrategy(game, bdd.solve(game, Meter()), Meter())
    care, allowed = strategy.demands(strategy.winning)
    assert high in allowed.support()
    care, allowed, unread = projection.projected(strategy, care, allowed, [grant], random.Random(0))
    manager = strategy.manager
    assert set(unread) == {low, high, noise}
    assert care == manager.true and allowed == ~(manager.var(grant) ^ manager.var(request))


@pytest.mark.parametrize(("situations", "rounds"), [(1, 8), (1, 1), (20, 8)])
@pytest.mark.parametrize("large_nodes", [0, 10**9], ids=["forced last", "in rounds"])
def test_controllers_are_right_and_keep_off_the_unread_leaves(monkeypatch, situations, rounds, large_nodes):
    monkeypatch.setattr(projection, "_SITUATIONS", situations)
    monkeypatch.setattr(projection, "_MOST_ROUNDS", rounds)
    learn_with(monkeypatch, {"large_nodes": large_nodes, "projects": True}, {})
    seen, original = [], bdd_learning.projected
    monkeypatch.setattr(bdd_learning, "projected", lambda *given: seen.append(original(*given)) or seen[-1])
    narrowed = 0
    for seed in range(100):
        game = demanding_game(seed) if seed % 2 else random_game(seed, preferences=seed % 3 == 0)
        for solution in checked_solutions(game):
            narrowed += bool(seen[-1].unread)
            assert large_nodes == 0 or set(solution.controller.reads).isdisjoint(seen[-1].unread)
        seen.clear()
    assert narrowed > 10


@pytest.mark.parametrize(("early_percent", "shrinking"), [(50, 0), (99, 0), (50, 10**9)])
def test_controllers_are_right_when_learned_in_stages(monkeypatch, early_percent, shrinking):
    seen = []

    def after(strategy, care, allowed, learned, *rest):
        task = projection.projected_after(strategy, care, allowed, learned, *rest)
        assert care <= task.care and care & task.allowed <= allowed
        assert set(task.unread).isdisjoint([*task.care.support(), *(task.care & task.allowed).support()])
        seen.append((set(task.unread), set(learned)))
        return task

    monkeypatch.setattr(bdd_learning, "_ONE_STAGE_NODES", 0)
    monkeypatch.setattr(bdd_learning, "_EARLY_PERCENT", early_percent)
    monkeypatch.setattr(bdd_learning, "_LEAST_SHRINKING", shrinking)
    monkeypatch.setattr(bdd_learning, "projected_after", after)
    for seed in range(200):
        game = demanding_game(seed) if seed % 2 else random_game(seed, preferences=seed % 3 == 0)
        checked_solutions(game, seed=1)
    assert sum(bool(unread) for unread, _ in seen) > 10
    assert any(unread & learned for unread, learned in seen)
