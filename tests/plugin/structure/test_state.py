"""Ghost state, the controller's own flip-flops, Moore controls and -depth, as a designer meets them."""

import json
import re

import pytest

from flows.making import OSU018

ARBITER = """\
module counter(input clk, clear, {inner} output reg [1:0] age);
  always @(posedge clk) age <= clear ? 0 : age + 1'b1;
endmodule
module top(input clk, rst, input [3:0] req, (* synthctl_control *) output [3:0] gnt);
  wire [3:0] waiting = req & ~gnt, overdue;
  {more}
  for (genvar i = 0; i < 4; i = i + 1) begin : client
    wire [1:0] age;
    {outer} counter u(clk, rst || !waiting[i], age);
    assign overdue[i] = age == 3 && waiting[i];
  end
  always @* if (!rst) begin
    exclusive: assert ((gnt & (gnt - 1'b1)) == 0);
    asked:     assert ((gnt & ~req) == 0);
    in_time:   assert (overdue == 0);
  end
endmodule
"""
POINTER = """(* synthctl_control *) wire [1:0] next;
  reg [1:0] pointer;
  always @(posedge clk) pointer <= rst ? 0 : next;"""
GHOST = "(* synthctl_ghost *)"
ECHO = """\
module top(input clk, rst, a, (* synthctl_control *) output c{port});
  (* synthctl_ghost *) reg was;
  always @(posedge clk) was <= !rst && a;
  {more}
  always @* if (!rst) assert ({rule});
endmodule
"""
PROVE = "proc; async2sync; sat -verify -seq 9 -set-at 1 rst 1 -prove-skip 1 -prove-asserts"


def arbiter(inner="", outer="", more=""):
    return ARBITER.format(inner=inner, outer=outer, more=more)


def echo(rule="c == was", more="", port=""):
    return ECHO.format(rule=rule, more=more, port=port)


@pytest.fixture
def run(synthctl, tmp_path):
    def run(source, *options):
        (tmp_path / "m.sv").write_text(source)
        done = synthctl("run", "m.sv", "--reset", "rst", "-o", "out.v", "--report", "r.json", *options)
        done.report = json.loads((tmp_path / "r.json").read_text()) if done.status != 1 else None
        done.verilog = (tmp_path / "out.v").read_text() if done.status == 0 else None
        return done

    return run


@pytest.mark.parametrize(
    ("read", "source"),
    [
        ("read_synthctl {} m.sv", arbiter(outer=GHOST, more=POINTER)),
        ("read_synthctl {} -ghost client*.u m.sv", arbiter(more=POINTER)),
        ("read_verilog -formal -sv m.sv; hierarchy -top top; synthctl {}", arbiter(GHOST, "", POINTER)),
        ("read_verilog -formal -sv m.sv; hierarchy -top top; synthctl {}", arbiter("", GHOST, POINTER)),
    ],
    ids=["instance", "option", "register-read-by-yosys", "instance-read-by-yosys"],
)
def test_ghosts_never_reach_the_gates_and_the_declared_pointer_does(yosys, tmp_path, read, source):
    (tmp_path / "m.sv").write_text(source)
    options = "-reset rst -stateless -effort 0 -keep-props"
    gates = "synth; select -assert-count 2 t:*DFF*; select -assert-any w:pointer"
    done = yosys(f"{read.format(options)}; hierarchy -top top; {PROVE}; chformal -remove; {gates}")
    assert "Warning" not in done.output


def test_own_flip_flops_are_named_and_their_gates_are_proved(run):
    done = run(arbiter(), "--liberty", OSU018)
    assert done.report["own_flip_flops"] == 2 and done.report["controller"]["flip_flops"] == 0
    assert "0 flip-flops kept from the monitor, 2 of its own (synthctl_slot)" in done.output
    assert re.search(r"Method: .*one rotating slot", done.output) and "PROVED" in done.output
    assert done.verilog.count("DFFPOSX1") == 2


def test_own_flip_flops_follow_an_asynchronous_reset(yosys, tmp_path):
    source = arbiter().replace("clk, clear,", "clk, rst, clear,").replace("u(clk, rst ||", "u(clk, rst,")
    source = source.replace("(posedge clk) age", "(posedge clk, posedge rst) if (rst) age <= 0; else age")
    (tmp_path / "m.sv").write_text(source)
    said = yosys(f"read_synthctl -reset rst -effort 0 -keep-props m.sv; stat; {PROVE}", quiet=False).output
    assert "2 of its own" in said and "$_DFF_PP0_" in said


