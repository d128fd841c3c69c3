"""The benchmark must not flatter: wrong answers, broken limits and missing results all show."""

import csv
import json
import shlex
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from bench import aag, blocks, check
from bench.__main__ import main
from bench.families import multiplier
from bench.games import References
from bench.process import Limits, run
from bench.race import read_trace
from bench.results import Results, Row
from bench.summary import Standings, family_table, race_tables, summary
from bench.trial import Contender
from bench.without import PARTS

ROOMY = Limits(120, 2000)

# The latch 6 remembers that the control 4 differed from the input 2, and is the error.
SPEC = "aag 6 2 1 1 3\n2\n4\n6 13\n6\n8 4 3\n10 5 2\n12 11 9\ni0 wanted\ni1 controllable_copy\n"
STAYS_LOW = "aag 1 1 0 1 0\n2\n3\n"


def solution(control="4 2 1", last_gate="12 11 9"):
    return f"aag 6 1 1 1 4\n2\n6 13\n6\n8 4 3\n10 5 2\n{last_gate}\n{control}\n"


def prove(folder, solved, witness):
    for name, text in (("spec", SPEC), ("solution", solved), ("witness", witness or "")):
        (folder / name).write_text(text)
    return check.prove(folder / "spec", folder / "solution", witness and folder / "witness", ROOMY)


@pytest.mark.parametrize("witness", [STAYS_LOW, None])
def test_a_right_solution_is_proved(tmp_path, witness):
    assert prove(tmp_path, solution(), witness)


@pytest.mark.parametrize(
    ("solved", "witness", "reason"),
    [
        (solution("4 3 1"), STAYS_LOW, "proof fails"),
        (solution("4 3 1"), None, "proof fails"),
        (solution(), "aag 1 1 0 1 0\n2\n1\n", "proof fails"),
        (solution(), "aag 1 1 0 1 0\n2\n0\n", "proof fails"),
        (solution(), "aag 0 0 0 1 0\n1\n", "not a function of its latches"),
        (solution(last_gate="12 1 1"), STAYS_LOW, "alters the specification"),
        (solution("4 2 9"), STAYS_LOW, "reads a gate of the specification"),
        (solution("4 2 4"), STAYS_LOW, "combinational loop"),
        (solution("4 2 40"), STAYS_LOW, "no definition"),
        (solution("2 1 1"), STAYS_LOW, "repeated"),
        (SPEC, STAYS_LOW, "inputs"),
        ("", STAYS_LOW, "solution"),
    ],
)
def test_a_wrong_solution_is_rejected(tmp_path, solved, witness, reason):
    with pytest.raises((check.Rejected, aag.Malformed), match=reason):
        prove(tmp_path, solved, witness)


@pytest.mark.parametrize("engine", check.COMBINATIONAL)
def test_each_engine_decides_what_the_one_before_leaves_open(tmp_path, monkeypatch, engine):
    idle = check.Engine("print_status")
    monkeypatch.setattr(check, "COMBINATIONAL", [idle])
    assert not prove(tmp_path, solution("4 3 1"), STAYS_LOW)
    monkeypatch.setattr(check, "COMBINATIONAL", [idle, engine])
    with pytest.raises(check.Rejected, match="proof fails"):
        prove(tmp_path, solution("4 3 1"), STAYS_LOW)
    # The control is (wanted | latch) & wanted, which no hashing folds away.
    roundabout = "aag 7 1 1 1 5\n2\n6 13\n6\n8 4 3\n10 5 2\n12 11 9\n14 3 7\n4 15 2\n"
    assert prove(tmp_path, roundabout, STAYS_LOW)


def python(code):
    return [sys.executable, "-c", code]


def test_the_time_limit_ends_a_descendant_in_another_session():
    ended = run(["sh", "-c", "setsid sleep 100 & echo $!; wait"], Limits(1, 2000))
    assert ended.exceeded == "timeout"
    with suppress(psutil.NoSuchProcess):
        sleeper = psutil.Process(int(ended.stdout))
        assert psutil.wait_procs([sleeper], 5)[0] or sleeper.status() == psutil.STATUS_ZOMBIE


def test_the_memory_limit_counts_the_whole_tree():
    hog = shlex.join(python("import time; held = b'x' * (120 << 20); time.sleep(100)"))
    ended = run(["sh", "-c", f"{hog} & {hog} & wait"], Limits(60, 200))
    assert ended.exceeded == "memory"
    assert ended.seconds < 60


def table(folder):
    with (folder / "results.tsv").open() as stream:
        return {(row["game"], row["contender"]): row for row in csv.DictReader(stream, delimiter="\t")}


