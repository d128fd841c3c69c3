"""`synthctl prove` decides nothing in the netlist's favour, and takes sources as well as a test bench."""

import re

import pytest

from conftest import SYNTHCTL, Program
from flows.making import OSU018_MODELS
from plugin.gatelevel.mutations import MUTATIONS, outcomes
from synthctl.support.files import flows_folder

LIBRARY = ["--liberty", flows_folder() / "cells" / "demo.lib"]
PICK = """\
module top(input clk, input [2:0] i, input [3:0] v, (* synthctl_control *) output y);
  always @(posedge clk) assert (y == v[i[1:0]]);
endmodule
"""
PORTS = "module top(input clk, input [2:0] i, input [3:0] v, output y); wire right = v[i[1:0]];\n"
TIMER = """\
module top(input clk, rst, go, (* synthctl_control *) output done);
  reg [5:0] up, down;
  always @(posedge clk) begin
    up <= rst || !go ? 0 : up + 1;
    down <= rst || !go ? 0 : down - 1;
  end
  always @* if (!rst) assert (done == (up == 50) && done == (down == 14));
endmodule
"""
RING = """\
module top(input clk, step, output red, green, (* synthctl_control *) output y);
  reg [1:0] state;
  always @(posedge clk) state <= state + step;
  assign red = state == 0, green = state == 2;
  always @* assert (y != step);
endmodule
"""
OTHER_RING = """\
module top(input clk, step, output red, green, y);
  reg [{}:0] code;
  always @(posedge clk) if (step) code <= {};
  assign red = {}, green = {}, y = !step;
endmodule
"""


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pick")
    (folder / "m.sv").write_text(PICK)
    Program(SYNTHCTL, folder)("run", "m.sv", "--effort", 0, "--testbench", "b.v", "-o", "o.v", check=True)
    return folder / "b.v"


@pytest.fixture
def prove(synthctl, tmp_path):
    def run(monitor, netlist, *options):
        (tmp_path / "gates.v").write_text(netlist)
        if isinstance(monitor, str):
            (tmp_path / "m.sv").write_text(monitor)
        return synthctl("prove", "m.sv" if isinstance(monitor, str) else monitor, "gates.v", *options)

    return run


OPEN_VALUES = [
    ("assign y = v[i & 3] / (3'd1 | {2'd0, i[2]});", 0, "PROVED"),
    ("assign y = v[i];", 20, "is violated"),
    ("reg m [0:3]; initial begin m[0] = 1; m[1] = 1; m[2] = 1; m[3] = 1; end assign y = right & m[i];", 20, "is violated"),  # noqa: E501
    ("wire a [0:1]; INV c(.A(1'b0), .Y(a[0])); assign a[1] = 1; assign y = right & a[i];", 20, "is violated"),
    ("wire a [0:1]; INV c(.A(1'b0), .Y(a[0])); assign a[1] = 1; assign y = right & a[i & 1];", 0, "PROVED"),
    ("reg m [0:1]; initial {m[0], m[1]} = 3; assign y = right & m[$signed(i[0])];", 20, "is violated"),
    ("wire [2:0] q = i / i; assign y = right & q[0];", 20, "is violated"),
    ("wire open; assign y = right & (open | !open);", 20, "is violated"),
    ("wire n; INV a(.A(right), .Y(n)); assign n = 1'b0; assign y = right;", 1, "driving constant bits"),
    ("wire n; INV a(.A(right), .Y(n)), b(.A(n), .Y(n)); assign y = right;", 1, "'n' has several drivers"),
    ("wire open; assign y = open; assign y = right;", 1, "'y' has several drivers"),
    ("assign i[2] = 1'b0; assign y = v[i];", 1, "'i[2]' has several drivers"),
    ("UNKNOWN a(.Y(y)); assign y = right;", 1, "no model of the cell type 'UNKNOWN'"),
    ("(* init = 1'b0 *) wire q; DFF a(.CK(clk), .D(q), .Q(q)); assign y = right ^ q;", 20, "is violated"),
]  # fmt: skip


@pytest.mark.parametrize(("body", "status", "said"), OPEN_VALUES)
def test_what_verilog_leaves_open_stays_open(prove, bench, body, status, said):
    done = prove(bench, f"{PORTS}{body}\nendmodule\n", *LIBRARY)
    assert done.status == status and said in done.output and "Warning" not in done.output


def test_a_netlist_must_have_the_monitors_name_and_ports(prove, bench):
    netlist = f"{PORTS}assign y = right; endmodule"
    assert "has no module 'top'" in prove(bench, netlist.replace("top", "other")).error
    assert "has no input 'i' of 3 bits" in prove(bench, netlist.replace("[2:0] i", "[1:0] i")).error
    assert "stdcells.v:" in (said := prove(bench, netlist, OSU018_MODELS).error) and "--liberty" in said
    assert "-reset is for sources" in prove(bench, netlist, "--reset", "clk").error


def test_an_output_that_the_source_leaves_at_x_may_be_anything(prove):
    monitor = PICK.replace("output y", "output y, output w").replace(
        "endmodule", "assign w = v[i]; endmodule"
    )
    netlist = PORTS.replace("output y", "output y, w") + "assign y = right, w = {}; endmodule"
    assert prove(monitor, netlist.format("right ^ i[2]")).status == 0
    assert "'w' differs" in prove(monitor, netlist.format("right ^ i[1]")).error


