"""Each reduction solves a block that is out of the fixpoint's reach, within a bound on counted work."""

import pytest
from bench.blocks import DESIGNS, with_parameters

from plugin.lower.lowered import Monitors
from synthctl_engine import Options
from synthctl_engine.base.meter import SECOND, Meter
from synthctl_engine.game.cost import kept_alive
from synthctl_engine.game.own_state import adopted
from synthctl_engine.portfolio import structured

BLOCKS = {
    "arbiter": ({"N": 8}, "", "slots+learning", 3),
    "fifo": ({"DEPTH": 8, "WIDTH": 16}, "-moore", "learning", 138),
    "skid": ({"WIDTH": 64}, "", "equalities+hiding", 5),
    "power": ({"RAILS": 3, "DELAY": 100_000}, "-moore", "timer+scaling+hiding", 21),
    "gating": ({"UNITS": 1, "IDLE": 4096, "WAKE": 3}, "", "learning", 20),
    "snoop": ({"CACHES": 8}, "", "learning", 18),
}
"""Its parameters, its options, the method, and the most flip-flops that the controller may need."""
CLOCKED = """\
module top(input clk, rst, valid, input [15:0] data, (* synthctl_control *) output ready, done);
  reg [1:0] open, stalled;
  reg held;
  reg [15:0] was;
  always @(posedge clk) begin
    open <= rst ? 0 : open + (valid && ready) - done;
    stalled <= !rst && valid && !ready && !done ? stalled + 1'b1 : 0;
    {held, was} <= {!rst && valid && !ready, data};
    if (held) assume (valid && data == was);
  end
  always @* if (!rst) assert (open < 3 && stalled < 2 && (!done || open != 0));
endmodule
"""
SOURCES = {name: with_parameters((DESIGNS / f"{name}.sv").read_text(), x[0]) for name, x in BLOCKS.items()}
DRAINING = """\
module top(input clk, rst, (* synthctl_control *) output c);
  reg [2:0] left;
  reg [5:0] age;
  always @(posedge clk) left <= rst ? 7 : left >> 1;
  always @(posedge clk) age <= rst || c ? 0 : age + 1'b1;
  always @* if (!rst) assert (age < 40 && !(c && left != 0));
endmodule
"""
MONITORS = Monitors(SOURCES | {"clocked": CLOCKED, "draining": DRAINING})


def solved(name, words, member):
    game, meter = MONITORS.lower("system", name, f"-reset rst {words}")[0].game, Meter()
    with meter.budget(5 * SECOND):
        solver = getattr(structured, f"by_{member}")
        solution = structured.solve(
            game, Options(effort=int(member == "hiding"), own_state=True), member, solver, meter
        )
    game, plain = adopted(game, solution)
    return solution.method, [game.names[latch] for latch in kept_alive(game, plain.controller.reads)[0]]


@pytest.mark.parametrize("name", BLOCKS)
def test_a_block_is_solved_by_its_structure(name):
    _, words, method, flip_flops = BLOCKS[name]
    found, kept = solved(name, words, method.split("+")[-1])
    assert found == method and len(kept) <= flip_flops


def test_the_controller_does_not_watch_for_a_broken_assumption():
    assert not [name for name in solved("clocked", "", "learning")[1] if name.startswith("was")]


def test_a_register_that_forgets_everything_needs_no_record():
    assert solved("draining", "", "hiding")[0] == "scaling+hiding"