def test_one_command_solves_checks_and_plots_the_generated_games(tmp_path):
    command = [sys.executable, "-m", "bench", "--out", tmp_path, "--only", "multiplier2,arbiter3*"]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    rows = table(tmp_path)
    assert {game: (row["outcome"], row["verdict"], row["check"]) for (game, _), row in rows.items()} == {
        "arbiter3": ("solved", "realizable", "proved"),
        "arbiter3hasty": ("solved", "unrealizable", "expected"),
        "multiplier2": ("solved", "realizable", "proved"),
    }
    arbiter = rows["arbiter3", "synthctl"]
    assert 0 < int(arbiter["depth"]) <= int(arbiter["ands"])
    assert any(column.endswith("_s") and value != "-" for column, value in arbiter.items())
    assert "games solved" in (tmp_path / "time.svg").read_text()
    assert "added AND gates" in (tmp_path / "size.svg").read_text()


@pytest.fixture
def games(tmp_path):
    folder = tmp_path / "my games; {out}"
    folder.mkdir()
    for number in (1, 2, 10):
        (folder / f"copy{number}.aag").write_text(SPEC + "c\nSTATUS : realizable\n")
    return folder


def peer(name, script):
    return ["--peer", f"{name}=sh -c {shlex.quote(script)} sh {{spec}} {{out}}"]


def writes(text):
    return f'test -f "$1" && printf %s {shlex.quote(text)} > "$2" && exit 10'


def bench(games, *options):
    return main([str(games), "--out", str(games.parent / "out"), "--no-plots", *options])


@pytest.mark.parametrize("checker", [[], ["--checker", 'sh -c \'grep -q "^4 2 1" "$2"\' sh']])
def test_the_answers_of_peers_are_checked(games, checker):
    peers = [
        *peer("right", writes(solution())),
        *peer("unsafe", writes(solution("4 3 1"))),
        *peer("silent", "exit 10"),
        *peer("denies", "echo UNREALIZABLE"),
        *peer("crashes", "echo out of luck >&2; exit 3"),
    ]
    assert bench(games, "--only", "copy1", "--config", "synthctl=--realizability", *peers, *checker) == 1
    rows = {name: row for (_, name), row in table(games.parent / "out").items()}
    assert {name: row["outcome"] for name, row in rows.items()} == {
        "synthctl": "solved",
        "right": "solved",
        "unsafe": "wrong",
        "silent": "wrong",
        "denies": "wrong",
        "crashes": "error",
    }
    assert (rows["right"]["ands"], rows["right"]["check"]) == ("1", "proved")
    assert rows["crashes"]["note"] == "out of luck"


def test_a_family_stops_and_a_run_resumes(games, capsys):
    log = games.parent / "log"
    options = ["--config", "verdict=--realizability", "--stop-after", "2"]
    options += peer("stuck", f"echo >> {shlex.quote(str(log))}; exit 30")
    assert bench(games, *options, "--only", "copy1") == 0
    with (games.parent / "out" / "results.jsonl").open("a") as stream:
        stream.write('{"format": 1, "game": "cut sho')
    assert bench(games, *options) == 0
    rows = table(games.parent / "out")
    assert [rows[f"copy{n}", "stuck"]["outcome"] for n in (1, 2, 10)] == ["unknown", "unknown", "skipped"]
    assert [rows[f"copy{n}", "verdict"]["outcome"] for n in (1, 2, 10)] == ["solved"] * 3
    assert log.read_text() == "\n\n"
    assert len(Results(games.parent / "out" / "results.jsonl").rows) == 6
    assert bench(games, *options, "--timeout", "7") == 1
    assert "'verdict' already has results with" in capsys.readouterr().err


def test_results_of_another_format_are_refused(games, capsys):
    (games.parent / "out").mkdir()
    (games.parent / "out" / "results.jsonl").write_text(json.dumps({"format": 2}) + "\n")
    assert bench(games) == 1
    assert "results.jsonl:1: not a result row" in capsys.readouterr().err


def test_ratios_are_geometric_and_charge_twice_the_limit(tmp_path):
    reference = tmp_path / "known.tsv"
    reference.write_text(
        "name\tx_s\tx_ands\ty_s\ty_ands\trecord_ands\na\t1\t40\t1\t80\t1\nb\t-\t-\t1\t10\t-\n"
    )
    rows = [
        Row("a", "ours", "", "solved", "realizable", seconds=2, ands=10),
        Row("b", "ours", "", "solved", "realizable", seconds=15, ands=10),
        Row("c", "ours", "", "solved", "realizable", seconds=9, ands=10),
        Row("a", "peer", "", "solved", "realizable", seconds=4, ands=100),
        Row("b", "peer", "", "timeout", seconds=60),
        Row("c", "peer", "", "solved", "unrealizable", seconds=0.5),
    ]
    contenders = [Contender("ours", ()), Contender("peer", (), peer=True)]
    standings = Standings("abc", contenders, {(row.game, row.contender): row for row in rows}, 60)
    text = " ".join(summary(standings, References([reference]), {}).split())
    assert "| ours | size | known_best (reference) | 2 | 0.500 | 2 | 1.00 b |" in text
    assert "| ours | size | peer | 1 | 0.100 | 1 | 0.10 a |" in text
    assert "| ours | time | peer | 2 | 0.250 | 2 | 0.50 a |" in text
    assert "c: the verdicts disagree" in text


