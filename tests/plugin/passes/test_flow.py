"""The pass inside a Yosys script: what it changes, what it leaves alone, and what it reports."""

import json
import re

import pytest

from plugin.writing_rtlil import write_rtlil

PROVE = (
    "proc; flatten; memory_collect; memory_map; async2sync; sat -verify -seq 8 -set-assumes -prove-asserts"
)
DESIGN = """`define SEVEN 7
(* blackbox *) module ip(input a, output y); endmodule
(* keep_hierarchy *) module rule #(parameter INVERT = 0) (input given, input wanted);
  always @* begin
    assert (given == (wanted ^ INVERT));

    assert (given || !INVERT);
  end
endmodule
module wrapper(input given, input wanted);
  rule #(.INVERT(1)) inner(given, wanted);
endmodule
module hopeless(input go, (* synthctl_control *) input ok);
  wrapper outer(ok, go);
endmodule
module echo #(parameter W = 1) (input clk, (* synthctl_control *) input pong, input ping, output pad);
  rule copy(pong, ping);
  assign pad = ping ? clk : 1'bz;
endmodule
"""


def chip(connections, body=""):
    return f"module chip(input clk, input a, output y, output z);\n echo {connections};\n{body}\nendmodule\n"


@pytest.fixture
def read(tmp_path):
    def write(text):
        (tmp_path / "d.sv").write_text(text)
        return "read_verilog -formal -sv d.sv"

    return write


def modules(path):
    return dict(re.findall(r"^module (\S+)\n(.*?)^end$", path.read_text(), re.M | re.S))


def test_only_the_selected_module_changes(yosys, read, tmp_path):
    (tmp_path / "later.v").write_text("module later(output [2:0] y); assign y = `SEVEN; endmodule")
    yosys(
        f"{read(DESIGN + chip('u(clk, y, a, z)', 'ip other(a, );'))}; hierarchy -top chip; "
        f"{write_rtlil(yosys.host)} before.il; select echo; "
        "synthctl -report r.json; select -assert-none % chip %i; select -clear; "
        f"{write_rtlil(yosys.host)} after.il; "
        "select -assert-count 1 A:top w:y %i; select -assert-count 1 echo/o:pong; "
        "select -assert-none echo/t:$assert echo/t:$check echo/t:rule echo/a:synthctl_control; "
        "read_verilog later.v; tribuf echo; select -assert-count 1 echo/t:$tribuf; "
        "cd echo; delete t:$tribuf; sat -verify -prove pong ping"
    )
    before, after = modules(tmp_path / "before.il"), modules(tmp_path / "after.il")
    assert [name for name in before | after if before[name] != after[name]] == ["\\echo"]
    assert re.search(r'attribute \\src "d.sv:16\.\S+"\n  wire output 2 \\pong\n', after["\\echo"])
    report = json.loads((tmp_path / "r.json").read_text())
    assert report["ports"][1] == {"name": "pong", "width": 1, "direction": "output"}
    expected = {"format": 1, "verdict": "realizable", "module": "echo", "controls": ["pong"], "clock": None}
    assert expected.items() <= report.items()
    assert (report["controller"]["ands"], report["controller"]["depth"]) == (0, 0)
    assert {"lower", "splice", "total"} <= report["seconds"].keys()


def test_an_unrealizable_monitor_leaves_the_design_as_it_was(yosys, read, tmp_path):
    yosys(
        f"{read(DESIGN)}; {write_rtlil(yosys.host)} before.il; "
        "cd hopeless; synthctl -expect unrealizable -report r.json; "
        f"select -assert-count 1 go; cd ..; {write_rtlil(yosys.host)} after.il"
    )
    assert modules(tmp_path / "before.il") == modules(tmp_path / "after.il")
    assert json.loads((tmp_path / "r.json").read_text())["core"] == ["d.sv:5", "d.sv:7"]


def test_a_black_box_beside_the_only_module_stays(yosys, read):
    text = "(* blackbox *) module ip(input a); endmodule module top(input controllable_c, output bad);"
    yosys(f"{read(text + 'assign bad = controllable_c; endmodule')}; synthctl; select -assert-count 1 =ip/a")


def test_odd_names_and_strings_come_back_intact(yosys, tmp_path):
    (tmp_path / "caf\u00e9 1.sv").write_text(
        'module \\a;b (input \\x"y , (* synthctl_control, note = "\\\\303 \\"\u00e9\\"" *) input \\c[0] );\n'
        '  always @* assert (\\c[0] != \\x"y );\nendmodule\n'
    )
    yosys(
        f'read_verilog -formal -sv "caf\u00e9 1.sv"; '
        f"{write_rtlil(yosys.host)} before.il; synthctl; {write_rtlil(yosys.host)} after.il"
    )
    before, after = (set((tmp_path / name).read_text().split("\n")) for name in ("before.il", "after.il"))
    strings = {line for line in after if line.endswith('"')}
    assert strings <= before and any("note" in line for line in strings)
    assert "  wire output 2 \\c[0]" in after


