"""Every extraction method, from Verilog to a closed loop that Yosys itself proves."""

import pytest

MONITOR = """
module turns(input clk, input [1:0] req, (* synthctl_control *) output [1:0] gnt);
  reg [1:0] waited = 0;
  always @(posedge clk) waited <= req & ~gnt;
  always @* begin
    assert (gnt != 2'b11);
    assert ((gnt & ~req) == 0);
    assert ((waited & req & ~gnt) == 0);
  end
endmodule
"""


@pytest.mark.parametrize("method", ["sl", "sln", "si", "ql", "qc", "bdd"])
def test_the_closed_loop_is_safe(method, yosys, tmp_path):
    (tmp_path / "turns.sv").write_text(MONITOR)
    yosys(
        f"read_verilog -formal -sv turns.sv; hierarchy -top turns; synthctl -method {method} -keep-props; "
        "async2sync; sat -verify -prove-asserts -seq 8; "
        "tee -o report.txt stat"
    )
    assert "$assert" in (tmp_path / "report.txt").read_text()


def test_a_missing_solver_is_an_error_and_no_other_method_steps_in(synthctl, tmp_path, monkeypatch):
    (tmp_path / "copy.aag").write_text(
        "aag 5 2 0 1 3\n2\n4\n11\n6 4 3\n8 5 2\n10 9 7\ni1 controllable_copy\n"
    )
    monkeypatch.setenv("PATH", str(tmp_path))
    done = synthctl("solve", "copy.aag", "--method", "qc", "-o", "out.aag", check=False)
    assert done.status == 1
    assert "apt-get install depqbf" in done.error
    assert not (tmp_path / "out.aag").exists()
