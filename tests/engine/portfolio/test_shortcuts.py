"""What only large games call for, forced on small ones where the explicit solver can judge it."""

import random
from contextlib import suppress
from itertools import product

import pytest

from engine.closed_loop import reachable_moves
from engine.portfolio.test_auto import checked_solutions, demanding_game
from engine.random_games import ExplicitGame, random_game
from engine.solved import learn_with, solved
from engine.strategy.test_preferences import best_moves
from synthctl_engine import Options
from synthctl_engine.base import tuning
from synthctl_engine.base.meter import Meter
from synthctl_engine.check.verify import check_counterstrategy, check_solution
from synthctl_engine.errors import GaveUp
from synthctl_engine.extract import bdd_learning, remainder, sat_learning, sat_sampling, separate
from synthctl_engine.game.certificate import Counterstrategy, Solution
from synthctl_engine.game.cost import standalone_ands
from synthctl_engine.invariant import choose, lemmas
from synthctl_engine.invariant.pdr import invariant_by_pdr
from synthctl_engine.logic.aig import Aig
from synthctl_engine.logic.circuit import Circuit
from synthctl_engine.optimize.minimize import with_plain_outputs
from synthctl_engine.portfolio import auto, members
from synthctl_engine.region import bdd, bdd_counter
from synthctl_engine.solvers.cudd import Manager
from synthctl_engine.symbolic.mutexes import find_mutexes


def counted(monkeypatch, owner, name):
    calls, original = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given, **named: calls.append(1) or original(*given, **named))
    return calls


def test_no_safe_play_reaches_an_absent_pair():
    found = 0
    for seed in range(300):
        game = random_game(seed, plain=True)
        table, pairs = ExplicitGame(game), find_mutexes(game, Meter())
        reached = table.initial_states()
        for state in reached:
            true = {lit ^ (not bit) for lit, bit in zip(game.state, state, strict=True)}
            assert not any(true.issuperset(pair) for pair in pairs), seed
            moves = [(state, inputs, controls, ()) for inputs in table.inputs for controls in table.controls]
            following = {table.successor(*move) for move in moves if table.value(game.safe, *move)}
            reached += following.difference(reached)
        found += len(pairs)
    assert found > 100


@pytest.mark.parametrize("literals_per_node", [0, 6], ids=["multiplexers", "covers"])
def test_controls_that_wait_for_a_later_round_come_out_right(monkeypatch, literals_per_node):
    monkeypatch.setattr(bdd_learning, "_FIRST_ROUND_LITERALS", 1)
    monkeypatch.setattr(separate, "_TRIAL_LITERALS", 0)
    monkeypatch.setattr(separate, "_LITERALS_PER_NODE", literals_per_node)
    monkeypatch.setattr(auto.SymbolicStrategy, "closed_states", auto.SymbolicStrategy.bounded_region)
    monkeypatch.setattr(auto, "_IMPROVING_WORK", 20_000)
    later_rounds = counted(monkeypatch, bdd_learning._Learner, "drop_unreachable")
    solutions = sum(len(checked_solutions(demanding_game(seed), effort=1)) for seed in range(60))
    assert solutions > 20 and bool(later_rounds) == bool(literals_per_node)


def test_learning_that_is_stuck_starts_again_and_comes_out_right(monkeypatch):
    monkeypatch.setattr(bdd_learning, "_FIRST_ROUND_LITERALS", 1)
    monkeypatch.setattr(bdd_learning, "_LITERALS_GROWTH", 2)
    monkeypatch.setattr(separate, "_TRIAL_LITERALS", 0)
    starts = counted(monkeypatch, bdd_learning._Learner, "__init__")
    solutions = sum(len(checked_solutions(demanding_game(seed))) for seed in range(100))
    assert len(starts) > solutions + 5


def test_invariants_with_whole_bdds_and_exact_states_hold(monkeypatch):
    for name in ("_PATIENCE", "_LONG_CUBE", "_FEWEST_PILED_LITERALS"):
        monkeypatch.setattr(lemmas, name, 0)
    solutions = [each for seed in range(300) for each in checked_solutions(random_game(seed))]
    assert sum(each.invariant.ands > 0 for each in solutions) > 10


