"""Runs that need a second way to their answer: without CUDD, or with state that stays unknown."""

import pytest

from plugin.samples import IMPOSSIBLE, PROVE, RELAY

GUARDED = """\
module top(input clk, rst, offer, ready, (* synthctl_control *) output [3:0] reply);
  reg past_valid = 0;
  always @(posedge clk) past_valid <= 1;
  always @(posedge clk) if (past_valid && $past(offer && !ready)) assert ($stable(reply));
  {more}
endmodule
"""
LATE = """\
module top(input clk, a, b, (* synthctl_control *) output c, (* synthctl_control *) output d);
  reg was = 0;
  always @(posedge clk) was <= a;
  always @* assert ((c || !(was && b)) && (d || c || !a));
endmodule
"""


@pytest.mark.parametrize("more", ["", "always @* assert (past_valid || reply[0] == offer);"])
def test_the_guard_on_past_gives_a_controller_that_survives_opt(yosys, tmp_path, more):
    (tmp_path / "m.sv").write_text(GUARDED.format(more=more))
    yosys(f"read_synthctl -keep-props m.sv; {PROVE}")
    yosys("read_synthctl m.sv; opt -full; write_verilog -noattr out.v")
    assert "'hx" not in (tmp_path / "out.v").read_text()


@pytest.fixture
def no_cudd(tmp_path):
    (tmp_path / "shadow" / "dd").mkdir(parents=True)
    (tmp_path / "shadow" / "dd" / "__init__.py").touch()
    return {"PYTHONPATH": str(tmp_path / "shadow")}


def test_without_cudd_late_inputs_and_preferences_are_kept(embedded_yosys, no_cudd, tmp_path):
    (tmp_path / "m.sv").write_text(LATE)
    script = f"read_synthctl -keep-props -moore -prefer c=0 m.sv; {PROVE}; sat -verify -seq 3 -prove c was"
    assert "only SAT is used, which is slower" in embedded_yosys(script, env=no_cudd).output


def test_without_cudd_a_loss_is_explained_and_bdds_are_refused(synthctl, no_cudd, tmp_path):
    (tmp_path / "lost.sv").write_text(IMPOSSIBLE)
    (tmp_path / "won.sv").write_text(RELAY)
    done = synthctl("run", "lost.sv", "-o", "out.v", env=no_cudd)
    assert done.status == 20 and "follows" in done.error
    done = synthctl("run", "won.sv", "--method", "bdd", "-o", "out.v", env=no_cudd)
    assert done.status == 1 and "built without CUDD" in done.error
