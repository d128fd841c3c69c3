"""-trace says what each member of the portfolio did, and why."""

import json

from plugin.samples import GAME, IMPOSSIBLE, RELAY


def events(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def test_every_member_starts_and_stops_and_each_stage_has_a_winner(synthctl, tmp_path):
    (tmp_path / "game.aag").write_text(GAME)
    assert synthctl("solve", "game.aag", "--trace", "t", "--report", "r").status == 10
    trace = events(tmp_path / "t")
    members = {
        kind: [each["member"] for each in trace if each["event"] == kind] for kind in ("start", "stop")
    }
    assert members["start"][:3] == ["search bdd", "search sat", "build auto, seed 0"]
    assert sorted(members["start"]) == sorted(members["stop"])
    search, build = (each for each in trace if each["event"] == "win")
    strategy = json.loads((tmp_path / "r").read_text())["strategy"]
    assert strategy == f"{search['member'].split()[1]}+{build['member'].split()[1].rstrip(',')}"
    offers = [(each["member"], each["work"]) for each in trace if each["event"] == "offer"]
    assert (build["member"], build["work"]) in offers
    assert search["work"] > 0 and all(each["reason"] for each in trace)


def test_the_trace_of_a_failed_pass_is_written(yosys, tmp_path):
    (tmp_path / "m.sv").write_text(IMPOSSIBLE)
    assert yosys("read_synthctl -trace t m.sv", check=False).status == 1
    assert events(tmp_path / "t")[-1]["reason"] == "finished with the least work"


def test_a_cache_hit_is_traced(synthctl, tmp_path):
    (tmp_path / "m.sv").write_text(RELAY)
    for _ in range(2):
        synthctl("run", "m.sv", "-o", "out.v", "--cache", "c", "--trace", "t", check=True)
    assert [(each["member"], each["event"]) for each in events(tmp_path / "t")] == [("cache", "win")]