@pytest.mark.parametrize(("effort", "seeds"), [(0, 160), (1, 24)])
def test_regions_and_relations_that_are_right_only_in_plausible_states(monkeypatch, effort, seeds):
    monkeypatch.setattr(tuning, "MUTEX_REGION_NODES", -1)
    monkeypatch.setattr(tuning, "LARGE_REGION_NODES", -1)
    monkeypatch.setattr(auto, "_IMPROVING_WORK", 20_000)
    learn_with(monkeypatch, {"large_nodes": 0}, {"large_nodes": 1000})
    restricted = counted(monkeypatch, bdd, "bound_by_mutexes")
    for seed in range(seeds):
        game = demanding_game(seed) if seed % 4 == 0 else random_game(seed, preferences=seed % 3 == 0)
        if not checked_solutions(game, effort=effort, seed=seed // 4):
            check_counterstrategy(game, solved(game))
    assert len(restricted) > seeds // 5


def test_invariants_from_pdr_hold():
    games = [game for game in map(random_game, range(400)) if len(game.state) > 3 and game.reset is None]
    invariants = []
    for game, controller in ((x, each.controller) for x in games for each in checked_solutions(x)):
        with suppress(GaveUp):  # ABC writes no invariant where the guarantee is a constant.
            invariants.append(invariant_by_pdr(game, controller, Meter()))
            check_solution(game, Solution(controller, invariants[-1]))
    assert sum(each.ands > 0 for each in invariants) > 5


@pytest.mark.parametrize("large_nodes", [0, 10**9], ids=["by mutexes", "by stored moves"])
def test_a_bounded_region_is_an_invariant_as_it_is(monkeypatch, large_nodes):
    monkeypatch.setattr(tuning, "CLAUSE_REGION_NODES", -1)
    monkeypatch.setattr(tuning, "MUTEX_REGION_NODES", -1)
    learn_with(monkeypatch, {}, {"large_nodes": large_nodes})
    searched = counted(monkeypatch, choose, "certified")
    games = [game for game in map(random_game, range(400)) if len(game.state) > 2]
    solutions = [(game, each) for game in games for each in checked_solutions(game, seed=1)]
    assert sum(each.invariant.ands > 0 for _, each in solutions) > 10
    assert sum(game.reset is not None for game, _ in solutions) > 3 and not searched


@pytest.mark.parametrize("free_nodes", [3000, -3000], ids=["bdd", "sat"])
def test_a_remainder_gives_uncovered_points_until_there_are_none(monkeypatch, free_nodes):
    monkeypatch.setattr(remainder, "_FREE_NODES", free_nodes)
    solvers = counted(monkeypatch, remainder, "Solver")
    aig, rng = Aig(), random.Random(0)
    leaves = [aig.leaf() for _ in range(6)]
    manager = Manager(Meter(), leaves)
    for _ in range(20):
        left = set(rng.sample(list(product(*((leaf, leaf ^ 1) for leaf in leaves))), 30))
        rest = remainder.Remainder(manager.any_(map(manager.cube, sorted(left))), aig, leaves, rng)
        while samples := rest.sample(5):
            assert {tuple(samples.point(index)) for index in range(5)} <= left
            rest.remove([cube := rng.sample(samples.point(0), 3)])
            left = {point for point in left if not set(cube) <= set(point)}
        assert not left
    assert len(solvers) == (20 if free_nodes < 0 else 0)


def test_widened_attacks_pass_their_proof(monkeypatch):
    monkeypatch.setattr(bdd_counter, "_EASILY_CHECKED_NODES", 0)
    widened = counted(monkeypatch, bdd_counter, "_widened")
    for seed in range(500):
        if isinstance(answer := solved(game := random_game(seed)), Counterstrategy):
            check_counterstrategy(game, answer)
    assert len(widened) > 100


class Collector(Meter):
    def offer(self, value):
        self.offered = value


@pytest.mark.parametrize(("method", "objections"), [("sl", -1), ("sl", 1), ("sln", 0)])
def test_learning_from_samples_on_a_simplified_region(monkeypatch, method, objections):
    monkeypatch.setattr(tuning, "LARGE_REGION_ANDS", -1)
    monkeypatch.setattr(tuning, "MUTEX_REGION_NODES", -1)
    monkeypatch.setattr(sat_learning, "_FIRST_ROUND_LITERALS", 1)
    monkeypatch.setattr(sat_sampling, "_MOST_OBJECTIONS", objections)
    monkeypatch.setattr(sat_sampling, "_MODELS_PER_DRAW", 3)
    sampled = counted(monkeypatch, sat_learning, "sampled_cubes")
    options = Options(method=method, region="bdd", effort=0)
    for seed in range(120):
        game = demanding_game(seed) if seed % 2 else random_game(seed, preferences=seed % 3 == 0)
        region, table = members.searches(game, options)[0].job(Meter()), ExplicitGame(game)
        if not isinstance(region, Counterstrategy):
            members.builds(game, region, options)[-(seed % 4 < 2)].job(meter := Collector())
            winning = table.winning_region()
            for state, inputs, controls in reachable_moves(table, meter.offered.controller):
                assert controls in best_moves(game, table, winning, state, inputs)
    assert len(sampled) > 20


def test_an_inverted_multiplexer_costs_no_extra_gate():
    aig = Aig()
    a, b, c = (aig.leaf() for _ in range(3))
    inverted = Circuit.cut(aig, [aig.xor(a, b), aig.mux(c, a, b ^ 1)])
    plain = with_plain_outputs(inverted)
    patterns = {a: 0b10101010, b: 0b11001100, c: 0b11110000}
    assert (standalone_ands(inverted), standalone_ands(plain)) == (8, 6)
    assert plain.evaluate(patterns, 8) == inverted.evaluate(patterns, 8)
