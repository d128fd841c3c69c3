"""Liveness through the pass, and the test bench's account of a failing attempt."""

import json
import re
from dataclasses import replace

import pytest

from flows.making import icarus
from plugin.sva.test_designs import CLOCKING, DEFAULTS, top
from synthctl.lower.monitor import Variant
from synthctl_engine.explain import RealizabilityOracle
from synthctl_engine.toolkit import SECOND, Meter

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
    assert "Realizable if it had the fairness assumption 'assume property (s_eventually !b)'." in error
    report = json.loads((tmp_path / "report.json").read_text())
    assert (report["verdict"], report["core"], report["core_minimal"]) == (
        "unrealizable",
        ["allowed", "served"],
        True,
    )
    assert report["play"] == {"cycles": 3, "loop": 2, "fails": [{"name": "served", "cycle": 2}]}
    assert " served " in (tmp_path / "play.vcd").read_text()


def test_wide_data_does_not_keep_a_starved_wait_from_being_explained(run):
    """No BDD could hold the product."""
    data = [
        "reg [31:0] x, y; always @(posedge clk) {x, y} <= {y[30:0], a, x};",
        "assert property (x * y != 91 || c);",
    ]
    loop = "for (genvar i = 0; i < 1; i++) allowed: assert property (c |-> b);"
    done, report = run(DEFAULTS, *data, loop, SERVED, options=("--reset", "rst", "--effort", "0"))
    assert (
        report["core"] == ["genblk1[0].allowed", "served"]
        and "top.sv:5  assert property (c |-> b)" in done.error
    )
    assert (
        "This clash would go if it had the fairness assumption 'assume property (s_eventually b)'."
        in done.error
    )


def test_the_bound_is_raised_until_a_controller_exists(run):
    done, report = run(DEFAULTS, "rests: assert property (c |=> !c [*5]);", SERVED)
    assert "Each strong wait ends within 8 cycles." in done.output
    assert (report["verdict"], report["longest_wait"]) == ("realizable", 8)


def test_a_long_wait_leaps_to_its_bound(run, tmp_path):
    options = ("--reset", "rst", "--effort", "0", "--trace", "trace.json")
    assert (
        run(DEFAULTS, "assert property (c |=> !c [*70]);", SERVED, options=options)[1]["longest_wait"] == 128
    )
    events = map(json.loads, (tmp_path / "trace.json").read_text().splitlines())
    assert sum((each["member"], each["event"]) == ("search bdd", "start") for each in events) <= 2


def test_with_no_controller_and_no_refutation_the_bounds_are_listed(run):
    ghost = "(* synthctl_ghost *) reg g; always @(posedge clk) g <= !rst && g != a;"
    lines = [ghost, "assert property (c |-> g);", "assert property (s_eventually c || !g);"]
    done, report = run(DEFAULTS, *lines, options=("--reset", "rst", "--effort", "0"))
    assert (done.status, report["verdict"]) == (30, "unknown")
    assert done.error == (
        "The verdict on 'top' is unknown. No controller was found that ends every wait within"
        " 1, 2, 4, 8, 16, 32 or 64 cycles. That does not rule out a longer bound.\n"
        "The controller may need to read what is hidden from it. Try with no ghost and no Moore control."
    )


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


def test_a_controller_that_need_not_block_fairness_is_taken_first(run, tmp_path):
    """Never to answer would keep the request high, and so excuse the controller."""
    lines = ["assume property (a && !c |=> a);", "drops: assume property (s_eventually !a);", SERVED]
    done, _ = run(DEFAULTS, *lines, "assert property (c |-> a);")
    assert (
        "ends every strong wait without such a promise" in done.output and "until a reset" not in done.output
    )
    assert "Each strong wait ends within 1 cycle." in done.output and "c reads a" in done.output


def test_a_wait_that_outlives_the_reset_is_kept_or_else_blamed(run):
    done, report = run(CLOCKING, SERVED, "rests: assert property (disable iff (rst) c |=> !c);")
    assert done.status == 0 and report["longest_wait"] == 1
    # A controller exists, but it would have to remember across a reset.
    done, report = run(
        CLOCKING, SERVED, "off: assert property (rst |-> !c);", "assume property (s_eventually !rst);"
    )
    assert (done.status, report["verdict"]) == (30, "unknown")
    assert done.error.startswith("top.sv:3: 'served' has a strong wait that the reset does not disable")
    done, report = run(CLOCKING, SERVED, "off: assert property (rst |-> !c);")
    assert done.status == 20 and "Realizable if 'served' had 'disable iff (rst)'." in done.error
    assert report["hints"][0]["changes"] == [{"kind": "disable", "signal": "served"}]


