"""The default method and the guess of constants, against the explicit solver and py-aiger."""

import gc
import random
from collections import Counter
from dataclasses import replace

import pytest
from bench.families import arbiter

from engine.closed_loop import reachable_moves
from engine.random_games import ExplicitGame, is_realizable, random_game
from engine.solved import learn_with, solved
from engine.strategy.test_preferences import best_moves
from synthctl_engine import Options, synthesize
from synthctl_engine.base.meter import Meter
from synthctl_engine.base.tuning import BY_EFFORT
from synthctl_engine.check.verify import check_solution
from synthctl_engine.errors import GaveUp
from synthctl_engine.formats.syntcomp import read_specification
from synthctl_engine.game.certificate import Counterstrategy, Region
from synthctl_engine.game.cost import cost
from synthctl_engine.game.game import Game, Latch, Preference, Property
from synthctl_engine.invariant import choose
from synthctl_engine.logic.aig import FALSE, TRUE, Aig
from synthctl_engine.logic.circuit import Circuit
from synthctl_engine.portfolio import auto, members
from synthctl_engine.reduce.reduced import reduce_game
from synthctl_engine.region.constants import constant_controls
from synthctl_engine.solvers.cudd import Bdd


def demanding_game(seed):
    """A random game whose controls must mostly follow some logic, so that there are gates to rewire."""
    game, rng = random_game(seed, preferences=seed % 3 == 0), random.Random(seed)
    aig, readable = game.aig, [TRUE, *game.inputs, *game.state]

    def logic(depth):
        if depth == 0:
            return rng.choice(readable) ^ rng.getrandbits(1)
        return rng.choice([aig.and_, aig.or_, aig.xor])(logic(depth - 1), logic(depth - 1))

    follows = [aig.or_(aig.and_(logic(1), logic(1)), aig.xor(each, logic(2))) for each in game.controls]
    return replace(game, guarantees=tuple(Property("follows", each) for each in follows))


def checked_solutions(game, **how):
    """Empty for a lost game. Every solution is proved, simulated and held to the preferences."""
    table, solutions = ExplicitGame(game), solved(game, **how)
    assert isinstance(solutions, Counterstrategy) != table.realizable()
    if isinstance(solutions, Counterstrategy):
        return []
    region = table.winning_region()
    for solution in solutions:
        check_solution(game, solution)
        for state, inputs, controls in reachable_moves(table, solution.controller):
            assert controls in best_moves(game, table, region, state, inputs)
    costs = [cost(game, each.controller) for each in solutions]
    assert costs and costs == sorted(costs, reverse=True)
    return solutions


def features(game):
    present = ["reset", "late", "assumptions", "preferences", "avoid", "swept"]
    return [name for name in present if getattr(game, name)]


@pytest.mark.parametrize(("region", "first_seed"), [("bdd", 30_000), ("sat", 31_000)])
def test_first_controllers_are_right(region, first_seed):
    won = Counter()
    for seed in range(first_seed, first_seed + 250):
        game = random_game(seed, preferences=seed % 3 == 0)
        if checked_solutions(game, region=region, seed=seed):
            won.update(features(game))
    assert len(won) == 6 and min(won.values()) >= 10, won


@pytest.mark.parametrize(("effort", "seeds"), [(1, range(70)), (2, range(70, 74))], ids=["default", "best"])
def test_rewired_controllers_are_right(effort, seeds):
    improved = 0
    for seed in seeds:
        region = "sat" if seed % 2 else "bdd"
        improved += len(checked_solutions(demanding_game(seed), region=region, effort=effort, seed=seed)) > 1
    assert improved


def test_a_game_with_no_control_gets_an_empty_controller():
    games = [replace(g, inputs=g.inputs + g.controls, controls=()) for g in map(random_game, range(60))]
    solutions = [each for game in games for each in checked_solutions(game, effort=1)]
    assert solutions and all(each.controller.outputs == () for each in solutions)