def test_a_loop_through_the_parent_is_refused(yosys, read):
    done = yosys(f"{read(DESIGN + chip('u(clk, y, a & !y, z)'))}; synthctl echo", check=False)
    assert done.error == (
        "d.sv:16: The controller would close a combinational loop: it reads 'ping', "
        "which 'chip' computes from the control 'pong'.\nGive -late ping, or put a flip-flop on that path."
    )


@pytest.mark.parametrize(
    ("text", "command", "message"),
    [
        (
            chip("u(clk, a, a, z)"),
            "synthctl echo",
            "d.sv:16: The control 'pong' becomes an output, but 'chip' drives it too.\n"
            "Connect it to a wire that nothing else drives.",
        ),
        (
            chip("#(.W(2)) u(clk, y, a, z)"),
            "synthctl echo",
            "d.sv:21: 'u' sets parameters of 'echo', and a controller holds for one set of values.\n"
            "Run 'hierarchy' first, then select the module that it derives: synthctl $paramod*echo*",
        ),
        (
            "",
            "synthctl",
            "Each of 'echo' and 'hopeless' could be the monitor.\n"
            "Name it, as in 'synthctl MODULE', or run 'hierarchy -top MODULE' first.",
        ),
        (
            "",
            "synthctl absent",
            "No module is selected.\nRead the monitor first, and check its name with 'ls'.",
        ),
        ("", "synthctl -expect unrealizable echo", "'echo' is realizable, but -expect says unrealizable."),
        (
            "",
            "design -reset; read_verilog -formal -sv -defer d.sv; synthctl *echo",
            "'echo' is not elaborated yet.\nRun 'hierarchy -top echo' first.",
        ),
    ],
)
def test_misplaced_monitors(system_yosys, read, text, command, message):
    assert system_yosys(f"{read(DESIGN + text)}; {command}", check=False).error == message


def test_a_derived_module_with_a_flip_flop_in_the_loop_is_accepted(yosys, read):
    text = DESIGN + chip("#(.W(2)) u(clk, y, r, z)", "reg r; always @(posedge clk) r <= !y;")
    yosys(f"{read(text)}; hierarchy -top chip; synthctl $paramod*echo*; proc; flatten; check -assert chip")


STOCK = """
module shelf(input clk, input rst_n, input [1:0] slot, input take, output low);
  (* synthctl_control *) wire [1:0] refill;
  reg [1:0] stock [0:3];
  reg [1:0] last;
  integer i;
  initial for (i = 0; i < 4; i = i + 1) stock[i] = i;
  assign low = stock[slot] == 0;
  always @(posedge clk) if (take) stock[slot] <= refill;
  always @(posedge clk or negedge rst_n)
    if (!rst_n) last <= 0;
    else begin
      last <= slot;
      rotates: assert (refill == stock[last] + 2'd1);
      cover (low);
    end
endmodule
module top(input clk, input rst_n, input [1:0] slot, input take, output low);
  shelf s(clk, rst_n, slot, take, low);
endmodule
"""


@pytest.mark.parametrize("before", ["", "prep -flatten", "synth -run :fine"])
def test_controls_at_depth_read_memories_and_reset_flip_flops(yosys, read, before):
    yosys(
        f"{read(STOCK)}; hierarchy -top top; {before}; synthctl -effort 0 -keep-props; design -save closed; "
        f"chformal -cover -remove; {PROVE} top; design -load closed; "
        "chformal -remove; synth -flatten -top top; check -assert"
    )


def test_a_monitor_read_by_slang(embedded_yosys, tmp_path):
    (tmp_path / "d.sv").write_text(
        "typedef struct packed { logic valid; logic [1:0] id; } request_t;\n"
        "module top(input logic clk, rst_n, input request_t req,\n"
        "  (* synthctl_control *) output logic [1:0] id);\n"
        "  logic [1:0] held;\n"
        "  always_ff @(posedge clk or negedge rst_n) if (!rst_n) held <= '0;\n"
        "    else if (req.valid) held <= req.id;\n"
        "  always_ff @(posedge clk) same: assert (id == held);\n"
        "endmodule\n"
    )
    embedded_yosys(f"read_synthctl -slang -keep-props -resetn rst_n -report r.json d.sv; {PROVE}")
    report = json.loads((tmp_path / "r.json").read_text())
    assert report["clock"] == {"name": "clk", "edge": "rising"}
    assert report["resets"] == [{"name": "rst_n", "active": 0}]


def test_a_time_out_is_an_error_with_a_report(system_yosys, read, tmp_path):
    script = f"{read(STOCK)}; hierarchy -top top; synthctl -timeout 0.0001 -report r.json"
    assert system_yosys(script, check=False).error.startswith(
        "The verdict on 'top' is unknown: the search met its -timeout.\n"
        "Raise the limit, or make the monitor smaller."
    )
    assert {"verdict": "unknown", "limit": "timeout"}.items() <= json.loads(
        (tmp_path / "r.json").read_text()
    ).items()
