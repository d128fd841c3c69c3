"""Cores, plays, hints and idle guarantees of small random games, against the explicit-state solver."""

import random
from dataclasses import replace
from functools import cache
from itertools import product

import pytest

from engine.random_games import ExplicitGame, is_realizable, random_game
from synthctl_engine import synthesize
from synthctl_engine.base.meter import SECOND, Meter
from synthctl_engine.base.options import Options
from synthctl_engine.check.vacuity import check_assumptions
from synthctl_engine.errors import GaveUp, ProofFailed
from synthctl_engine.explain import core as core_module
from synthctl_engine.explain.changes import Change, Signal, changed
from synthctl_engine.explain.core import first_core, minimal_core, only
from synthctl_engine.explain.hints import Signals
from synthctl_engine.explain.idle import idle_guarantees
from synthctl_engine.explain.inquiry import explain, investigate
from synthctl_engine.explain.oracle import RealizabilityOracle
from synthctl_engine.explain.play import losing_play
from synthctl_engine.explain.split import split
from synthctl_engine.game.game import Game, Latch, Property
from synthctl_engine.game.result import Result
from synthctl_engine.logic.aig import TRUE, Aig


def crowded_game(seed):
    """A random game with more guarantees, each weak, so that it takes several to clash."""
    game, rng = random_game(seed), random.Random(seed)
    signals = [*game.state, *game.state, *game.inputs, *game.controls, *game.late]
    holds = [each.holds for each in game.guarantees[:1]]
    for _ in range(rng.randint(2, 6)):
        lits = [rng.choice(game.controls), rng.choice(signals), rng.choice(signals)]
        holds.append(game.aig.any_(lit ^ rng.getrandbits(1) for lit in lits))
    return replace(game, guarantees=tuple(Property(f"g{place}", lit) for place, lit in enumerate(holds)))


@cache
def lost_games():
    return [game for game in map(crowded_game, range(400)) if not is_realizable(game)]


def refutation(game, method):
    return Result(
        verdict="unrealizable",
        attack=RealizabilityOracle(Meter()).counterstrategy_by(method, game),
        strategy=method,
    )


def signals_of(game):
    inputs = [Signal(f"i{lit}", (lit,)) for lit in (*game.inputs, *game.late)]
    return Signals(tuple(inputs), tuple(Signal(f"r{lit}", (lit,)) for lit in game.state))


def cycles_to_lose(game):
    """Against the best controller, counting the reset cycle and the one that fails."""
    table = ExplicitGame(game)
    region, cycles = set(table.states), 0
    while True:
        region, cycles = {state for state in region if table.controllable(region, state)}, cycles + 1
        if game.reset is None and not region.issuperset(table.initial_states()):
            return cycles
        if game.reset is not None and not all(table.controllable(region, s, True) for s in table.states):
            return cycles + 1


def check_play(game, core, play):
    table = ExplicitGame(game)
    groups = (game.state, game.inputs, game.controls, game.late)
    moves = [
        [tuple(play.leaves[lit] >> k & 1 for lit in group) for group in groups] for k in range(play.cycles)
    ]
    assert table.value(game.reset, *moves[0]) if game.reset else moves[0][0] in table.initial_states()
    assert [table.successor(*move) for move in moves[:-1]] == [move[0] for move in moves[1:]]
    assert all(table.value(game.assumed, *move) for move in moves)
    checked = moves[game.reset is not None :]
    broken = [tuple(p for p in core if not table.value(game.guarantees[p].holds, *move)) for move in checked]
    assert play.broken
    assert broken == [()] * (len(checked) - 1) + [play.broken]


@pytest.mark.parametrize(("method", "cheap_work"), [("bdd", SECOND), ("sat", 0)])
def test_cores_are_minimal_and_plays_are_longest(method, cheap_work, monkeypatch):
    monkeypatch.setattr(core_module, "_CHEAP_WORK", cheap_work)
    sizes, lengths = set(), set()
    for game in lost_games():
        found = investigate(game, refutation(game, method), Signals(), Options().tuning, Meter())
        assert found.minimal
        assert not is_realizable(only(game, found.core))
        assert all(is_realizable(only(game, [p for p in found.core if p != out])) for out in found.core)
        check_play(game, found.core, found.play)
        assert found.play.longest
        assert found.play.cycles == cycles_to_lose(only(game, found.core))
        sizes.add(len(found.core))
        lengths.add(found.play.cycles)
    assert sizes >= {1, 2, 3}
    assert lengths >= {1, 2, 3, 4}


def test_an_attack_that_is_not_fastest_gives_a_play_too():
    for game in lost_games():
        everything = range(len(game.guarantees))
        play = losing_play(game, everything, refutation(game, "sat").attack, False, Meter())
        check_play(game, everything, play)
        assert not play.longest


def environment_can_keep_assumptions(game):
    table = ExplicitGame(game)

    def keeps(region, state, in_reset=False):
        def good(*move):
            active = not in_reset or table.value(game.reset, *move)
            return active and table.value(game.assumed, *move) and table.successor(*move) in region

        return any(
            all(any(good(state, i, c, late) for late in table.late) for c in table.controls)
            for i in table.inputs
        )

    region = set(table.states)
    while region != (smaller := {state for state in region if keeps(region, state)}):
        region = smaller
    if game.reset is None:
        return bool(region.intersection(table.initial_states()))
    return any(keeps(region, state, True) for state in table.states)