def test_no_bdd_waits_for_the_cycle_collector():
    """Counted work follows the live nodes, so it would then depend on when the collector runs."""
    game = read_specification(arbiter(3, 2).ascii().encode(), "arbiter").game
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        solved(game, effort=1)
        gc.collect()
        assert sum(isinstance(each, Bdd) for each in gc.garbage) == 0
    finally:
        gc.set_debug(0)
        gc.garbage.clear()


def twins_game(dear, hint, reset):
    """The control must equal two latches that always agree, only one of which is marked by `hint`."""
    aig = Aig()
    given, clear, control, *twins = (aig.leaf() for _ in range(5))
    latches = tuple(Latch(lit, aig.and_(given, clear ^ 1)) for lit in twins)
    follows = tuple(Property("follows", aig.xor(control, lit) ^ 1) for lit in twins)
    marks = {hint: frozenset([twins[dear]])}
    return Game(aig, (given, clear), (control,), latches, follows, reset=clear if reset else None, **marks)


@pytest.mark.parametrize("hint", ["avoid", "swept"])
@pytest.mark.parametrize("reset", [False, True], ids=["initial", "reset"])
def test_of_two_equal_latches_the_cheaper_is_read(hint, reset):
    for dear in (0, 1):
        game = twins_game(dear, hint, reset)
        assert checked_solutions(game, effort=1)[-1].controller.reads == (game.state[1 - dear],)


@pytest.mark.parametrize("hint", ["avoid", "swept"])
@pytest.mark.parametrize("effort", [0, 1])
def test_a_marked_latch_is_read_only_if_nothing_else_will_do(hint, effort):
    aig = Aig()
    a, b, control, x, y = (aig.leaf() for _ in range(5))
    either = Property("either", aig.and_(aig.xor(control, x), aig.xor(control, y)) ^ 1)
    game = Game(aig, (a, b), (control,), (Latch(x, a), Latch(y, b)), (either,))
    for dear, cheap in ((x, y), (y, x)):
        marked = replace(game, **{hint: frozenset([dear])})
        assert checked_solutions(marked, effort=effort)[-1].controller.reads == (cheap,)
        forced = replace(marked, guarantees=(Property("this", aig.xor(control, dear) ^ 1),))
        assert checked_solutions(forced, effort=effort)[-1].controller.reads == (dear,)


@pytest.mark.parametrize("method", ["auto", "sl", "sln", "si", "ql", "qc", "bdd"])
def test_a_preferred_signal_is_followed_where_a_constant_would_be_safe(method):
    aig = Aig()
    given, control = aig.leaf(), aig.leaf()
    game = Game(aig, (given,), (control,), (), (), preferences=(Preference(control, given ^ 1),))
    controller = synthesize(game, Options(method=method)).controller
    assert [controller.evaluate({given: bit}) for bit in (0, 1)] == [[1], [0]]


def test_constants_are_found_exactly_when_some_win():
    found = missing = 0
    for seed in range(40_000, 40_300):
        game = random_game(seed)
        table, reduced = ExplicitGame(game), reduce_game(game, Meter())
        solution = constant_controls(reduced.game, Meter())
        if solution:
            check_solution(game, reduced.lift_solution(solution))
            reachable_moves(table, solution.controller)
            assert solution.controller.reads == ()
            found += 1
        else:
            assert not any(is_realizable(tied(game, values)) for values in table.controls), seed
            missing += table.realizable()
    assert found > 50 and missing > 3


def tied(game, values):
    logic = [game.safe, game.assumed, *game.step.values()]
    safe, assumed, *following = game.aig.substitute(logic, dict(zip(game.controls, values, strict=True)))
    latches = tuple(replace(each, next=lit) for each, lit in zip(game.latches, following, strict=True))
    return replace(
        game,
        controls=(),
        latches=latches,
        guarantees=(Property("safe", safe),),
        assumptions=(Property("assumed", assumed),),
    )


