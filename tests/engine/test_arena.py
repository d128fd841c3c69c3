"""The simpler game has the same verdict, and its certificates prove the original."""

import random
from collections import Counter
from dataclasses import replace
from itertools import product

import pytest

from engine.closed_loop import reachable_moves
from engine.random_games import ExplicitGame, is_realizable, random_game
from engine.solved import solved
from synthctl_engine.aig import FALSE, TRUE, Aig
from synthctl_engine.arena import prepare
from synthctl_engine.certificate import Attack
from synthctl_engine.game import Game, Latch, Preference, Property
from synthctl_engine.meter import Meter
from synthctl_engine.verify import check_attack, check_solution


def checked_arena(game, regions=("bdd", "sat")):
    arena, table = prepare(game, Meter()), ExplicitGame(game)
    assert is_realizable(arena.game) == table.realizable()
    for region in regions:
        answer = solved(game, region)
        if isinstance(answer, Attack):
            check_attack(game, answer)
        else:
            check_solution(game, answer[0])
            reachable_moves(table, answer[0].controller)
    return arena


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
    assert checked_arena(game).game.state == (p.a, p.b)
    assert checked_arena(replace(game, preferences=(Preference(p.control, p.c),))).game.state == (
        p.a,
        p.b,
        p.c,
    )
    assert checked_arena(replace(game, assumptions=(Property("d", p.d ^ 1),))).game.state == (p.a, p.b, p.d)


def test_equal_and_opposite_pipelines_are_merged(p):
    latches = [Latch(p.a, p.given), Latch(p.b, p.a), Latch(p.c, p.given ^ 1, True), Latch(p.d, p.c ^ 1)]
    arena = checked_arena(p.game(latches, p.follows(p.b), p.follows(p.d)))
    assert arena.merged == {p.c: p.a ^ 1, p.d: p.b}
    assert arena.game.state == (p.a, p.b)


def test_latches_that_hold_each_other_still_are_constants(p):
    latches = [Latch(p.a, p.aig.and_(p.b ^ 1, p.given)), Latch(p.b, p.a ^ 1, True)]
    assert checked_arena(p.game(latches, p.follows(p.a), p.b)).merged == {p.a: FALSE, p.b: TRUE}


@pytest.mark.parametrize(
    ("inits", "has_reset"), [((False, True), False), ((None, None), False), ((False, False), True)]
)
def test_latches_that_may_start_apart_are_not_merged(p, inits, has_reset):
    latches = [Latch(lit, p.aig.xor(lit, p.given), init) for lit, init in zip((p.a, p.b), inits, strict=True)]
    game = p.game(latches, p.follows(p.a), p.follows(p.b), reset=p.given if has_reset else None)
    arena = checked_arena(game)
    assert not arena.merged and not is_realizable(arena.game)


@pytest.mark.parametrize("inverted", [0, 1])
def test_a_flag_that_only_repeats_the_initial_values_is_dropped(p, inverted):
    started = p.a ^ inverted
    latches = [Latch(p.a, TRUE ^ inverted, bool(inverted)), Latch(p.b, p.given)]
    arena = checked_arena(p.game(latches, p.follows(p.aig.and_(started, p.b))))
    assert (arena.idle_flags, arena.game.state) == ((started,), (p.b,))


@pytest.mark.parametrize("init", [True, None])
def test_a_flag_that_changes_the_first_cycle_is_kept(p, init):
    latches = [Latch(p.a, TRUE), Latch(p.b, p.given, init)]
    arena = checked_arena(p.game(latches, p.follows(p.aig.and_(p.a, p.b))))
    assert (arena.idle_flags, arena.game.state) == ((), (p.a, p.b))


@pytest.mark.parametrize("at_once", [False, True])
def test_an_excuse_becomes_an_assumption_from_the_cycle_in_which_it_takes_effect(p, at_once):
    arises = p.aig.or_(p.a, p.given)
    game = p.game([Latch(p.a, arises)], p.aig.or_(arises if at_once else p.a, p.given ^ 1))
    arena = checked_arena(game)
    assert (arena.excuses, arena.game.state) == ((p.a,), ())
    assert is_realizable(arena.game) == at_once


def test_a_latch_that_can_fall_again_or_spares_only_some_guarantees_is_no_excuse(p):
    falls = p.game([Latch(p.a, p.given)], p.aig.or_(p.a, p.follows(p.given)))
    sticks = p.game([Latch(p.a, p.aig.or_(p.a, p.given))], p.aig.or_(p.a, p.control), p.follows(p.given ^ 1))
    assert checked_arena(falls).excuses == checked_arena(sticks).excuses == ()


def test_an_excuse_with_an_exception_too_rare_for_simulation_is_no_excuse():
    aig = Aig()
    inputs, control, sticky = tuple(aig.leaf() for _ in range(24)), aig.leaf(), aig.leaf()
    rare = aig.all_([sticky, *inputs])
    game = Game(
        aig, inputs, (control,), (Latch(sticky, aig.or_(sticky, inputs[0])),), (Property("g", rare ^ 1),)
    )
    assert prepare(game, Meter()).excuses == ()
    check_attack(game, solved(game))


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
        pool, excuse = [*game.inputs, *game.controls, *game.late, *(x.lit for x in latches)], aig.leaf()
        arises = aig.or_(excuse, aig.all_(rng.choice(pool) ^ rng.getrandbits(1) for _ in range(3)))
        latches.append(Latch(excuse, arises))
        safe = aig.or_(rng.choice([excuse, arises]), safe)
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
        arena = checked_arena(game, ["sat" if seed % 4 < 2 else "bdd"])
        verdict = is_realizable(arena.game)
        seen.update((name, verdict) for name in ("merged", "idle_flags", "excuses") if getattr(arena, name))
    assert all(seen[each] >= 5 for each in product(("merged", "idle_flags", "excuses"), (False, True))), seen
