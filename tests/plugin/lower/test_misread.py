"""After a plain read_verilog, the pass says where that parser has gone wrong."""

import pytest

STAGE = "module stage(input d); wire state = !d; endmodule"


def run(yosys, tmp_path, line):
    ports = "input clk, a, input signed [1:0] e, (* synthctl_control *) output y"
    (tmp_path / "m.sv").write_text(
        f"{STAGE} module top({ports}); stage u(a);\nalways @* assert (y == a);\n{line}\nendmodule"
    )
    return yosys("read_verilog -formal -sv m.sv; hierarchy -top top; synthctl", check=False)


def test_a_made_up_wire_in_a_property_is_refused(yosys, tmp_path):
    done = run(yosys, tmp_path, "/* why */ always @* assert (y || u.state);")
    assert done.error.startswith("m.sv:3: read_verilog did not follow the name 'u.state'")


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        ("wire other = u.state;", "m.sv:3: read_verilog did not follow"),
        (
            "// synopsys translate_off\nalways @* assert (y);\n// synopsys translate_on",
            "m.sv:4: Yosys's parser",
        ),
        ("bind stage stage bound(.d(d));", "m.sv:3: Yosys's parser has skipped this 'bind'"),
        (
            "reg [7:0] v; always @(posedge clk) v[4 * a +: 4] <= e;",
            "m.sv:3: This read_verilog does not extend",
        ),
    ],
)
def test_what_was_skipped_draws_a_warning(system_yosys, tmp_path, line, warning):
    done = run(system_yosys, tmp_path, line)
    assert (done.status, warning in done.output) == (0, True), done.output


def test_what_was_read_right_draws_none(yosys, tmp_path):
    line = (
        "if (1) begin : g wire t = a; end wire \\escaped.name = g.t; reg [7:0] v;"
        " always @(posedge clk) v[e +: 4] <= \\escaped.name ;\n"
        "// pragma translate_off\nalways @* assert (y || !g.t);\n// pragma translate_on"
    )
    done = run(yosys, tmp_path, line)
    assert (done.status, done.output) == (0, "")


def test_a_role_that_read_slang_drops_draws_a_warning(embedded_yosys, tmp_path):
    (tmp_path / "m.sv").write_text(
        "module top(input a, (* synthctl_control *) output y, (* synthctl_bad *) output v); wire w;\n"
        "(* synthctl_bad *) assign w = y; assign v = y != a; endmodule"
    )
    done = embedded_yosys("read_slang m.sv; synthctl")
    assert "m.sv:2: Yosys's parser has skipped 'synthctl_bad' on this assignment" in done.output
