"""-minimize and -maximize."""

import json
import re
from itertools import product

import pytest

from conftest import CHECKOUT
from synthctl.passes.bisection import Bisection
from synthctl.support.options import Goal

ARBITER = CHECKOUT / "examples" / "deadline" / "deadline.sv"
# Realizable for the values whose bit is set in the mask.
BY_MASK = """\
module top #(parameter [2:0] P = 0)(input a, (* synthctl_control *) output y);
  localparam [7:0] MASK = `MASK;
  always @* begin
    follows: assert (y == a);
    low: assert (MASK[P] || !y);
  end
endmodule
"""
# With P = 1, the verdict takes a billion steps.
SLOW_AT_ONE = """\
module top #(parameter P = 0)(input clk, a, (* synthctl_control *) output y);
  reg [31:0] n = 1;
  always @(posedge clk) n <= {n[30:0], n[31] ^ n[21] ^ n[1] ^ n[0]};
  always @* assert (y == a && (P != 1 || n != 32'hdeadbeef));
endmodule
"""


def searched(goal, verdict_of):
    found = Bisection(goal)
    while True:
        while (value := found.next_step()) is not None:
            assert goal.low <= value <= goal.high and value not in found.verdicts
            found.verdicts[value] = verdict_of(value)
        best = found.best
        for value in list(found.checks()):
            found.verdicts[value] = verdict_of(value)
            if found.best != best:
                break
        else:
            return found


@pytest.mark.parametrize("is_maximum", [False, True])
def test_a_short_range_gives_the_true_best_whatever_the_verdicts(is_maximum):
    for row in product(("realizable", "unrealizable", "unknown"), repeat=6):
        truth = dict(enumerate(row, -2))
        found = searched(Goal("P", -2, 3, is_maximum), truth.get)
        order = sorted(truth, reverse=is_maximum)
        best = next((value for value in order if truth[value] == "realizable"), None)
        tighter = order if best is None else order[: order.index(best)]
        assert found.is_exact == all(truth[value] == "unrealizable" for value in tighter)
        assert found.best == best


@pytest.mark.parametrize(("is_maximum", "edge"), list(product((False, True), (100, 777, 123456))))
def test_a_long_range_is_bisected_and_not_called_exact(is_maximum, edge):
    found = searched(
        Goal("P", 1, 10**9, is_maximum),
        lambda value: "realizable" if (value <= edge if is_maximum else value >= edge) else "unrealizable",
    )
    assert found.best == edge and not found.is_exact and max(found.verdicts) < 2 * edge
    assert len(found.verdicts) <= 2 * edge.bit_length() + 5
    assert sum(map(len, found.skipped)) + len(found.having("unrealizable")) == len(found.tighter)


def test_the_arbiters_deadline_is_one_less_than_its_clients(system_yosys, tmp_path):
    options = f"-reset rst -effort 0 -G N=3 {ARBITER}"
    outputs = "-report r.json -vcd next.vcd -rtl best.v"
    done = system_yosys(f"read_synthctl -minimize DEADLINE=1:16 {outputs} {options}", quiet=False)
    assert "The smallest realizable DEADLINE from 1 to 16 is 2." in done.stdout
    assert re.search(r"DEADLINE=1 is unrealizable. These 2 .*\n +exclusive .*\n +in_time ", done.stdout)
    assert "Warning" not in done.output and "gnt" in (tmp_path / "next.vcd").read_text()
    report = json.loads((tmp_path / "r.json").read_text())
    found = report["optimum"]
    assert (report["verdict"], found["value"], found["exact"]) == ("realizable", 2, True)
    assert (found["next"]["value"], found["next"]["core"]) == (1, ["exclusive", "in_time"])
    assert "// Options: -G N=3 -G DEADLINE=2 -reset rst -effort 0\n" in (tmp_path / "best.v").read_text()


def test_answers_that_are_not_monotonic_are_said_to_be_and_the_script_keeps_its_design(yosys, tmp_path):
    (tmp_path / "m.sv").write_text(BY_MASK)
    (tmp_path / "other.v").write_text("`define MASK 'b101\nmodule other(output o); assign o = 1; endmodule")
    script = "read_verilog other.v; read_synthctl -effort 0 -maximize P=0:2 m.sv; select -assert-any other"
    done = yosys(script, quiet=False)
    assert "is 2.\nThat is the end of the range." in done.stdout
    assert "not monotonic: P=2 is realizable, but not P=1." in done.output


def test_values_that_are_refused_or_lost(synthctl, tmp_path):
    (tmp_path / "m.sv").write_text(BY_MASK)
    said = synthctl("run", "m.sv", "-D", "MASK=128", "--maximize", "P=7:9", "-o", "o.v", check=True).stderr
    assert "that was found is 7." in said and "P=8: The parameter 'P' cannot hold 8 in its 3 bits." in said
    done = synthctl("run", "m.sv", "-D", "MASK=128", "--minimize", "P=0:1", "-o", "none.v")
    assert done.status == 20 and done.error.startswith("No value of P from 0 to 1 is realizable.\nWith P=1: ")
    assert "follows" in done.error and not (tmp_path / "none.v").exists()


def test_a_step_that_times_out_leaves_its_value_open(synthctl, tmp_path):
    (tmp_path / "m.sv").write_text(SLOW_AT_ONE)
    arguments = ["run", "m.sv", "--effort", 0, "--report", "r.json", "-o", "o.v", "--maximize"]
    done = synthctl(*arguments, "P=1:1", "--timeout", 1)
    assert done.status == 30 and done.error.startswith("It is unknown whether any value of P from 1 to 1 is")
    assert json.loads((tmp_path / "r.json").read_text())["optimum"]["value"] is None
    said = synthctl(*arguments, "P=0:1", "--timeout", 12, check=True).stderr
    assert "The controller for P=0 is proved, but a better value is not ruled out.\n" in said
    assert "P=1: Its step ran out of time." in said


def test_a_strong_wait_forbids_the_next_value(synthctl, tmp_path):
    (tmp_path / "m.sv").write_text(
        "module top #(P = 0)(input clk, a, (* synthctl_control *) output y);\n"
        "  served: assert property (@(posedge clk) a |-> s_eventually y);\n"
        "  always @* barred: assert (P > 0 || !y);\n"
        "endmodule\n"
    )
    said = synthctl("run", "m.sv", "--minimize", "P=0:1", "-o", "o.v", check=True).stderr
    assert re.search(r"is 1.\nP=0 is unrealizable. These 2 .*\n +(served|barred) ", said)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("--minimize P=3:1", "--minimize takes NAME=LOW:HIGH"),
        ("--minimize P=1:3 --maximize P=1:3", "Only one parameter"),
        ("--minimize P=1:3 -G P=2", "is both searched and set"),
        ("--minimize MASK=1:3", "'top' has no parameter 'MASK'"),
    ],
)
def test_bad_usage(synthctl, tmp_path, arguments, said):
    (tmp_path / "m.sv").write_text(BY_MASK)
    done = synthctl("run", "m.sv", "-D", "MASK=1", *arguments.split(), "-o", "o.v")
    assert done.status == 2 and said in done.error


def test_the_pass_alone_points_to_the_one_that_reads(embedded_yosys):
    assert "Use read_synthctl" in embedded_yosys("synthctl -minimize P=1:3", check=False).error
