"""Controls as copies of the signals that the monitor compares them with."""

from collections import Counter
from dataclasses import replace

import pytest
from bench.families import adder, multiplier

from engine.closed_loop import reachable_moves
from engine.random_games import ExplicitGame, random_game
from synthctl_engine import Options, synthesize
from synthctl_engine.base.meter import Meter
from synthctl_engine.check.verify import check_solution
from synthctl_engine.formats.syntcomp import read_specification
from synthctl_engine.game.game import Game, Latch, Preference, Property
from synthctl_engine.logic.aig import FALSE, Aig
from synthctl_engine.portfolio import jobs
from synthctl_engine.region import REGION_METHODS
from synthctl_engine.region.constants import constants_within
from synthctl_engine.region.copies import copied_controls


def game_of(builder):
    return read_specification(builder.ascii().encode(), "datapath").game


def parity_game(inverted=False):
    """A latch records whether the control differed from the parity of an input and another latch."""
    aig = Aig()
    given, control, before, failed = (aig.leaf() for _ in range(4))
    differs = aig.xor(control, aig.xor(given, before) ^ inverted)
    latches = Latch(before, given), Latch(failed, differs)
    return Game(aig, (given,), (control,), latches, (Property("same", failed ^ 1),))


@pytest.mark.parametrize("inverted", [False, True])
def test_a_comparison_is_found_behind_a_latch_with_its_sign(inverted):
    game = parity_game(inverted)
    controller = copied_controls(game, Meter()).controller
    for given in (0, 1):
        for before in (0, 1):
            values = {game.inputs[0]: given, game.state[0]: before}
            assert controller.evaluate(values) == [given ^ before ^ inverted]


def test_no_copy_reads_what_is_late_or_marked_or_overrides_a_preference():
    game = parity_game()
    marked = frozenset(game.state[:1])
    for barred in (
        replace(game, inputs=(), late=game.inputs),
        replace(game, avoid=marked),
        replace(game, swept=marked),
        replace(game, preferences=(Preference(game.controls[0], FALSE),)),
    ):
        assert copied_controls(barred, Meter()) is None


def test_a_copy_that_breaks_another_guarantee_is_not_taken():
    game = parity_game()
    low = Property("low", game.controls[0] ^ 1)
    assert copied_controls(replace(game, guarantees=(*game.guarantees, low)), Meter()) is None


def test_copies_in_random_games_are_right():
    found = Counter()
    for seed in range(50_000, 51_000):
        game = random_game(seed)
        if solution := copied_controls(game, Meter()):
            check_solution(game, solution)
            reachable_moves(ExplicitGame(game), solution.controller)
            found.update(name for name in ("reset", "late", "assumptions") if getattr(game, name))
    assert len(found) == 3, found


@pytest.mark.parametrize("builder", [adder(24), multiplier(8)], ids=["adder", "multiplier"])
def test_the_least_effort_copies_a_datapath(builder):
    game = game_of(builder)
    result = synthesize(game, Options(effort=0))
    assert result.strategy == "copies"
    assert result.controller.ands < len(game.aig)


@pytest.mark.parametrize("options", [Options(), Options(effort=0, method="sl")], ids=["default", "sl"])
def test_more_effort_or_a_named_method_never_settles_for_a_copy(options):
    assert "+" in synthesize(game_of(adder(2)), options).strategy


def test_a_datapath_is_not_rewired(monkeypatch):
    game, offers, meter = game_of(adder(4)), [], Meter()
    monkeypatch.setattr(meter, "offer", offers.append)
    monkeypatch.setattr("synthctl_engine.portfolio.auto.Walk", None)
    region = jobs.search(game, Options(), "bdd", False, meter)
    jobs.build_by_default(game, region, Options().tuning, "auto", meter, seed=0)
    assert len(offers) == 1


@pytest.mark.parametrize("depends_on_input", [False, True])
def test_the_one_right_constant_among_billions_is_found(depends_on_input):
    aig = Aig()
    inputs, controls = (tuple(aig.leaf() for _ in range(32)) for _ in range(2))
    secret = [0x9E3779B9 >> place & 1 for place in range(32)]
    rules = [aig.or_(a, c ^ bit ^ 1) for a, c, bit in zip(inputs, controls, secret, strict=True)]
    rules += [aig.or_(inputs[0] ^ 1, controls[0] ^ 1)] * depends_on_input
    game = Game(aig, inputs, controls, (), (Property("rules", aig.all_(rules)),))
    found = constants_within(game, REGION_METHODS["bdd"](game, Meter()), Meter())
    assert (found and list(found.controller.outputs)) == (None if depends_on_input else secret)
