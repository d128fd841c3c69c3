"""A hit saves the search and nothing else: it is proved again, and anything doubtful is a miss."""

import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from unittest import mock

import pytest

from engine.random_games import random_game
from synthctl_engine import synthesis
from synthctl_engine.base.options import Options
from synthctl_engine.errors import EngineError
from synthctl_engine.game.game import Game, Latch, Preference, Property
from synthctl_engine.game.result import Result
from synthctl_engine.logic.aig import TRUE, Aig
from synthctl_engine.logic.circuit import Circuit
from synthctl_engine.portfolio import cache

QUICK = Options(method="sl", region="sat", effort=0)


def echo_game():
    """The control repeats the input of the cycle before."""
    aig = Aig()
    request, control, seen = aig.leaf(), aig.leaf(), aig.leaf()
    echo = Property("echo", aig.xor(control, seen) ^ 1)
    return Game(aig, (request,), (control,), (Latch(seen, request),), (echo,))


@pytest.fixture(scope="module")
def answer():
    return replace(synthesis.synthesize(echo_game(), QUICK), seconds={})


def lookup(folder, answer, game=None, options=QUICK):
    """The result, and whether it took a search."""
    with mock.patch.object(synthesis, "_run", return_value=answer) as search:
        result = synthesis.synthesize(game or echo_game(), replace(options, cache=str(folder)))
    return replace(result, seconds={}), search.called


def test_a_hit_equals_the_first_result_for_both_verdicts(tmp_path, monkeypatch):
    options = replace(QUICK, cache=str(tmp_path / "made" / "here"))
    first = [replace(synthesis.synthesize(random_game(seed), options), seconds={}) for seed in range(8)]
    assert {result.verdict for result in first} == {"realizable", "unrealizable"}
    monkeypatch.delattr(synthesis, "_run")
    assert [
        replace(synthesis.synthesize(random_game(seed), options), seconds={}) for seed in range(8)
    ] == first


def test_names_and_limits_are_not_in_the_key(tmp_path, answer):
    lookup(tmp_path, answer)
    game = echo_game()
    renamed = replace(game, names={2: "x"}, guarantees=(replace(game.guarantees[0], name="a.sv:9"),))
    options = replace(QUICK, jobs=7, timeout=99, memory=999, cluster="elsewhere")
    assert lookup(tmp_path, answer, renamed, options) == (answer, False)


def test_all_that_shapes_a_result_is_in_the_key(tmp_path, answer, monkeypatch):
    game = echo_game()
    (latch,) = game.latches
    games = [
        game,
        replace(game, latches=(replace(latch, init=None),)),
        replace(game, inputs=(), late=game.inputs),
        replace(game, reset=game.inputs[0]),
        replace(game, assumptions=(Property("a", game.inputs[0]),)),
        replace(game, preferences=(Preference(game.controls[0], TRUE),)),
        replace(game, avoid=frozenset([latch.lit])),
        replace(game, swept=frozenset([latch.lit])),
    ]
    assert all(lookup(tmp_path, answer, each)[1] for each in games)
    for change in ({"method": "bdd"}, {"region": "bdd"}, {"effort": 2}, {"race": True}):
        assert lookup(tmp_path, answer, options=replace(QUICK, **change))[1]
    monkeypatch.setattr(cache.metadata, "version", lambda _: "99")
    assert lookup(tmp_path, answer)[1]


@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda b: b[:-9], lambda b: b[:-5] + b"7" + b[-4:], bytes.upper]
)
def test_a_damaged_entry_is_a_miss_and_is_replaced(tmp_path, answer, damage):
    lookup(tmp_path, answer)
    (entry,) = tmp_path.iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert lookup(tmp_path, answer) == (answer, True)
    assert lookup(tmp_path, answer) == (answer, False)


@pytest.mark.parametrize(
    "wrong",
    [
        Circuit((), (), (TRUE,)),
        Circuit((4,), (), (2,)),
        Circuit((6,), ((2, 8),), (4,)),
        Circuit((6,), (), (-2,)),
        Circuit(("6",), (), (2,)),
        Circuit((6,), (), ()),
    ],
)
def test_a_wrong_controller_with_a_right_checksum_is_a_miss(tmp_path, answer, wrong):
    cache.Entry(str(tmp_path), echo_game(), QUICK).store(replace(answer, controller=wrong))
    assert lookup(tmp_path, answer) == (answer, True)


def test_a_result_cut_short_is_not_stored(tmp_path, answer):
    lookup(tmp_path, replace(answer, limit="timeout"))
    lookup(tmp_path, Result(verdict="unknown"))
    assert list(tmp_path.iterdir()) == []


def test_parallel_writers_leave_one_whole_entry_of_plain_data(tmp_path, answer):
    entry = cache.Entry(str(tmp_path), echo_game(), QUICK)
    with ThreadPoolExecutor(8) as threads:
        assert all(threads.map(lambda _: entry.store(answer) or entry.load() == answer, range(200)))
    (stored,) = tmp_path.iterdir()
    assert json.loads(stored.read_text().splitlines()[1])["format"] == 1


def test_a_file_in_place_of_the_folder_is_an_error(tmp_path, answer):
    (tmp_path / "file").touch()
    with pytest.raises(EngineError, match=r"cache folder .*file' could not be made: File exists"):
        lookup(tmp_path / "file", answer)


def test_an_entry_from_before_games_had_words_is_a_hit(tmp_path, answer, monkeypatch):
    monkeypatch.setattr(cache, "uses_structure", lambda game, _: bool(game.words))
    game = echo_game()
    assert lookup(tmp_path, answer, game)[1]
    assert lookup(tmp_path, answer, replace(game, words=(game.state,))) == (answer, False)
