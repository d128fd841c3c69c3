"""Games keep their meaning on the way to py-aiger and back."""

import random
from collections import Counter

import aiger
import pytest

from conftest import CHECKOUT
from engine.random_games import is_realizable, random_game
from synthctl_engine import EngineError, Options, from_aiger, synthesize, to_aiger


def test_a_round_trip_keeps_the_roles_and_the_verdict():
    for seed in range(150):
        game = random_game(seed)
        back = from_aiger(to_aiger(game))
        for role in ("inputs", "controls", "late", "latches", "guarantees", "assumptions"):
            assert len(getattr(back, role)) == len(getattr(game, role)), seed
        assert is_realizable(back) == is_realizable(game), seed


def test_a_circuit_built_in_py_aiger_gets_a_controller_that_py_aiger_can_run():
    request, grant, waited = map(aiger.atom, ("request", "grant", "waited"))
    bad = ((grant & ~request) | (waited & request & ~grant)).with_output("bad")
    both = bad.aig | (request & ~grant).with_output("waits").aig
    monitor = both.loopback({"input": "waited", "output": "waits", "keep_output": False})
    game = from_aiger(monitor, controls=["grant"])
    closed = to_aiger(game, synthesize(game, Options(effort=0)).controller)
    assert (closed.inputs, closed.outputs) == ({"request"}, {"bad", "controllable_grant"})
    requests = [{"request": bool(bit)} for bit in random.Random(0).choices((0, 1), k=50)]
    grants = [{"grant": outputs["controllable_grant"]} for outputs, _ in closed.simulate(requests)]
    assert not any(out["bad"] for out, _ in monitor.simulate(map(dict.__or__, requests, grants)))


def test_a_name_cannot_change_a_role():
    game = next(game for game in map(random_game, range(99)) if game.inputs and game.latches)
    game.names.update(dict.fromkeys([*game.inputs, *game.controls], "controllable_x"))
    game.names.update(dict.fromkeys(game.state, "synthctl_any_x"))
    back = from_aiger(aiger.to_aig(repr(to_aiger(game))))
    assert (len(back.inputs), len(back.controls)) == (len(game.inputs), len(game.controls))
    assert Counter(x.init for x in back.latches) == Counter(x.init for x in game.latches)


@pytest.mark.parametrize(
    ("roles", "message"),
    [
        ({"controls": ["z"]}, "no input named 'z'"),
        ({"assumptions": ["x"]}, "no output named 'x'"),
        ({"controls": ["x"], "late": ["x"]}, "'x' is both a control and late"),
        ({"controls": ["x"]}, "'synthctl_reset' depends on a control"),
    ],
)
def test_wrong_roles_are_refused(roles, message):
    with pytest.raises(EngineError, match=message):
        from_aiger(aiger.atom("x").with_output("synthctl_reset"), **roles)


def test_the_manuals_example_runs():
    page = (CHECKOUT / "docs" / "python.md").read_text()
    names = {}
    exec(page.partition("```python\n")[2].partition("```")[0], names)
    assert names["result"].controller.ands == 0