def test_a_family_that_loses_has_a_line_of_its_own(tmp_path):
    sizes = {"win1": 1, "win2": 4, "lose_1": 20}
    (tmp_path / "r.tsv").write_text("name\tbest_ands\n" + "".join(f"{game}\t10\n" for game in sizes))
    rows = {
        (game, "ours"): Row(game, "ours", "", outcome="solved", verdict="realizable", seconds=1, ands=ands)
        for game, ands in sizes.items()
    }
    standings = Standings(list(sizes), [Contender("ours", ())], rows, 60)
    lines = family_table(standings, References([tmp_path / "r.tsv"])).splitlines()[2:]
    assert [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines] == [
        ["win", "ours", "2 of 2", "1.0", "0.200"],
        ["lose", "ours", "1 of 1", "1.0", "2.000"],
    ]


def test_each_part_can_be_taken_out_and_the_game_is_still_solved(tmp_path):
    given = ["--only", "arbiter2", "--config", "quick=--effort 0", "--no-plots", "--out", str(tmp_path)]
    assert main([*given, "--without", *PARTS]) == 0
    rows = Results(tmp_path / "results.jsonl").rows
    assert {name for (_, name), row in rows.items() if row.check == "proved"} == {
        "quick",
        *(f"no-{part}" for part in PARTS),
    }
    assert "search bdd" not in rows["arbiter2", "no-static-order"].winners
    assert "search sat" not in rows["arbiter2", "no-sat"].winners
    assert all(row.winners for row in rows.values())
    assert "| no-sat | time | quick | 1 |" in " ".join((tmp_path / "summary.md").read_text().split())


def test_giving_up_without_a_needed_part_is_no_fault(tmp_path):
    (games := tmp_path / "games").mkdir()
    (games / "product.aag").write_text(multiplier(9).ascii())
    assert main([str(games), "--without", "sl", "--no-plots", "--out", str(tmp_path / "out")]) == 0
    rows = Results(tmp_path / "out" / "results.jsonl").rows
    assert {name: row.outcome for (_, name), row in rows.items()} == {
        "synthctl": "solved",
        "no-sl": "unknown",
    }


def test_any_other_error_without_a_part_is_a_fault():
    row = Row("game", "no-sl", "", outcome="error", note="ERROR: The result failed its proof")
    standings = Standings(["game"], [Contender("no-sl", (), without="sl")], {("game", "no-sl"): row}, 60)
    assert standings.faults() == ["game, no-sl: error. ERROR: The result failed its proof"]


def test_a_block_is_run_again_without_each_part_of_its_method(tmp_path):
    assert blocks.main(["--only", "skid/small", "--ablate", "--out", str(tmp_path)]) == 0
    rows = {row["without"]: row for row in (json.loads(path.read_text()) for path in tmp_path.glob("*.json"))}
    whole = rows.pop("")
    assert whole["gates"] == "proved"
    assert rows.keys() == set(whole["method"].split("+")) & PARTS.keys() != set()
    assert not any(part in row["method"] for part, row in rows.items())


@pytest.mark.parametrize(("second", "idle"), [(9, 2.5), (8, None)])
def test_time_after_the_first_circuit_is_idle_unless_a_smaller_one_came(tmp_path, second, idle):
    events = [(1, "a", "offer", "9 gates"), (2, "b", "offer", f"{second} gates"), (3.5, "a", "win", "")]
    lines = [json.dumps(dict(zip(["seconds", "member", "event", "reason"], x, strict=True))) for x in events]
    (tmp_path / "trace").write_text("\n".join(lines))
    read_trace(row := Row("g1", "ours", ""), tmp_path / "trace")
    assert (row.winners, row.idle_seconds) == (["a"], idle)
    standings = Standings(["g1"], [Contender("ours", ())], {("g1", "ours"): row}, 60)
    text = " ".join(race_tables(standings, References([])).split())
    assert "| ours | a | 1 | g |" in text
    assert ("| ours | g1 | 2.5 |" in text) == bool(idle)