def test_a_constant_that_fails_only_after_a_long_count_is_not_trusted():
    aig = Aig()
    control, bits = aig.leaf(), [aig.leaf() for _ in range(7)]
    carry, latches = control ^ 1, []
    for bit in bits:
        latches.append(Latch(bit, aig.xor(bit, carry)))
        carry = aig.and_(carry, bit)
    game = Game(aig, (), (control,), tuple(latches), (Property("no overflow", carry ^ 1),))
    solution = constant_controls(game, Meter())
    assert solution.controller.outputs == (TRUE,)
    check_solution(game, solution)
    must_count = replace(game, guarantees=(*game.guarantees, Property("counts", control ^ 1)))
    assert constant_controls(must_count, Meter()) is None
    assert constant_controls(replace(game, preferences=(Preference(control, FALSE),)), Meter()) is None


@pytest.mark.parametrize(("effort", "is_rewired"), [(1, False), (2, True)])
def test_only_the_best_effort_rewires_on_a_large_game(monkeypatch, effort, is_rewired):
    learn_with(monkeypatch, {"large_nodes": 0}, {"large_nodes": 0})
    calls = []
    monkeypatch.setattr("synthctl_engine.portfolio.auto._improved", lambda *_: calls.append(1) or [])
    solved(read_specification(arbiter(3, 2).ascii().encode(), "arbiter").game, effort=effort)
    assert bool(calls) == is_rewired


@pytest.mark.parametrize(
    ("is_small", "waited", "is_rewired"),
    [(False, 0.5, True), (False, 1.5, False), (True, 1.5, True), (True, 2.5, False)],
)
def test_a_small_circuit_is_rewired_after_a_longer_wait(monkeypatch, is_small, waited, is_rewired):
    walks = []
    monkeypatch.setattr(auto, "_improved", lambda *arguments: walks.append(arguments) or [])
    monkeypatch.setattr(auto, "_MOST_SMALL_GATES", 1000 if is_small else -1)
    game = next(each for each in map(demanding_game, range(100)) if each.controls and is_realizable(each))
    meter = Meter()
    meter.work = int(waited * BY_EFFORT[1].most_work_before_improving)
    assert solved(game, effort=1, meter=meter)
    assert bool(walks) == is_rewired


@pytest.mark.parametrize(
    ("effort", "seed", "large_nodes", "falls_behind"),
    [(1, 0, 0, True), (1, 1, 0, False), (1, 0, 10**9, False), (2, 0, 0, False)],
)
def test_only_the_careful_seed_falls_behind_on_a_large_protocol(
    monkeypatch, effort, seed, large_nodes, falls_behind
):
    aig = Aig()
    request, grant, asked = (aig.leaf() for _ in range(3))
    game = Game(
        aig, (request,), (grant,), (Latch(asked, request),), (Property("next", aig.xor(grant, asked)),)
    )
    learn_with(monkeypatch, {}, {"large_nodes": large_nodes})
    meter = Meter()
    solved(game, effort=effort, seed=seed, meter=meter)
    assert (meter.work > BY_EFFORT[1].large_handicap) == falls_behind


def test_the_careful_seed_does_not_fall_behind_sl():
    game = random_game(0)
    region = Region(Circuit.cut(game.aig, [TRUE]))
    handicaps = {
        each.label: each.job.args[2].large_handicap for each in members.builds(game, region, Options())
    }
    assert handicaps == {"build auto, seed 0": 0, "build sl": 0}


def test_states_that_may_not_be_the_invariant_are_no_fallback(monkeypatch):
    def give_up(*_, **__):
        raise GaveUp("no room")

    monkeypatch.setattr(choose, "invariant_around", give_up)
    game = next(filter(is_realizable, (random_game(seed, preferences=True) for seed in range(99))))
    with pytest.raises(GaveUp):
        solved(game)


def test_a_long_search_for_clauses_gives_way_to_the_states_themselves(monkeypatch):
    wholes, original = [], choose._whole
    monkeypatch.setattr("synthctl_engine.base.tuning.CLAUSE_REGION_NODES", 0)
    monkeypatch.setattr(choose, "_MOST_CLAUSE_WORK", 0)
    monkeypatch.setattr(choose, "_whole", lambda *given: wholes.append(given[0].source) or original(*given))
    for seed in range(60):
        checked_solutions(random_game(seed, preferences=seed % 3 == 0))
    assert len(wholes) > 10 and not any(game.preferences for game in wholes)
