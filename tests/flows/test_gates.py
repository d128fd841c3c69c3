"""From the controller to gates: a plain `synth` keeps it safe, and every shipped flow proves its cells."""

import re

import pytest

from flows.making import Make
from synthctl.support.files import flows_folder

FLOWS = flows_folder()
DEMO = FLOWS / "cells" / "demo.lib"
# Neither register needs a reset as it is written. Recoded, or moved behind the ROM, each would.
UNRESET = """\
module top(input clk, step, input [1:0] a, output red, green, output reg [1:0] address, output [2:0] word,
           (* synthctl_control *) output y);
  (* fsm_encoding = "auto" *) reg [1:0] state;
  always @(posedge clk) if (step) case (state) 0: state <= 1; 1: state <= 2; 2: state <= 3; 3: state <= 0; endcase
  assign red = state == 0, green = state == 2;
  reg [2:0] rom [0:3];
  initial begin rom[0] = 1; rom[1] = 2; rom[2] = 4; rom[3] = 1; end
  always @(posedge clk) address <= a;
  assign word = rom[address];
  always @* assert (!(red && green) && word != 0 && y != step);
endmodule
"""  # noqa: E501
PARENT = """\
module chip(input clk, step, input [1:0] a, output safe);
  wire red, green; wire [2:0] word; wire [1:0] address;
  top inner(clk, step, a, red, green, address, word, );
  assign safe = !(red && green) && word != 0;
endmodule
"""
IS_SAFE = "hierarchy -top chip; proc; flatten; opt_clean; sat -verify -seq 3 -prove safe 1"
# Right on an FPGA, but standard cells lose the initial value.
LEANING = """\
module top(input clk, output reg [1:0] hot = 1, (* synthctl_control *) output y);
  always @(posedge clk) hot <= {hot[0], hot[1]};
  always @* assert (hot != 0 && y == hot[0]);
endmodule
"""


@pytest.fixture(autouse=True)
def sources(tmp_path):
    for name, text in {"unreset.sv": UNRESET, "chip.v": PARENT, "leaning.sv": LEANING}.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "cells.lib").symlink_to(DEMO)


def test_a_plain_synth_adds_no_start_state(yosys):
    synth = f"read_verilog chip.v; synth -flatten -top chip -noabc; {IS_SAFE}; design -reset"
    yosys(
        f"read_synthctl -rtl rtl.v unreset.sv; write_verilog -noattr bare.v; {synth}; "
        f"read_verilog rtl.v; {synth}; read_verilog bare.v; {synth}"
    )


def test_synth_would_add_them_to_the_source_itself(system_yosys):
    script = "read_verilog -sv unreset.sv; chformal -remove; read_verilog chip.v; synth -flatten -top chip"
    assert "proof did fail" in system_yosys(f"{script}; {IS_SAFE}", check=False).output


@pytest.mark.parametrize("script", ["liberty.ys", "ice40.ys"])
def test_a_script_proves_a_module_inside_a_larger_design(yosys, script):
    done = yosys(
        f"read_synthctl -testbench bench.v unreset.sv; read_verilog chip.v; hierarchy -top chip; "
        f"script {FLOWS}/{script}; select -assert-none t:top t:$* synthctl_*",
        quiet=False,
    )
    assert "PROVED" in done.stdout and not re.search("not proved|tri-state logic at", done.output)


def test_a_script_says_when_it_has_nothing_to_prove(embedded_yosys):
    script = "read_verilog chip.v; synthctl -prove; read_synthctl unreset.sv; synth -flatten -top chip -noabc"
    said = embedded_yosys(f"{script}; synthctl -prove").output
    assert "this run has read no monitor" in said and "has no such module any more" in said


def test_refuted_gates_are_an_error_and_leave_no_netlist(synthctl, system_yosys, tmp_path):
    done = synthctl("run", "leaning.sv", "--liberty", DEMO, "-o", "gates.v", "--vcd", "failure.vcd")
    assert done.status == 20 and "fails its proof" in done.error and (tmp_path / "failure.vcd").exists()
    for script in (
        f"tcl {FLOWS}/liberty.tcl cells.lib gates.v leaning.sv",
        f"read_synthctl leaning.sv; script {FLOWS}/liberty.ys; write_verilog gates.v",
        f"read_synthctl leaning.sv; setattr -unset init; script {FLOWS}/ice40.ys; write_verilog gates.v",
    ):
        assert "fails its proof" in system_yosys(script, check=False).error
    assert not (tmp_path / "gates.v").exists()
    (tmp_path / "Makefile").write_text(f"SYNTHCTL_MONITOR = leaning.sv\ninclude {FLOWS}/synthctl.mk\n")
    assert "fails its proof" in Make(tmp_path)("synthctl-gates", check=False).error
    assert {path.name for path in tmp_path.glob("build/leaning/*.v")} == {"controller.v", "testbench.v"}


def test_gates_that_cannot_be_proved_are_a_warning(synthctl, tmp_path):
    (tmp_path / "m.sv").write_text(
        "module top(input clk, a, output reg q, (* synthctl_control *) output y); wire gated = clk & a;\n"
        "always @(posedge gated) q <= !q; always @* assert (y != a); endmodule"
    )
    said = synthctl("run", "m.sv", "--liberty", DEMO, "-o", "gates.v", check=True).stderr
    assert "Warning: The gates of 'top' keep every assertion, but their other outputs are not proved" in said
    assert "PROVED" not in said and "DFF" in (tmp_path / "gates.v").read_text()