def test_sources_in_several_files_and_a_control_with_no_port(synthctl, tmp_path):
    (tmp_path / "top.sv").write_text(
        "module top(input a, output y); (* synthctl_control *) wire c; assign y = !c; rule r(a, c); endmodule"
    )
    (tmp_path / "rule.sv").write_text("module rule(input a, c); always @* assert (c == a); endmodule")
    (tmp_path / "cells.v").write_text("module NOT(input A, output Y); assign Y = !A; endmodule")
    (tmp_path / "list.f").write_text("top.sv")
    for body, status in (("wire c = a; NOT n(c, y);", 0), ("NOT n(a, y);", 0), ("assign y = a;", 20)):
        (tmp_path / "gates.v").write_text(f"module top(input a, output y); {body} endmodule")
        first = ["-f", "list.f"] if status else ["top.sv"]
        done = synthctl("prove", *first, "rule.sv", "gates.v", "cells.v")
        assert done.status == status and "Counted in the source: 1 assertion" in done.stderr


def test_a_control_with_no_net_may_be_chosen_otherwise_than_ours(prove):
    monitor = (
        "module top(input clk, rst, a, output reg [1:0] q); (* synthctl_control *) wire [1:0] c;\n"
        "always @(posedge clk) q <= rst ? 0 : c; always @* if (!rst) assert (^c == a); endmodule"
    )
    netlist = "module top(input clk, rst, a, output reg [1:0] q); always @(posedge clk) q <= {}; endmodule"
    for step, status in (("rst ? 0 : {q[0], a ^ q[0]}", 0), ("rst ? 0 : {q[0], a}", 20)):
        assert prove(monitor, netlist.format(step), "--reset", "rst").status == status


def test_a_netlist_cannot_know_a_ghost_by_taking_its_name(prove):
    body = "reg was; always @(posedge clk) was <= a;"
    ports = "module top(input clk, a, (* synthctl_control *) output y);"
    monitor, netlist = (
        f"{ports} {body} {x}; endmodule" for x in ("assert final (y == was)", "assign y = was")
    )
    assert prove(monitor, netlist).status == 0
    assert "is violated in cycle 0" in prove(monitor, netlist, "--ghost", "was").error


def test_a_strong_wait_may_end_later_than_in_our_own_controller(prove):
    monitor = (
        "module top(input clk, rst, a, (* synthctl_control *) output y);\n"
        "served: assert property (@(posedge clk) disable iff (rst) a |-> s_eventually y); endmodule"
    )
    netlist = "module top(input clk, rst, a, output y); reg [2:0] n; always @(posedge clk) n <= n + {};"
    netlist += " assign y = &n; endmodule"
    assert prove(monitor, netlist.format(1), "--reset", "rst").status == 0
    done = prove(monitor, netlist.format(2), "--reset", "rst")
    assert done.status == 20 and "'served' is violated" in done.error and "outlasts 64 cycles" in done.error


def test_assumptions_that_cannot_be_kept_prove_nothing(prove):
    monitor = PICK.replace("endmodule", "always @* assume (i > 7); endmodule")
    assert "No environment can keep" in prove(monitor, f"{PORTS}assign y = 0; endmodule").error


def test_a_recoded_register_with_no_reset_is_refuted_only_if_no_start_explains_it(prove):
    one_hot = OTHER_RING.format(3, "{code[2:0], code[3]}", "code[0]", "code[2]")
    assert prove(RING, one_hot).status == 20
    gray = OTHER_RING.format(1, "{code[0], !code[1]}", "code == 0", "code == 3")
    done = prove(RING, gray)
    assert done.status == 30 and "right only for some values of 'state'" in done.error
    done = prove(RING, gray, "--warn")
    assert done.status == 0 and "keep every assertion, but their other outputs are not proved" in done.stderr


def test_the_invariant_makes_one_step_of_the_proof_and_a_false_one_is_ignored(prove, synthctl, tmp_path):
    (tmp_path / "timer.sv").write_text(TIMER)
    arguments = ["timer.sv", "--reset", "rst", "--effort", 0, "--testbench", "b.v", "-o", "cells.v"]
    assert "by one induction step" in synthctl("run", *arguments, *LIBRARY, check=True).stderr
    bench, gates = tmp_path / "b.v", (tmp_path / "cells.v").read_text()
    assert "by one induction step" in prove(bench, gates, *LIBRARY).stdout
    false = '// synthctl hint {"invariant": {"reads": [], "gates": [], "outputs": [0]}, "built": []}\n'
    bench.write_text(re.sub("// synthctl hint .*\n", "", bench.read_text()) + false)
    assert "by model checking" in prove(bench, gates, *LIBRARY).stdout
    assert (
        prove(bench, "module top(input clk, rst, go, output done); assign done = 0; endmodule").status == 20
    )


def test_a_fault_too_deep_to_find_is_undecided(prove, bench):
    late = "reg [39:0] n = 0; always @(posedge clk) n <= n + 1; assign y = right ^ &n; endmodule"
    done = prove(bench, PORTS + late, "--timeout", 1)
    assert (done.status, done.error) == (
        30,
        "The netlist was neither proved nor refuted in 1 s.\nRaise --timeout.",
    )


def test_no_mutant_is_proved_that_yosys_refutes(tmp_path):
    found = list(outcomes(range(len(MUTATIONS)), tmp_path, ["handshake"]))
    assert sum(is_refuted for *_, is_refuted in found) >= 3
    assert not [each for each in found if each[1] in ("proved", "undecided") and each[2]]
