"""Models that are labelled by simulation, against the solver that they stand in for."""

import random

from engine.portfolio.test_auto import demanding_game
from synthctl_engine.base.meter import Meter
from synthctl_engine.extract.sat_learning import _Learner
from synthctl_engine.game.certificate import Region
from synthctl_engine.reduce.reset import solve_with_reset
from synthctl_engine.region import bdd
from synthctl_engine.solvers.sat import Solver
from synthctl_engine.strategy.permissive import build_strategy


def test_each_labelled_point_is_one_that_the_solver_admits():
    labelled = 0
    for seed in range(120):
        game, rng = demanding_game(seed), random.Random(seed)
        if not isinstance(region := solve_with_reset(bdd.solve, game, Meter()), Region):
            continue
        strategy = build_strategy(game, region, Meter())
        learner, anything = _Learner(strategy, Meter(), reuse=True), Solver(strategy.aig, Meter())
        leaves = [*strategy.reads, *strategy.controls]
        for _ in range(20):
            anything.solve([leaf ^ rng.getrandbits(1) for leaf in leaves])
            learner.models.keep(anything)
        for control in strategy.controls:
            dependents = learner.network.dependents(control)
            signals = [leaf for leaf in leaves if leaf not in dependents]
            sets = learner.oracle.m1_m0(control, dependents)
            for given, rows in zip(sets, learner.models.forcing(control, signals), strict=True):
                for row in rows:
                    point = [leaf ^ (digit == "0") for leaf, digit in zip(signals, row, strict=True)]
                    assert learner.oracle.checker.solve([*given, *point]), seed
                labelled += len(rows)
            assert learner.learn(control, 100)
    assert labelled > 300
