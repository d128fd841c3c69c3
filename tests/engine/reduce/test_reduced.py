"""The simpler game has the same verdict, and its certificates prove the original."""

import random
from collections import Counter
from dataclasses import replace
from itertools import product

import pytest

from engine.closed_loop import reachable_moves
from engine.random_games import ExplicitGame, is_realizable, random_game
from engine.solved import solved
from synthctl_engine.base.meter import Meter
from synthctl_engine.check.verify import check_counterstrategy, check_solution
from synthctl_engine.game.certificate import Counterstrategy
from synthctl_engine.game.game import Game, Latch, Preference, Property
from synthctl_engine.logic.aig import FALSE, TRUE, Aig
from synthctl_engine.reduce.reduced import reduce_game


def checked_reduction(game, regions=("bdd", "sat")):
    reduced, table = reduce_game(game, Meter()), ExplicitGame(game)
    assert is_realizable(reduced.game) == table.realizable()
    for region in regions:
        answer = solved(game, region)
        if isinstance(answer, Counterstrategy):
            check_counterstrategy(game, answer)
        else:
            check_solution(game, answer[0])
            reachable_moves(table, answer[0].controller)
    return reduced


class Parts:
    """An input, a control and four spare leaves to make latches of."""

    def __init__(self):
        self.aig = Aig()
        self.given, self.control, self.a, self.b, self.c, self.d = (self.aig.leaf() for _ in range(6))

    def game(self, latches, *holds, **rest):
        guarantees = tuple(Property("holds", each) for each in holds)
        return Game(self.aig, (self.given,), (self.control,), tuple(latches), guarantees, **rest)

    def follows(self, lit):
        return self.aig.xor(self.control, lit) ^ 1


@pytest.fixture
def p():
    return Parts()


def test_only_latches_that_a_property_or_a_preference_depends_on_are_kept(p):
    latches = [Latch(p.a, p.b), Latch(p.b, p.given), Latch(p.c, p.a), Latch(p.d, p.control)]
    game = p.game(latches, p.follows(p.a))
    assert checked_reduction(game).game.state == (p.a, p.b)
    assert checked_reduction(replace(game, preferences=(Preference(p.control, p.c),))).game.state == (
        p.a,
        p.b,
        p.c,
    )
    assert checked_reduction(replace(game, assumptions=(Property("d", p.d ^ 1),))).game.state == (
        p.a,
        p.b,
        p.d,
    )


def test_equal_and_opposite_pipelines_are_merged(p):
    latches = [Latch(p.a, p.given), Latch(p.b, p.a), Latch(p.c, p.given ^ 1, True), Latch(p.d, p.c ^ 1)]
    reduced = checked_reduction(p.game(latches, p.follows(p.b), p.follows(p.d)))
    assert reduced.merged == {p.c: p.a ^ 1, p.d: p.b}
    assert reduced.game.state == (p.a, p.b)


def test_latches_that_hold_each_other_still_are_constants(p):
    latches = [Latch(p.a, p.aig.and_(p.b ^ 1, p.given)), Latch(p.b, p.a ^ 1, True)]
    assert checked_reduction(p.game(latches, p.follows(p.a), p.b)).merged == {p.a: FALSE, p.b: TRUE}


@pytest.mark.parametrize(
    ("inits", "has_reset"), [((False, True), False), ((None, None), False), ((False, False), True)]
)
def test_latches_that_may_start_apart_are_not_merged(p, inits, has_reset):
    latches = [Latch(lit, p.aig.xor(lit, p.given), init) for lit, init in zip((p.a, p.b), inits, strict=True)]
    game = p.game(latches, p.follows(p.a), p.follows(p.b), reset=p.given if has_reset else None)
    reduced = checked_reduction(game)
    assert not reduced.merged and not is_realizable(reduced.game)


@pytest.mark.parametrize("inverted", [0, 1])
def test_a_flag_that_only_repeats_the_initial_values_is_dropped(p, inverted):
    started = p.a ^ inverted
    latches = [Latch(p.a, TRUE ^ inverted, bool(inverted)), Latch(p.b, p.given)]
    reduced = checked_reduction(p.game(latches, p.follows(p.aig.and_(started, p.b))))
    assert (reduced.idle_flags, reduced.game.state) == ((started,), (p.b,))


