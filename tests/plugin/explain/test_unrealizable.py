"""Explanations through the pass: the message, the report, and the waveform replayed in Icarus."""

import json

import pytest

from plugin.explain.replay import read_waveform, replay

TANK = """\
module top(input clk, input [1:0] demand, (* synthctl_control *) output pump, lamp);
  reg [3:0] level = 4;
  reg pumped = 0;
  always @(posedge clk) {level, pumped} <= {level + pump - demand, pump};
  always @* begin
    modest: assume (demand < 2);
    lit: assert (lamp == pump);
    wet: assert (level > 1);
    if (pumped)
      assert (!pump);
  end
endmodule
"""
TANK_EXPLAINED = """\
'top' is unrealizable: no controller can keep all its assertions.
These 2 assertions clash. Without any one of them, the others can be kept:
  (no label)  top.sv:10  if (pumped) assert (!pump)
  wet         top.sv:8  assert (level > 1)
"""
CLOCKED = """\
module watchdog(input clk, input rst_n, input kick);
  reg [0:1] silent;
  always @(negedge clk or negedge rst_n)
    if (!rst_n) silent <= 0;
    else begin
      silent <= kick ? 0 : silent + 1;
      alive: assert (silent != 3);
    end
endmodule
module top(input clk, input rst_n, input stalled, (* synthctl_control *) output kick);
  watchdog dog(clk, rst_n, kick);
  always @* patient: assert (!(kick && stalled));
endmodule
"""
COLLECTED = """\
module top(input clk, input a, b, off, input controllable_x, controllable_y, output error);
  reg [5:0] count = 0;
  always @(posedge clk) count <= count + a;
  wire both = controllable_x & controllable_y;
  wire neglect = count == 40 && !controllable_x;
  wire waste = controllable_y && !b;
  wire faults = both | neglect | waste;
  assign error = !off && (faults || (b && !controllable_y));
endmodule
"""


def explained(yosys, folder, source, options=""):
    (folder / "top.sv").write_text(source)
    done = yosys(f"read_synthctl {options} -report report.json -vcd play.vcd top.sv", check=False)
    assert done.status
    return done.error, json.loads((folder / "report.json").read_text()), (folder / "play.vcd").read_text()


def test_the_core_is_quoted_and_the_play_breaks_it(yosys, tmp_path):
    message, report, waveform = explained(yosys, tmp_path, TANK)
    assert {" ".join(line.split()) for line in message.splitlines()[:4]} == {
        " ".join(line.split()) for line in TANK_EXPLAINED.splitlines()
    }
    assert (sorted(report["core"]), report["core_minimal"]) == (["top.sv:10", "wet"], True)
    (failure,) = report["play"]["fails"]
    assert f"'{failure['name']}' fails in cycle 6." in message
    assert "lamp" not in message
    assert replay(TANK, report, waveform, tmp_path) == {
        ("assert", failure["name"].replace("top.sv:", "line"), 6)
    }


def test_a_clocked_assertion_in_a_submodule_fails_in_the_cycle_it_samples(yosys, tmp_path):
    message, report, waveform = explained(yosys, tmp_path, CLOCKED, "-resetn rst_n")
    assert sorted(report["core"]) == ["dog.alive", "patient"]
    assert report["play"] == {"cycles": 6, "fails": [{"name": "dog.alive", "cycle": 4}]}
    assert "'dog.alive' fails in cycle 4, and is reported at the clock edge that ends it." in message
    assert "Realizable if the input 'stalled' were assumed high for at most 2 cycles in a row." in message
    assert " silent [0:1] $end" in waveform
    assert replay(CLOCKED, report, waveform, tmp_path) == {("assert", "alive", 4)}


def test_a_single_bad_signal_is_split_into_its_nets(yosys, tmp_path):
    message, report, waveform = explained(yosys, tmp_path, COLLECTED)
    assert sorted(report["core"]) == ["both", "error", "neglect"]
    assert "These 3 terms of 'error' clash." in message
    assert "top.sv:5  neglect = count == 40 && !controllable_x\n" in message
    assert "never b & ~controllable_y\n" in message
    assert " 0  1  2 ...  26 " in message
    assert len(read_waveform(waveform)) == 41
    assert replay(COLLECTED, report, waveform, tmp_path, bad=["error"]) == {("assert", "error", 40)}


