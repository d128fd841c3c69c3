"""Liveness through the pass, and the test bench's account of a failing attempt."""

import json
import re

import pytest

from flows.making import icarus
from plugin.sva.test_designs import CLOCKING, DEFAULTS, top

SERVED = "served: assert property (a |-> s_eventually c);"


@pytest.fixture
def run(synthctl, tmp_path):
    def run(*lines, options=("--reset", "rst")):
        (tmp_path / "top.sv").write_text(top(*lines))
        done = synthctl("run", "top.sv", "--report", "report.json", "-o", "out.v", *options)
        report = tmp_path / "report.json"
        return done, json.loads(report.read_text()) if report.exists() else None

    return run


def test_a_starved_wait_has_a_core_a_loop_and_a_hint(yosys, tmp_path):
    lines = ["idle: assert property (c |=> !c);", "allowed: assert property (c |-> !b);", SERVED]
    (tmp_path / "top.sv").write_text(top(DEFAULTS, *lines))
    error = yosys("read_synthctl -reset rst -report report.json -vcd play.vcd top.sv", check=False).error
    assert "Cycle 2 repeats for ever, and the wait of 'served' never ends." in error
    assert "assumed low again and again, with 'assume property (s_eventually !b)'." in error
    report = json.loads((tmp_path / "report.json").read_text())
    assert (report["verdict"], report["core"], report["core_minimal"]) == (
        "unrealizable",
        ["allowed", "served"],
        True,
    )
    assert report["play"] == {"cycles": 3, "loop": 2, "fails": [{"name": "served", "cycle": 2}]}
    assert " served " in (tmp_path / "play.vcd").read_text()


def test_the_bound_is_raised_until_a_controller_exists(run):
    done, report = run(DEFAULTS, "rests: assert property (c |=> !c [*5]);", SERVED)
    assert "Each strong wait ends within 8 cycles." in done.output
    assert (report["verdict"], report["longest_wait"]) == ("realizable", 8)


def test_a_clash_of_safety_alone_is_explained_as_such(run):
    done, report = run(
        DEFAULTS, "high: assert property (a |=> c);", "low: assert property (b |=> !c);", SERVED
    )
    assert done.status == 20 and report["core"] == ["high", "low"] and "loop" not in report["play"]


def test_a_controller_may_not_win_by_blocking_fairness(run):
    lines = [DEFAULTS, "fair: assume property (s_eventually c);", "off: assert property (!c);", SERVED]
    done, _ = run(*lines)
    assert done.error.startswith(
        "top.sv:3: 'fair' is a fairness assumption that no run of this controller keeps"
    )
    done, _ = run(*lines, options=("--reset", "rst", "--allow-vacuous"))
    assert (
        done.status == 0
        and "'fair' is a fairness assumption that this controller can keep from" in done.output
    )


def test_a_wait_that_the_reset_does_not_end_is_refused(run):
    assert (
        "top.sv:3: 'served' has a strong wait with no bound, and the reset" in run(CLOCKING, SERVED)[0].error
    )
    assert run(CLOCKING, SERVED, options=())[1]["verdict"] == "realizable"


@pytest.mark.parametrize(("body", "age"), [("a |-> ##[1:40] c", 40), ("a |-> s_eventually c", 1)])
def test_the_bench_and_the_proof_find_a_netlist_that_never_answers(run, synthctl, tmp_path, body, age):
    run(DEFAULTS, f"due: assert property ({body});", options=("--reset", "rst", "--testbench", "testbench.v"))
    assert "PASS" in icarus(tmp_path, "out.v", cycles=200).stdout
    (tmp_path / "mute.v").write_text("module top(input clk, rst, a, b, output c); assign c = 0; endmodule")
    said = icarus(tmp_path, "mute.v", cycles=2000).stdout
    found = re.search(
        r"FAIL in cycle (\d+): 'due' is violated \(top.sv:3\).\nThe failing attempt began in cycle (\d+)",
        said,
    )
    assert int(found[1]) - int(found[2]) == age
    assert "'due'" in synthctl("prove", "testbench.v", "mute.v").error