@pytest.mark.parametrize("init", [True, None])
def test_a_flag_that_changes_the_first_cycle_is_kept(p, init):
    latches = [Latch(p.a, TRUE), Latch(p.b, p.given, init)]
    reduced = checked_reduction(p.game(latches, p.follows(p.aig.and_(p.a, p.b))))
    assert (reduced.idle_flags, reduced.game.state) == ((), (p.a, p.b))


@pytest.mark.parametrize("at_once", [False, True])
def test_an_excuse_becomes_an_assumption_from_the_cycle_in_which_it_takes_effect(p, at_once):
    arises = p.aig.or_(p.a, p.given)
    game = p.game([Latch(p.a, arises)], p.aig.or_(arises if at_once else p.a, p.given ^ 1))
    reduced = checked_reduction(game)
    assert (reduced.env_error_latches, reduced.game.state) == ((p.a,), ())
    assert is_realizable(reduced.game) == at_once


def test_a_latch_that_can_fall_again_or_spares_only_some_guarantees_is_no_excuse(p):
    falls = p.game([Latch(p.a, p.given)], p.aig.or_(p.a, p.follows(p.given)))
    sticks = p.game([Latch(p.a, p.aig.or_(p.a, p.given))], p.aig.or_(p.a, p.control), p.follows(p.given ^ 1))
    assert checked_reduction(falls).env_error_latches == checked_reduction(sticks).env_error_latches == ()


def test_an_excuse_with_an_exception_too_rare_for_simulation_is_no_excuse():
    aig = Aig()
    inputs, control, sticky = tuple(aig.leaf() for _ in range(24)), aig.leaf(), aig.leaf()
    rare = aig.all_([sticky, *inputs])
    game = Game(
        aig, inputs, (control,), (Latch(sticky, aig.or_(sticky, inputs[0])),), (Property("g", rare ^ 1),)
    )
    assert reduce_game(game, Meter()).env_error_latches == ()
    check_counterstrategy(game, solved(game))


def disguised(seed):
    """A random game as a generator would write it: with a first-cycle flag, copies and a sticky excuse."""
    game, rng = random_game(seed, plain=seed % 2), random.Random(seed)
    aig, latches = game.aig, list(game.latches[:3])
    view = dict.fromkeys(game.state[3:], FALSE)
    if latches and rng.random() < 0.5:
        twin, flip = aig.leaf(), rng.getrandbits(1)
        latches.append(Latch(twin, latches[0].next ^ flip, bool(flip)))
        view[rng.choice(game.state)] = twin ^ flip
    if rng.random() < 0.5:
        flag = aig.leaf()
        view |= {each.lit: aig.mux(flag, each.lit, int(bool(each.init))) for each in latches[1:]}
        latches.append(Latch(flag, TRUE))
    safe, assumed, *following = aig.substitute([game.safe, game.assumed, *(x.next for x in latches)], view)
    latches = [replace(each, next=lit) for each, lit in zip(latches, following, strict=True)]
    for _ in range(rng.randint(0, 2)):
        pool, error = [*game.inputs, *game.controls, *game.late, *(x.lit for x in latches)], aig.leaf()
        arises = aig.or_(error, aig.all_(rng.choice(pool) ^ rng.getrandbits(1) for _ in range(3)))
        latches.append(Latch(error, arises))
        safe = aig.or_(rng.choice([error, arises]), safe)
    return replace(
        game,
        latches=tuple(latches),
        guarantees=(Property("safe", safe),),
        assumptions=(Property("assumed", assumed),),
        reset=None,
    )


def test_all_three_together_on_random_games():
    seen = Counter()
    for seed in range(50_000, 50_240):
        game = disguised(seed)
        reduced = checked_reduction(game, ["sat" if seed % 4 < 2 else "bdd"])
        verdict = is_realizable(reduced.game)
        seen.update(
            (name, verdict)
            for name in ("merged", "idle_flags", "env_error_latches")
            if getattr(reduced, name)
        )
    assert all(
        seen[each] >= 5 for each in product(("merged", "idle_flags", "env_error_latches"), (False, True))
    ), seen