@pytest.mark.parametrize(
    ("lines", "hint"),
    [
        (
            [
                "assume property (s_eventually a);",
                "assume property (s_eventually b);",
                "assert property (c |-> a && b);",
            ],
            "s_eventually a && b",
        ),
        # 's_eventually !b' would do too, but only since the controller could keep it from being met.
        (
            [
                "assume property (b && !c |=> b);",
                "assert property (c && b |=> c);",
                "assert property (a |-> s_eventually !c);",
            ],
            "c |-> s_eventually !c || !b",
        ),
    ],
)
def test_a_hint_at_fairness_works_as_it_is_quoted(run, lines, hint):
    done, _ = run(DEFAULTS, SERVED, *lines)
    assert re.findall(r"Realizable if .* 'assume property \((.*)\)'", done.error) == [hint]
    done, _ = run(DEFAULTS, SERVED, *lines, f"assume property ({hint});")
    assert done.status == 0 and "Warning" not in done.output


@pytest.mark.parametrize("bound", [0, 3])
@pytest.mark.parametrize(
    ("strong", "timed"),
    [
        ("s_eventually c", "##[0:{}] c"),
        ("s_eventually [5:$] c", "##[5:{}] c"),
        ("strong(c [->2])", "c [->2] within ##{} 1"),
        ("strong(##[1:$] c ##1 b)", "(##[1:$] c ##1 b) intersect ##[1:{}] 1"),
        ("(s_eventually c) and (s_eventually b)", "(##[0:{0}] c) and (##[0:{0}] b)"),
    ],
)
def test_the_stated_bound_holds_on_every_run_that_keeps_the_turns(read, strong, timed, bound):
    lines = [CLOCKING, f"strong_: assert property (a |-> {strong});"]
    wait = read(top(*lines))().varied(Variant(bound=bound)).longest_wait
    lines.append(f"timed: assert property (a |-> {timed.format(wait)});")
    game = read(top(*lines))().varied(Variant(bound=bound)).game
    turns, deadline = game.guarantees
    claim = replace(
        game, inputs=(*game.inputs, *game.controls), controls=(), assumptions=(turns,), guarantees=(deadline,)
    )
    assert not RealizabilityOracle(Meter()).is_lost(claim, 60 * SECOND)


ARBITER = """\
module top(input clk, rst, input [2:0] req, (* synthctl_control *) output [2:0] gnt);
  default clocking @(posedge clk); endclocking default disable iff (rst);
  assert property ($onehot0(gnt));
  for (genvar i = 0; i < 3; i++) begin : client
    served: assert property (req[i] |-> s_eventually gnt[i]);
  end
endmodule
"""
ROTATING = """\
module top(input clk, rst, input [2:0] req, output [2:0] gnt);
  reg [{top}:0] token;
  always @(posedge clk) token <= rst ? 1 : {{token[0], token[{top}:1]}};
  assign gnt = token[2:0];
endmodule
"""


def test_a_netlist_from_elsewhere_is_held_to_the_bound_and_not_to_the_turns(synthctl, tmp_path):
    (tmp_path / "top.sv").write_text(ARBITER)
    run = synthctl("run", "top.sv", "--reset", "rst", "--testbench", "testbench.v", "-o", "ours.v")
    assert "within 3 cycles" in run.output
    assert "by one induction step" in synthctl("prove", "testbench.v", "ours.v").stdout
    # Both rotate against the turns. The slow one lets a request wait for 4 cycles.
    for name, width in (("timely.v", 4), ("slow.v", 5)):
        (tmp_path / name).write_text(ROTATING.format(top=width - 1))
    assert "PROVED" in synthctl("prove", "testbench.v", "timely.v").stdout
    assert "PASS" in icarus(tmp_path, "timely.v").stdout
    assert ".served' is violated" in synthctl("prove", "testbench.v", "slow.v").error
    assert ".served' is violated" in icarus(tmp_path, "slow.v").stdout


def test_four_clients_need_only_the_turn(synthctl, tmp_path):
    client = [
        "for (genvar i = 0; i < 4; i++) begin",
        "assume property (req[i] && !gnt[i] |=> req[i]);",
        "assert property (gnt[i] |-> req[i] && ready);",
        "assert property (req[i] |-> s_eventually gnt[i]);",
        "end",
    ]
    ports = "input clk, rst, ready, input [3:0] req, (* synthctl_control *) output [3:0] gnt"
    lines = [DEFAULTS, "assume property (s_eventually ready);", "assert property ($onehot0(gnt));", *client]
    (tmp_path / "top.sv").write_text(top(*lines, ports=ports))
    said = synthctl("run", "top.sv", "--reset", "rst", "-o", "out.v", check=True).output
    assert "within 5 rounds of the fairness assumptions" in said and " 2 flip-flops kept" in said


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
