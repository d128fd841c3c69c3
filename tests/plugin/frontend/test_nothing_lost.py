"""Each property and role of the source arrives in the game, or the run ends at its line."""

import pytest

from plugin.frontend.sources import PORTS, game_of, refusal
from synthctl_engine import Options, synthesize

CLASH = "assert (!y)"
"""With `assert (y)`, which every monitor here has, it makes the game lost."""
HIDING_PLACES = {
    "pragma": f"\n// pragma translate_off\nalways @* {CLASH};\n// pragma translate_on\n",
    "synopsys": f"\n/* synopsys translate_off */ always @* {CLASH}; /* synopsys translate_on */",
    "ifndef": f"\n`ifndef SYNTHESIS\nalways @* {CLASH};\n`endif\n",
    "action": f'always @* {CLASH} else $error("no");',
    "deferred": "assert final (!y);",
    "task": f"task t; {CLASH}; endtask always @* t;",
    "function": f"function f(input y); {CLASH}; f = y; endfunction wire w = f(y);",
    "loops": (
        "for (genvar i = 0; i < 2; i++) begin : g always @* for (int k = 0; k < 2;"
        f" k++) if (i & k) l: {CLASH}; end"
    ),
    "initial": f"initial {CLASH};",
    "bind": f"module c(input y); always @* {CLASH}; endmodule bind top c u(y);//top\n",
    "bind_in_a_module": (
        f"module c(input y); always @* {CLASH}; endmodule module binds; bind top c u(y); endmodule//top\n"
    ),
    "checker": f"checker c(logic y); always_comb {CLASH}; endchecker//top\nc u(y);",
    "interface": f"interface c(input y); always @* {CLASH}; endinterface//top\nc u(y);",
    "second_instance": f"module c(input y); always @* {CLASH}; endmodule//top\nc u(1'b0), v(y);",
    "upward_name": "module c; always @* assert (!top.y); endmodule//top\nc u();",
    "bad_assignment": "wire w; (* synthctl_bad *) assign w = y;",
    "bad_member": "struct packed {(* synthctl_bad *) logic w; logic v;} s; assign s = {y, 1'b1};",
    "bad_in_a_block": "always @* begin (* synthctl_bad *) logic w; w = y; end",
    "bad_redeclared": (
        "module c(y, w); input y; (* synthctl_bad *) output w; wire w = y; endmodule//top\nc u(y, );"
    ),
}


def verdict(text, folder):
    return synthesize(game_of(text, folder), Options(jobs=1, effort=0)).verdict


@pytest.mark.parametrize("place", HIDING_PLACES)
def test_a_rule_counts_wherever_it_stands(tmp_path, place):
    above, _, body = HIDING_PLACES[place].rpartition("//top")
    text = f"{above}\nmodule top{PORTS} always @* assert (y); {body} endmodule"
    assert verdict(text, tmp_path) == "unrealizable"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"module top{PORTS} always @* assert (y); if (0) always @* {CLASH}; endmodule", "realizable"),
        (
            "module top(a, y); (* synthctl_late *) input a; wire a; (* synthctl_control *) output y;"
            " always @* assert (y == a); endmodule",
            "unrealizable",
        ),
        (
            "module top((* synthctl_late *) input b, a, (* synthctl_control *) output y);"
            " always @* assert (y == a); endmodule",
            "unrealizable",
        ),
        (
            "typedef struct packed {logic p, q;} two; module top((* synthctl_late *) input two a,"
            " (* synthctl_control *) output two y); always @* assert (y.q == a.p); endmodule",
            "unrealizable",
        ),
        (
            f"module top{PORTS} wire lane[0:2]; for (genvar i = 0; i < 3; i++) assign lane[i] = 1;"
            " always @* assert (y == lane[{a, rst}]); endmodule",
            "unrealizable",
        ),
        (
            f"module top{PORTS} default disable iff (rst); always @* assert (y == !rst);"
            " assert property (@(posedge clk) y); endmodule",
            "realizable",
        ),
        (
            f"module top{PORTS} reg r = 0; always @(posedge clk, posedge rst, posedge a)"
            " if (rst) r <= 0; else if (a) r <= 1; else r <= !r; always @* assert (y == r); endmodule",
            "realizable",
        ),
    ],
    ids=[
        "dead_branch",
        "redeclared_port",
        "list_of_ports",
        "struct_port",
        "out_of_range",
        "default_disable",
        "set",
    ],
)
def test_verdicts(tmp_path, text, expected):
    assert verdict(text, tmp_path) == expected


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (
            "task t; (* synthctl_bad *) reg w; w = y; endtask always @* t;",
            "'synthctl_bad' stands where it marks no",
        ),
        (
            f"task never_called; {CLASH}; endtask class k; task t; {CLASH}; endtask endclass final {CLASH};",
            "'final' block",
        ),
        (f"initial begin #5; {CLASH}; end", "A delay or a wait inside a block"),
        (
            "logic r; initial begin r = 0; @(posedge clk); r = 1; end always @* assert (r);",
            "set after a delay",
        ),
        ("struct packed {logic signed [2:0] v;} w = 7; initial w.v >>>= 1;", "would lose the sign"),
        ("bind top missing u(y);", "'missing', which the files do not define"),
        ('if (1) $error("too few lanes");', "too few lanes"),
        ('initial if (2 > 1) $fatal(1, "no");', "The design calls $fatal at its start"),
        ("top2 u(.gnat(y)); endmodule module top2(input grant);", "Port 'gnat' does not exist"),
        ("logic r = a; always @* assert (r);", "takes this value only once"),
        ("logic r; initial r = a; always @* assert (r);", "An initial value that is not constant"),
        ("wire [9_999_999:0] w = a; always @* assert (w);", "This has 10,000,000 bits"),
        ("logic [1:0] i; logic w; always @* for (i = 0; i < 4; i++) w = a;", "This loop has not ended"),
        ("logic w; always @(posedge clk or posedge rst) w <= a;", "not clear which is the clock"),
        (
            "logic w; always @(posedge clk) begin w = a; w <= !w; end always @* assert (w);",
            "previous blocking",
        ),
    ],
)
def test_a_refusal_names_its_line(tmp_path, line, message):
    said = refusal(f"module top{PORTS}\nalways @* assert (y);\n{line}\nendmodule", tmp_path)
    assert said.startswith(f"{tmp_path}/m.sv:3: ")
    assert message in said


def test_the_summary_counts_the_source(yosys, tmp_path):
    rules = "for (genvar i = 0; i < 3; i++) always @* assert (y == a); always @* assume (!rst);"
    (tmp_path / "m.sv").write_text(f"module top{PORTS} {rules} endmodule")
    done = yosys("read_synthctl m.sv", quiet=False)
    assert "Counted in the source: 3 assertions, 1 assumption and 1 marked control." in done.output


@pytest.mark.parametrize("limit", ["--timeout=1", "--memory=150"])
def test_the_limits_cover_reading(synthctl, tmp_path, limit):
    rounds = (
        "for (genvar i = 0; i < 300; i++) for (genvar k = 0; k < 300; k++) wire [999:0] w = {1000{a}} + k;"
    )
    (tmp_path / "m.sv").write_text(f"module top{PORTS} {rounds} always @* assert (y); endmodule")
    done = synthctl("run", "m.sv", limit, "-o", "out.v")
    assert (done.status, (tmp_path / "out.v").exists()) == (30, False)
    assert f"reading the source met its {limit[1:].partition('=')[0]}" in done.error
