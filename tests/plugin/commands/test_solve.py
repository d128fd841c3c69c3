import gzip
import json
import subprocess
import sys

import pytest

from plugin.samples import GAME, LOST_GAME
from synthctl_engine.formats.syntcomp import parse_aiger
from synthctl_engine.solvers.abc import run_abc


@pytest.fixture(autouse=True)
def games(tmp_path):
    (tmp_path / "game.aag").write_text(GAME)
    (tmp_path / "lost.aag").write_text(LOST_GAME)


def test_the_solution_follows_the_verdict(synthctl):
    done = synthctl("solve", "-", input=GAME)
    verdict, _, text = done.stdout.partition("\n")
    assert (done.status, verdict, done.stderr) == (10, "REALIZABLE", "")
    spec, solution = parse_aiger(GAME.encode(), ""), parse_aiger(text.encode(), "")
    assert sorted(solution.gates.pop(4)) == [2, 6]
    assert (solution.gates, solution.latches, solution.outputs) == (spec.gates, spec.latches, spec.outputs)
    assert solution.symbols == {("i", 0): "data", ("l", 0): "last", ("o", 0): "error"}


def test_files_for_a_model_checker(synthctl, tmp_path):
    (tmp_path / "my game; v2.gz").write_bytes(gzip.compress(GAME.encode("utf-16")))
    done = synthctl("solve", "my game; v2.gz", "-o", "s.aig", "--witness", "w.aag", "--report", "r.json")
    assert (done.status, done.output) == (10, "REALIZABLE\n")
    assert "UNSATISFIABLE" in run_abc("read s.aig; dprove", {"s.aig": (tmp_path / "s.aig").read_bytes()})[0]
    assert (tmp_path / "w.aag").read_text() == "aag 1 1 0 1 0\n2\n1\ni0 last\n"
    report = json.loads((tmp_path / "r.json").read_text())
    assert (report["format"], report["verdict"]) == (1, "realizable")
    assert report["controller"] == {"ands": 1, "depth": 1}
    assert {"read", "total"} < report["seconds"].keys()


def test_an_unrealizable_game_writes_only_its_report(synthctl, tmp_path):
    (tmp_path / "clash.aag").write_text(
        "aag 2 2 0 3 0\n2\n4\n2\n4\n5\ni0 controllable_a\ni1 controllable_b\n"
    )
    done = synthctl("solve", "clash.aag", "-o", "s.aag", "--report", "r.json")
    assert (done.status, done.output) == (20, "UNREALIZABLE\n")
    assert json.loads((tmp_path / "r.json").read_text())["core"] == ["o1", "o2"]
    assert not (tmp_path / "s.aag").exists()


def test_the_verdict_alone_and_no_heavy_import(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "synthctl", "solve", "game.aag", "--realizability"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (10, "REALIZABLE\n")
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "synthctl.commands.cli" in imported
    assert not imported & {"pyosys", "numpy", "aiger", "networkx", "distributed"}


def test_constraints_are_assumptions_that_must_not_be_cheated(synthctl):
    game = "aag 2 2 0 0 0 1 1\n2\n4\n2\n{}\ni1 controllable_c\nc0 promise\n"
    assert synthctl("solve", "-", input=game.format(3)).status == 10
    cheated = synthctl("solve", "-", input=game.format(4))
    assert (cheated.status, cheated.stdout) == (1, "")
    assert "'promise'" in cheated.error
    assert synthctl("solve", "-", "--allow-vacuous", input=game.format(4)).status == 10


def test_warnings(synthctl):
    done = synthctl("solve", "-", input="aag 0 0 0 1 0 1\n1\n0\n")
    assert done.status == 10
    assert done.stderr == (
        "Warning: -: No input is named controllable_*, so there is nothing to control.\n"
        "         The verdict only says whether the circuit is safe as it is.\n"
        "Warning: -: There are bad states, so the outputs are not taken as errors.\n"
    )


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("none.aag", 1, "Cannot read 'none.aag': No such file or directory."),
        ("game.aag -o no/s.aag", 1, "Cannot write 'no/s.aag': No such file or directory."),
        ("game.aag -o ./game.aag", 2, "'./game.aag' would replace an input or another output.\n"
         "Give each output its own file."),
        ("game.aag --timeout nan", 2, "--timeout takes a number of seconds greater than 0, not 'nan'."),
        ("game.aag --realizability -o s.aag", 2, "--realizability writes no solution and no witness.\n"
         "See 'synthctl solve --help'."),
        ("", 2, "The following arguments are required: SPEC.aag.\nSee 'synthctl solve --help'."),
    ],
)  # fmt: skip
def test_refusals(synthctl, arguments, status, message):
    done = synthctl("solve", *arguments.split())
    assert (done.status, done.stdout, done.error) == (status, "", message)


def test_a_huge_file_is_refused_unread(synthctl, tmp_path):
    with open(tmp_path / "huge.aag", "wb") as file:
        file.truncate(1 << 40)
    assert synthctl("solve", "huge.aag").error == "'huge.aag' is larger than the limit of 256 MB."
