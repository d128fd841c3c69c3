"""The RTL that is written: its header, its names, its lint, and that it still means the same."""

from conftest import Program

MONITOR = """\
module top(input clk, rst, input [2:0] at, input [3:0] req, output reg [0:1] phase, output [4:0] carry,
           output reg [2:0] count, output [3:0] word, (* synthctl_control *) output [3:0] gnt);
  reg [3:0] log [0:3];
  always @(posedge clk) begin
    count <= rst ? 0 : count + (req && at);
    log[at] <= req;
    case (phase) 0: phase <= 1; 1: phase <= 3; default: phase <= 0; endcase
  end
  assign word = log[count], carry[0] = req[at];
  for (genvar i = 0; i < 4; i = i + 1) assign carry[i + 1] = carry[i] & req[i];
  always @* assert (gnt == (req & -req) || (phase == 2 && `LAX));
endmodule
"""


def lint(folder):
    return Program(["verilator", "--lint-only"], folder)("rtl.v").output


def test_the_rtl_has_a_header_the_users_names_and_no_lint(yosys, tmp_path):
    (tmp_path / "my monitor.sv").write_text(MONITOR)
    script = 'read_synthctl -D LAX=0 -reset rst -effort 0 -j 1 -rtl rtl.v "my monitor.sv"'
    assert "PROVED" in yosys(f"{script}; delete top; read_verilog rtl.v; synthctl -prove", quiet=False).stdout
    text = (tmp_path / "rtl.v").read_text()
    assert "// Source:  'my monitor.sv'\n// Options: -D LAX=0 -reset rst -effort 0\n" in text
    assert "reg [2:0] count;" in text and "reg [3:0] log [" in text and "src" not in text
    assert lint(tmp_path) == "" and "UNOPTFLAT" not in text and "WIDTH" not in text


def test_registers_with_set_and_reset_keep_their_bits_in_order(yosys, tmp_path):
    (tmp_path / "m.sv").write_text(
        "module top(input clk, rst, set, input [2:0] d, output reg [0:2] up = 1, output reg [4:2] high,\n"
        "           (* synthctl_control *) output y);\n"
        "  always @(posedge clk, posedge rst, posedge set)\n"
        "    if (rst) {up, high} <= 6'o13; else if (set) {up, high} <= ~0; else {up, high} <= {d, up};\n"
        "  always @* assert (y == high[2]);\n"
        "endmodule\n"
    )
    done = yosys(
        "read_verilog -formal -sv m.sv; synthctl -rtl rtl.v -testbench bench.v; design -reset; "
        "read_verilog rtl.v; synthctl -prove; scratchpad -set synthctl.testbench bench.v; synthctl -prove",
        quiet=False,
    )
    assert done.stdout.count("PROVED") == 2 and lint(tmp_path) == ""