@pytest.mark.parametrize("options", [["--stateless"], ["--verilog", "alone.v"]])
def test_a_combinational_controller_is_kept_when_asked_for(run, options):
    done = run(arbiter(), "--effort", "0", *options)
    assert done.report["own_flip_flops"] == 0 and "synthctl_slot" not in done.verilog


def test_a_search_that_fails_for_lack_of_sight_gives_no_verdict(run):
    done = run(echo(), "--stateless")
    assert (done.status, done.report["verdict"]) == (30, "unknown")
    assert "no controller was found that reads none of 'was', though one that reads everything" in done.error


def test_a_game_that_is_lost_in_full_sight_is_unrealizable(run):
    assert run(echo("c == was && c == a")).status == 20


def test_a_register_that_no_property_reads_stands_in_for_a_ghost(run):
    done = run(echo(more="reg low; always @(posedge clk) low <= rst || !a;"))
    assert "1 flip-flop kept from the monitor (low)" in done.output


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (echo(more="assign o = was;", port=", output o"), [], "m.sv:2: 'was' is marked as a ghost, but an"),
        (echo(), ["--ghost", "wass"], "in 'top'.\nDid you mean 'was'?"),
        (echo(), ["--method", "sl"], "A named -method or -region cannot keep to ghost state"),
        (echo(port=", (* synthctl_moore *) input b"), [], "m.sv:1: 'b' is marked synthctl_moore, but is not"),
    ],
    ids=["built", "no-match", "method", "no-control"],
)
def test_refusals(run, source, options, message):
    done = run(source, *options)
    assert done.status == 1 and message in done.error


MIXED = """\
module top(input clk, rst, a, (* synthctl_control, synthctl_moore *) output slow,
           (* synthctl_control *) output quick);
  reg was;
  always @(posedge clk) was <= !rst && a;
  always @* if (!rst) assert (quick == a && ({}));
endmodule
"""


def test_a_moore_control_reads_no_input_while_another_does(run):
    said = run(MIXED.format("slow == was || slow == a")).output
    assert "slow reads was\n" in said and "quick reads a\n" in said
    done = run(MIXED.format("slow == a"))
    assert done.status == 30 and "keeps 'slow' off the inputs" in done.error


PRIORITY = """\
module top(input rst, input [15:0] req, (* synthctl_control *) output [15:0] gnt);
  always @* assert (gnt == (req & -req));
endmodule
"""


def test_depth_is_kept_or_the_best_is_named(run):
    assert run(PRIORITY, "--effort", "0").report["controller"]["depth"] > 5
    assert run(PRIORITY, "--effort", "0", "--depth", "5").report["controller"]["depth"] <= 5
    done = run(PRIORITY, "--effort", "0", "--depth", "3")
    assert done.status == 30 and re.search(r"within -depth 3: the best has [45] levels", done.error)


FACTORS = """\
module top(input clk, rst, input [31:0] a, b, (* synthctl_control *) output [31:0] x, y);
  reg [63:0] product;
  always @(posedge clk) product <= rst ? 0 : a * b;
  always @* if (!rst) factors: assert (x * y == product);
endmodule
"""


def test_a_time_out_says_where_the_search_was_and_what_to_try(run):
    done = run(FACTORS, "--timeout", "3", "--allow-vacuous")
    assert done.status == 30 and re.search(r"'bdd' was \w+ing", done.error)
    assert "The most state is in 'product' (64 bits).\nThe most is read by 'factors'" in done.error
    assert "Try: -ignore one of those properties" in done.error


def test_own_flip_flops_come_back_from_the_cache_and_appear_in_the_rtl(run, synthctl, tmp_path):
    options = ["--effort", "0", "--cache", "cache", "--trace", "trace.json"]
    first, second = run(arbiter(), *options), run(arbiter(), *options)
    assert '"member": "cache"' in (tmp_path / "trace.json").read_text()
    assert first.verilog == second.verilog and second.report["own_flip_flops"] == 2
    assert "PROVED" in synthctl("prove", "m.sv", "out.v", "--reset", "rst").stdout