def test_every_hint_is_true_and_no_single_cure_is_missed():
    kinds = set()
    for game in lost_games()[::2]:
        signals = signals_of(game)
        found = investigate(game, refutation(game, "bdd"), signals, Options().tuning, Meter())
        clash, is_sound = only(game, found.core), check_assumptions(game, Meter()).can_be_kept
        for hint in found.hints:
            assert is_realizable(changed(clash, hint.changes))
            assert is_realizable(changed(game, hint.changes)) == hint.cures_all
            assert not is_sound or environment_can_keep_assumptions(changed(game, hint.changes))
            kinds.update(change.kind for change in hint.changes)
        if found.all_hints_tried and not game.assumptions:
            for change in (Change("early", x) for x in signals.inputs if x.bits[0] in game.late):
                assert is_realizable(changed(clash, [change])) == any(
                    h.changes == (change,) for h in found.hints
                )
    assert kinds >= {"reset", "initial", "early", "constant", "steady", "brief"}


def pigeons(count):
    """`count` guarantees that clash, and as many that have nothing to do with them."""
    aig = Aig()
    controls = tuple(aig.leaf() for _ in range(2 * count))
    holds = [*controls[: count - 1], aig.all_(controls[: count - 1]) ^ 1, *controls[count:]]
    latches = tuple(Latch(aig.leaf(), lit, True) for lit in holds)
    return Game(aig, (), controls, latches, tuple(Property(f"g{x.lit}", x.lit) for x in latches))


def test_a_member_that_cannot_be_settled_stays_and_the_core_is_marked():
    class Stumped(RealizabilityOracle):
        def is_lost(self, game, budget=None):
            if budget:
                raise GaveUp("too hard")
            return super().is_lost(game)

    game = pigeons(3)
    first = first_core(game, refutation(game, "bdd").attack, True, Meter())
    core = minimal_core(game, first, Stumped(Meter()), SECOND, print)
    assert set(core.members) >= {0, 1, 2}
    assert not core.minimal


def test_a_wrong_core_fails_its_proof(monkeypatch):
    game = pigeons(3)
    monkeypatch.setattr(core_module, "_needed_members", lambda *_: (0, 1))
    with pytest.raises(ProofFailed):
        first_core(game, refutation(game, "bdd").attack, True, Meter())


def test_a_time_limit_leaves_the_best_core_so_far(monkeypatch):
    def endless(*_):
        while True:
            pass

    game = pigeons(3)
    result = refutation(game, "bdd")
    monkeypatch.setattr(RealizabilityOracle, "is_lost", endless)
    found = explain(game, result, Signals(), Options(timeout=1))
    assert (found.limit, found.minimal) == ("timeout", False)
    assert not is_realizable(only(game, found.core))


def test_the_terms_of_a_split_make_up_the_bad_signal():
    cut = 0
    for seed in range(300):
        game, rng = crowded_game(seed), random.Random(seed)
        aig = game.aig
        bad = aig.and_(game.safe ^ 1, rng.choice([TRUE, game.assumed, game.controls[0]]))
        terms = split(aig, bad, {lit for lit in aig.cone([bad]) if rng.random() < 0.6})
        whole, leaves = aig.any_(term.fires for term in terms), aig.support([bad])
        values = aig.simulate({lit: rng.getrandbits(4096) for lit in leaves}, 4096)
        assert values[whole] == values[bad]
        cut += len(terms) > 1
    assert cut > 100


def can_happen(game, lit, controller=None):
    table = ExplicitGame(game)

    def moves(state):
        for inputs, late in product(table.inputs, table.late):
            known = dict(zip((*game.state, *game.inputs), state + inputs, strict=True))
            for controls in [tuple(controller.evaluate(known))] if controller else table.controls:
                if table.value(game.assumed, state, inputs, controls, late):
                    yield state, inputs, controls, late

    pending = table.initial_states()
    if game.reset is not None:
        pending = [table.successor(*m) for s in table.states for m in moves(s) if table.value(game.reset, *m)]
    seen = set()
    while pending:
        if (state := pending.pop()) not in seen:
            seen.add(state)
            pending += [table.successor(*move) for move in moves(state)]
    return any(table.value(lit, *move) for state in seen for move in moves(state))


def test_idle_guarantees_are_exactly_those_that_do_no_work():
    reasons = set()
    for seed, game in [(s, game) for s in range(45) if is_realizable(game := random_game(s))]:
        rng, signals = random.Random(seed), [*game.state, *game.controls]
        triggers = [game.aig.and_(rng.choice(signals), rng.choice(signals)) for _ in game.guarantees]
        controller = synthesize(game, Options(effort=0, region="bdd")).controller
        wanted = {}
        for place, (trigger, each) in enumerate(zip(triggers, game.guarantees, strict=True)):
            if not can_happen(game, trigger):
                wanted[place] = "unreachable"
            elif not can_happen(game, each.holds ^ 1):
                wanted[place] = "cannot-fail"
            elif not can_happen(game, trigger, controller):
                wanted[place] = "dodged"
        assert {x.place: x.why for x in idle_guarantees(game, triggers, controller, Options())} == wanted
        reasons.update(wanted.values())
    assert len(reasons) == 3
