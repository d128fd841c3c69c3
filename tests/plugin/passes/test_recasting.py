"""-assert, -assume and -ignore, covers on the closed loop, and warnings in groups."""

import json

import pytest

from synthctl.diagnostics import Failure
from synthctl.support.options import PassOptions
from synthctl.support.patterns import chosen_role

LINK = """\
module rules(input valid, ready, full);
  always @* begin
    source_quiet: assert (!(valid && full));
    sink_takes:   assume (ready == valid);
    sink_never:   assert (!ready);
  end
endmodule
module top(input valid, full, (* synthctl_control *) output ready);
  rules u(valid, ready, full);
endmodule
"""
READ = "read_verilog -formal -sv top.sv; hierarchy -top top"


def test_patterns_recast_the_game_and_the_kept_properties(yosys, tmp_path):
    (tmp_path / "top.sv").write_text(LINK)
    lower = "; chformal -lower" * (yosys.host == "embedded")
    yosys(
        f"{READ}; synthctl -keep-props -assume u.* -assert sink_* -ignore sink_never{lower};"
        " select -assert-count 1 top/t:$assert; select -assert-count 1 t:$assume n:u.source_quiet %i;"
        " sat -verify -prove ready valid top"
    )
    assert "-ignore sink_nevr matches no property.\nDid you mean 'u.sink_never'?" in (
        yosys(f"{READ}; synthctl -ignore sink_nevr", check=False).error
    )


@pytest.mark.parametrize(
    ("pattern", "name", "is_picked"),
    [
        ("held", "u.client[3].held", True),
        ("client[3].*", "u.client[3].held", True),
        ("held", "u.held[2]", True),
        ("top.sv:7", "rtl/top.sv:7", True),
        ("held", "u.withheld", False),
        ("u", "u.held", False),
    ],
)
def test_a_pattern_matches_the_end_of_a_path(pattern, name, is_picked):
    assert (chosen_role(PassOptions(assumes=(pattern,)), name, "assert", "") == "assume") == is_picked


def test_patterns_of_one_length_clash_and_only_ignore_picks_a_cover():
    with pytest.raises(Failure, match=r"top.sv:3: 'ab' is matched by both -assert a\* and -assume \*b"):
        chosen_role(PassOptions(asserts=("a*",), assumes=("*b",)), "ab", "assert", "top.sv:3")
    assert chosen_role(PassOptions(assumes=("ab",), ignores=("*",)), "ab", "cover", "") == "ignore"


LAZY = """\
module top(input clk, other, rst, req, spare, (* synthctl_control *) output ack);
  reg [7:0] count;
  reg acked, elsewhere;
  always @(posedge clk) {acked, count} <= rst ? 0 : {ack, count + {7'd0, spare}};
  always @(posedge other) elsewhere <= req;
  always @* if (!rst) begin
    asked: assert (!ack || req);
    if (acked) apart: assert (!ack);
    if (acked) dropped: assume (!spare);
    requested: cover (req);
    deep:      cover (count == 200);
    answered:  cover (acked);
    unasked:   cover (ack && !req);
    foreign:   cover (elsewhere);
  end
endmodule
"""


def test_a_lazy_controller_does_not_pass_in_silence(yosys, tmp_path):
    (tmp_path / "top.sv").write_text(LAZY)
    said = yosys(f"{READ}; synthctl -reset rst -prefer ack=0 -report report.json").output
    covers = json.loads((tmp_path / "report.json").read_text())["covers"]
    assert {each["name"]: each["outcome"] for each in covers} == {
        "requested": "reached",
        "deep": "reached",
        "answered": "avoided",
        "unasked": "unreachable",
        "foreign": "undecided",
    }
    said = " ".join(said.split())
    assert "top.sv:12: 'answered' is a cover that this controller makes unreachable." in said
    assert "top.sv:13: 'unasked' is a cover that no controller can reach." in said
    assert (
        "2 properties are never triggered, because this controller avoids their conditions."
        " top.sv:8: apart top.sv:9: dropped If that"
    ) in said