HEADER = "module top(input clk, rst, a, b, input [1:0] i, (* synthctl_control *) output c);\n"
HINTS = {
    "reset": (
        "reg [1:0] r = 2; always @(posedge clk) r <= {r[0], r[1]}; always @* assert (r == 2 || r == 1);",
        "-reset rst",
        "the flip-flop 'r' were reset to 2'h2",
    ),
    "initial": (
        "reg p, q; always @(posedge clk) {p, q} <= {p & c, q & c}; always @* assert (!p && !q);",
        "",
        "the flip-flop 'p' had the initial value 0 and the flip-flop 'q' had the initial value 0",
    ),
    "early": ("always @* assert (c == (a ^ b));", "-late b", "the input 'b' were not late"),
    "known": ("wire [2:0] v = {rst, a, b}; always @* assert (c == v[i]);", "", "the x at top.sv:2 were 0"),
    "constant": ("always @* assert (c && (!i[1] || !c));", "", "the input 'i[1]' were assumed constant at 0"),
    "steady": (
        "reg p = 0, on = 0; always @(posedge clk) {p, on} <= {c, 1'b1}; always @* assert (!on || p == a);",
        "",
        "the input 'a' were assumed constant, at any value",
    ),
}


@pytest.mark.parametrize("kind", HINTS)
def test_hints_name_the_signal_and_the_cure(system_yosys, tmp_path, kind):
    body, options, condition = HINTS[kind]
    message, report, _ = explained(system_yosys, tmp_path, f"{HEADER}{body}\nendmodule\n", options)
    assert f"\n  Realizable if {condition}." in message
    assert (kind, True) in [(hint["changes"][0]["kind"], hint["realizable"]) for hint in report["hints"]]


def test_no_hint_cures_by_contradicting_an_assumption(system_yosys, tmp_path):
    body = "always @* begin assume (a); assert (!a || (c && b)); end\nendmodule\n"
    _, report, _ = explained(system_yosys, tmp_path, HEADER + body)
    assert [change["signal"] for hint in report["hints"] for change in hint["changes"]] == ["b"]


def test_a_clocked_assumption_that_binds_too_late_is_pointed_out(system_yosys, tmp_path):
    body = "always @(posedge clk) calm: assume (!a);\nalways @* assert (c && !a);\nendmodule\n"
    message, _, _ = explained(system_yosys, tmp_path, HEADER + body)
    assert "The assumption 'calm' is clocked, so it rules out cycle 0 only after the failure." in message


def test_a_library_property_is_quoted_where_it_is_used(yosys, tmp_path):
    body = (
        "synthctl_fair #(.N(2), .ASSUME(0)) often(clk, rst, c);\nalways @* never: assert (!c);\nendmodule\n"
    )
    message, report, _ = explained(yosys, tmp_path, f'`include "synthctl_properties.sv"\n{HEADER}{body}')
    assert sorted(report["core"]) == ["never", "often.holds"]
    assert "often.holds  top.sv:3  synthctl_fair #(.N(2), .ASSUME(0)) often(clk, rst, c)\n" in message


def test_an_expected_verdict_is_explained_in_the_log_and_always_alike(system_yosys, tmp_path):
    (tmp_path / "top.sv").write_text(TANK)
    runs = set()
    for jobs in ("1", "2"):
        script = f"read_synthctl -j {jobs} -expect unrealizable -vcd play.vcd top.sv"
        log = system_yosys(script, quiet=False, env={"PYTHONHASHSEED": jobs}).output
        runs.add((log[log.index("These 2") : log.index("The waveform")], (tmp_path / "play.vcd").read_text()))
    assert len(runs) == 1


def test_a_limit_leaves_the_verdict_and_a_core_that_is_marked(system_yosys, tmp_path):
    """The clash is plain at once, but each half of it alone takes 2^40 cycles to fail."""
    body = """reg [39:0] n = 0; always @(posedge clk) n <= n + 1;
        always @* begin high: assert (c && ~n != 0); low: assert (!c && ~n != 0); end endmodule"""
    message, report, _ = explained(system_yosys, tmp_path, HEADER + body, "-effort 2 -timeout 3")
    assert (report["verdict"], report["core_minimal"]) == ("unrealizable", False)
    assert sorted(report["core"]) == ["high", "low"]
    assert "These 2 assertions clash (not minimal: the search ran out of -timeout):" in message
