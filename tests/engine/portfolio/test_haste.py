"""What -effort 0 does to save time, against the explicit solver."""

import random
from dataclasses import replace

import pytest

from engine.portfolio.test_auto import checked_solutions, demanding_game
from engine.random_games import is_realizable, random_game
from engine.solved import learn_with
from synthctl_engine import Options
from synthctl_engine.base import tuning
from synthctl_engine.base.meter import SECOND, Meter
from synthctl_engine.game.certificate import Solution
from synthctl_engine.game.game import Latch
from synthctl_engine.logic.aig import Aig
from synthctl_engine.logic.circuit import Circuit
from synthctl_engine.portfolio import members
from synthctl_engine.region import REGION_METHODS
from synthctl_engine.solvers.cudd import Manager
from synthctl_engine.strategy.symbolic import SymbolicStrategy
from synthctl_engine.symbolic.transitions import mostly_stores_moves


def protocol(seed):
    """A random game in which some latches only store a move."""
    game, rng = random_game(seed, preferences=seed % 5 == 0), random.Random(seed)
    moves = [*game.inputs, *game.controls]
    latches = [
        Latch(each.lit, moves.pop() ^ rng.getrandbits(1), each.init) if moves and rng.random() < 0.6 else each
        for each in game.latches
    ]
    return replace(game, latches=tuple(latches))


def test_the_quick_bound_holds_the_reachable_states_and_no_allowed_move_leaves_it():
    tighter = 0
    for game in filter(is_realizable, map(protocol, range(400))):
        # On so few latches, mutexes would leave the bound nothing to find.
        region = replace(REGION_METHODS["bdd"](game, Meter()), mutexes=())
        strategy = SymbolicStrategy(game, region, Meter())
        bound, symbolic = strategy.after_safe_moves(), strategy.symbolic
        assert strategy.closed_states() <= bound <= strategy.bounded_region()
        assert bound & symbolic.assumed & strategy.allowed <= symbolic.leads_into(bound)
        tighter += bound != strategy.bounded_region()
    assert tighter > 5


@pytest.mark.parametrize("large_nodes", [0, 10**9], ids=["forced last", "in rounds"])
@pytest.mark.parametrize("haste", [(0, 600), (0, 0), (60, 0)], ids=["BDDs", "second covers", "first covers"])
def test_hasty_controllers_are_right(monkeypatch, large_nodes, haste):
    haste = tuning.Haste(*haste)
    learn_with(monkeypatch, {}, {"large_nodes": large_nodes, "haste": haste, "large_haste": haste})
    games = [*map(demanding_game, range(30)), *map(protocol, range(60))]
    solutions = [each for game in games for each in checked_solutions(game, seed=1)]
    assert sum(each.controller.ands > 2 for each in solutions) > 5


def test_the_sat_search_starts_behind_only_on_a_protocol_with_rivals(monkeypatch):
    monkeypatch.setattr(tuning, "CLUSTERED_LATCHES", range(1, 100))
    behind = 0
    for game in map(protocol, range(40)):
        racing, alone = (
            next(
                task
                for task in members.searches(game, Options(effort=0, region=region))
                if task.name == "sat"
            )
            for region in ("auto", "sat")
        )
        is_protocol = bool(game.latches) and mostly_stores_moves(game)
        assert (racing.allowance, alone.allowance) == (-is_protocol * tuning.BY_EFFORT[0].sat_handicap, 0)
        behind += is_protocol
    assert 5 < behind < 40


def test_only_a_protocols_static_search_is_weighted_and_only_in_a_race(monkeypatch):
    monkeypatch.setattr(tuning, "CLUSTERED_LATCHES", range(1, 100))
    weighted = 0
    for game in map(protocol, range(40)):
        racing = {task.label: task.weight for task in members.searches(game, Options())}
        (alone,) = members.searches(game, Options(region="bdd"))
        assert (racing["search bdd"] > 1) == (bool(game.latches) and mostly_stores_moves(game))
        assert racing.get("search bdd by clusters", 1) == alone.weight == 1
        weighted += racing["search bdd"] > 1
    assert 5 < weighted < 40


def test_a_set_in_parts_is_the_same_set_wherever_the_mutexes_hold(monkeypatch):
    monkeypatch.setattr("synthctl_engine.strategy.symbolic._SPLIT_SHARE", 1)
    split = 0
    for seed in range(400):
        if not is_realizable(game := protocol(seed)):
            continue
        region = replace(REGION_METHODS["bdd"](game, Meter()), mutexes=None if seed % 2 else ())
        strategy = SymbolicStrategy(game, region, Meter())
        manager, aig, states = strategy.manager, strategy.aig, strategy.after_safe_moves()
        known = manager.all_(~manager.cube(pair) for pair in strategy.mutexes)
        parts = manager.build(aig, strategy.compact_parts(states, aig))
        running = manager.build(aig, [strategy.running])[0]
        assert manager.all_([*parts, known, running]) == states & known & running
        split += manager.true not in parts
    assert split > 3


def test_unate_nodes_take_fewer_gates_for_the_same_function():
    aig, rng = Aig(), random.Random(0)
    leaves = [aig.leaf() for _ in range(7)]
    manager, saved = Manager(Meter(), leaves), 0
    for _ in range(60):
        cubes = [[leaf ^ rng.getrandbits(1) for leaf in rng.sample(leaves, 3)] for _ in range(5)]
        function = manager.any_(map(manager.cube, cubes))
        plain, unate = (manager.export(aig, [function], each) for each in (False, True))
        assert manager.build(aig, unate) == [function]
        saved += Circuit.cut(aig, plain).ands - Circuit.cut(aig, unate).ands
    assert saved > 60


def test_a_cube_is_the_same_after_sifting_and_with_new_variables():
    aig, rng = Aig(), random.Random(0)
    leaves = [aig.leaf() for _ in range(12)]
    manager = Manager(Meter(), leaves[:6])
    held = manager.any_(manager.cube(pair) for pair in zip(leaves[:3], leaves[3:6], strict=True))
    for count in range(6, 13):
        lits = [leaf ^ rng.getrandbits(1) for leaf in rng.sample(leaves[:count], count)]
        assert manager.cube(lits) == manager.all_(map(manager.var, lits))
        manager.reorder()
    assert held.size() == 7


@pytest.mark.parametrize("effort", [0, 1])
def test_the_careful_seed_starts_behind_only_at_effort_0_on_a_protocols_large_region(monkeypatch, effort):
    monkeypatch.setattr(tuning, "LARGE_REGION_ANDS", 1)
    behind = 0
    for game in filter(is_realizable, map(protocol, range(120))):
        region = REGION_METHODS["bdd"](game, Meter())
        first, second = members.builds(game, region, Options(effort=effort))
        is_due = effort == 0 and mostly_stores_moves(game) and region.inside.ands > 1
        assert (first.allowance < 0, second.allowance) == (is_due, 0)
        behind += is_due
    assert effort or behind > 3


def test_only_a_controller_far_larger_than_the_monitor_earns_a_rival_more_overtime():
    game = protocol(0)
    plain, astray = (
        Solution(Circuit((), ((0, 0),) * gates, ()), Circuit((), (), ()))
        for gates in (len(game.aig), 10 * len(game.aig))
    )
    assert members.overtime(game, plain, Options()) < SECOND // 2 < members.overtime(game, astray, Options())
