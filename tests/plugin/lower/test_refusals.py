"""Every refusal of a monitor, with its whole message, under both Yosys versions."""

# ruff: noqa: E501

import pytest

from plugin.lower.lowered import HOSTS, Listener, Monitors, top
from synthctl.diagnostics import Failure
from synthctl.lower.lowering import lower
from synthctl.netlist.nets import Netlist
from synthctl.netlist.reader import parse
from synthctl.passes import solving
from synthctl.support.options import PassOptions

COPY = "\nalways @* assert (c == w);"
ASYNC = "always @(posedge clk or posedge rst) if (rst)"
SHIELD = top("wire [1:0] both = {a, b};\nwire echo = c, slow = !a, open;\nalways @* assert (c || a);")
TRISTATE = "is a tristate signal.\nSplit it into an input, an output and an enable."
DERIVED = (
    "not from an input.\nClock it from the input, and use an enable in place of a gated or divided clock."
)
BLACK_BOX = (
    "m.sv:3: A property depends on 'u', and its module 'ip' is a black box.\n"
    "Read a model of it, or move it outside the monitor and pass its outputs in as inputs."
)
BOX = (
    "m.sv:2: 'u' holds a property or a marked signal, but its module 'ip' is a box.\n"
    "Drop its blackbox or whitebox attribute. If it has only ports, mark it (* noblackbox *)."
)
UNWRITTEN = (
    "which never gets a known value.\n"
    "Later passes would make that an x, which voids the proof. Reset it, or give it an initial value."
)
ALWAYS_X = "is always x.\nDrive or write the signals that it comes from."
CHEAT = "Assume only what the environment alone can keep, or give -allow-vacuous."
VACUOUS = "for ever, so any controller would do.\nWeaken that, or give -allow-vacuous."

# fmt: off
CASES = {
    # name: (options, source, message)
    "two_clocks": ("", top("reg p;\nreg q;\nalways @(posedge clk) p <= a; always @(posedge b) q <= a; wire w = p ^ q;" + COPY),
                   "m.sv:3: 'q' is clocked by b, but 'p' (line 2) by clk.\n"
                   "A monitor has one clock. Synchronize the signal outside it, and pass it in as an input."),
    "both_edges": ("", top("reg p;\nreg w;\nalways @(posedge clk) p <= a; always @(negedge clk) w <= p;" + COPY),
                   "m.sv:3: 'w' takes the falling edge of clk, but 'p' (line 2) the rising edge.\n"
                   "A monitor uses one edge. Move the other flip-flops outside it, and pass their values in as inputs."),
    "property_on_other_clock": ("", top("reg w; always @(posedge clk) w <= a;\nalways @(posedge b) p: assert (c == w);"),
                                "m.sv:3: 'p failed' is clocked by b, but 'w' (line 2) by clk.\n"
                                "A monitor has one clock. Synchronize the signal outside it, and pass it in as an input."),
    "gated_clock": ("", top("reg w; wire gated = clk & b; always @(posedge gated) w <= a;" + COPY),
                    f"m.sv:2: 'w' has a derived clock: it comes from gated, {DERIVED}"),
    "control_as_clock": ("", top("reg w; always @(posedge c) w <= a;" + COPY),
                         f"m.sv:2: 'w' has a derived clock: it comes from c, {DERIVED}"),
    "latch": ("", top("reg w; always @* if (b) w = a;" + COPY),
              "m.sv:2: 'w' is a level-sensitive latch.\nAssign it in every branch, or make it a flip-flop."),
    "tristate": ("", top("wire w = b ? a : 1'bz;" + COPY), f"m.sv:2: 'w' {TRISTATE}"),
    "inout": ("", top(COPY, "inout w"), f"m.sv:1: 'w' {TRISTATE}"),
    "two_drivers": ("", top("wire w; assign w = !a; assign w = !b;" + COPY),
                    "m.sv:2: 'w' has several drivers, as on a tristate bus.\nChoose among them with a multiplexer."),
    "loop": ("", top("wire v;\nwire w = v ^ a; assign v = w & b;" + COPY),
             "m.sv:3: A combinational loop runs through 'w' and 'v'.\nBreak it with a flip-flop."),
    "black_box": ("", top("wire w;\nip u(.x(a), .y(w));" + COPY) + "\n(* blackbox *) module ip(input x, output y); endmodule",
                  BLACK_BOX),
    "missing_module": ("", top("wire w;\nip u(a, w);" + COPY), BLACK_BOX),
    "library_not_read": ("", top("synthctl_at_most_one u(rst, {a, c});"),
                         "m.sv:2: 'u' is a property, but its module 'synthctl_at_most_one' is not defined.\n"
                         'Check the name, and add `include "synthctl_properties.sv".'),
    "white_box": ("", top("ip u(c);") + "\n(* whitebox *) module ip(input x); always @* assert (x); endmodule", BOX),
    "only_ports": ("", top("ip u(a, );") + "\nmodule ip(input x, (* synthctl_control *) output y); endmodule", BOX),
    "misspelt_attribute": ("", top(COPY, "(* synthctl_lat *) input w"),
                           "m.sv:1: synthctl has no attribute 'synthctl_lat'.\nIt has 'synthctl_control', 'synthctl_bad', 'synthctl_late', 'synthctl_moore' and 'synthctl_ghost'."),
    "bad_memory": ("", top("(* synthctl_bad *) reg m [0:1]; always @(posedge clk) m[a] <= c;"),
                   "m.sv:2: The memory 'm' cannot be marked synthctl_bad.\nMake it a vector."),
    "anyconst": ("", top("wire w = $anyconst;" + COPY),
                 "m.sv:2: A property depends on 'w', an $anyconst, which no circuit can build.\n"
                 "Use an input, and mark it (* synthctl_late *) if the controller must not read it."),
    "liveness": ("", top("always @* soon: assert property (s_eventually c);"),
                 "m.sv:2: 'soon' is a liveness property, which only read_synthctl can enforce.\n"
                 "Read the monitor with read_synthctl, and give the property a clock. Or assert a deadline."),
    "in_reset_branch": ("", top(f"reg r;\n{ASYNC} begin r <= 0; off: assert (!c); end else r <= a;"),
                        "m.sv:3: 'off' can run only during an asynchronous reset, and newer Yosys drops it.\n"
                        "Move it to an 'always @*' block, under the same condition."),
    "negative_address": ("", top("reg m [-1:0]; always @(posedge clk) m[a] <= b; wire w = m[b];" + COPY),
                         "m.sv:2: The memory 'm' has negative addresses.\nNumber its words from 0."),
    "no_rw_check": ("", top("(* no_rw_check *) reg m [0:1]; always @(posedge clk) m[a] <= b; wire w = m[b];" + COPY),
                    "m.sv:2: The memory 'm' is marked no_rw_check, so later passes may change what it reads.\nDrop that attribute."),
    "huge": ("", top("wire w = ^(v * v);" + COPY, "input [4095:0] v"),
             "m.sv:2: The logic that the properties depend on passes the limit of 5,000,000 gates.\n"
             "Keep wide arithmetic and large memories outside the monitor."),
    "no_control": ("", "module top(input a); always @* assert (a); endmodule",
                   "'top' has no control, so there is nothing to synthesize.\n"
                   "Mark the signals to drive with (* synthctl_control *), or name them with -control."),
    "no_property": ("", top("always @* assume (a);"),
                    "'top' has no property to enforce.\n"
                    "Write an assert and read it with 'read_verilog -formal -sv', or name a signal with -bad."),
    "driven": ("", top("wire w = a;\nassign c = !a;" + COPY),
               "m.sv:3: The control 'c' already has a driver.\n"
               "Remove the driver. To use it wherever it is safe, give it a wire of its own and -prefer that."),
    "tied_low": ("", top("wire w = a; assign c = 0;" + COPY),
                 "m.sv:1: The control 'c' already has a driver.\n"
                 "Remove the driver. To use it wherever it is safe, give it a wire of its own and -prefer that."),
    "tied_to_input": ("", top("wire w = a; assign c = b;" + COPY),
                      "m.sv:1: The control 'c' is driven by the input 'b'.\nMark that input as the control, or disconnect it."),
    "tied_to_x": ("", top("wire w = a; assign c = 1'bx;" + COPY),
                  "m.sv:1: The control 'c' is tied to x, perhaps by a pass that found it undriven.\n"
                  "Run synthctl before that pass, or declare the control as an input."),
    "half_a_port": ("-control w[0]", top(COPY, "input [1:0] w"),
                    "m.sv:1: Only some bits of the input 'w' are controls, and a port has one direction.\nSplit it into two ports."),
    "misspelt": ("-late slov", SHIELD,
                 "-late slov: 'top' has no such signal.\nDid you mean 'slow'? A signal in a submodule is named INSTANCE.SIGNAL."),
    "late_wire": ("-late slow", SHIELD,
                  "m.sv:3: 'slow' is marked late, but it is not an input of the environment.\nMark the inputs that it comes from."),
    "wide_reset": ("-reset both", SHIELD, "m.sv:2: -reset takes one bit, and 'both' has 2.\nName a bit, as in both[0]."),
    "own_reset": ("-reset echo", SHIELD,
                  "m.sv:3: The reset 'echo' depends on a control.\nName the reset that comes from outside instead."),
    "stuck_reset": ("-reset a -reset slow", SHIELD,
                    "The reset 'a' and 'slow' cannot be first active and then released.\nCheck -reset and -resetn."),
    "prefer_backwards": ("-prefer a=c", SHIELD, "-prefer a=c: 'a' is not a control.\nPut the control on the left."),
    "prefer_several": ("-prefer c=b*", SHIELD, "-prefer c=b*: the value matches 'b' and 'both'.\nName one signal."),
    "prefer_wider": ("-prefer c=both", SHIELD,
                     "-prefer c=both: the widths are 1 and 2.\nGive a signal as wide as the control, or one bit."),
    "prefer_itself": ("-prefer c=echo", SHIELD,
                      "m.sv:3: The controller cannot read the preferred 'echo', which follows the control 'c'.\n"
                      "Put a flip-flop on that path, or prefer another signal."),
    "prefer_late": ("-prefer c=slow -late a", SHIELD,
                    "m.sv:3: The controller cannot read the preferred 'slow', which follows the late input 'a'.\n"
                    "Put a flip-flop on that path, or prefer another signal."),
    "prefer_undriven": ("-prefer c=open", SHIELD, "m.sv:3: The preferred 'open' has no driver.\nDrive it, or prefer 0 or 1."),
    "prefer_x": ("-prefer c=w", top("wire u; wire w = u ^ a; always @* assert (c || b);"), f"m.sv:2: The preferred 'w' {ALWAYS_X}"),
    "prefer_unwritten": ("-prefer c=w", top("reg w; always @(posedge clk) w <= w; always @* assert (c || b);"),
                         f"m.sv:2: The preferred 'w' {ALWAYS_X}"),
    "unwritten": ("", top("reg w; always @(posedge clk) w <= w;" + COPY), f"m.sv:2: The controller would depend on 'w', {UNWRITTEN}"),
    "unwritten_upstream": ("", top("reg k, w; always @(posedge clk) begin k <= k; w <= k & a; end" + COPY),
                           f"m.sv:2: The controller would depend on 'k', {UNWRITTEN}"),
    "unwritten_by_this_controller": ("", top("reg w; always @(posedge clk) if (d) w <= a; always @* assert (!d);" + COPY,
                                             "(* synthctl_control *) output d"),
                                     f"m.sv:2: The controller would depend on 'w', {UNWRITTEN}"),
    "clashing_assumptions": ("", top("always @* begin\np: assume (a);\nq: assume (b);\nr: assume (!a); assert (c); end"),
                             f"m.sv:3: No environment can keep the assumptions 'p' and 'r' {VACUOUS}"),
    "assumption_runs_out": ("", top("reg [3:0] n = 0; always @(posedge clk) n <= n + 1;\nalways @* begin p: assume (n < 9); assert (c); end"),
                            f"m.sv:3: No environment can keep the assumption 'p' {VACUOUS}"),
    "kept_only_in_reset": ("-reset rst", top("always @* if (!rst) begin p: assume (a && !a); assert (c); end"),
                           f"m.sv:2: No environment can keep the assumption 'p' {VACUOUS}"),
    "cheat_a_cycle_later": ("", top("always @(posedge clk) begin p: assume (a == c); assert (b); end"),
                            f"m.sv:2: The controller could win by breaking the assumption 'p'.\n{CHEAT}"),
    "own_reset_pin": ("", top("reg w; always @(posedge clk or posedge d) if (d) w <= 0; else w <= a; always @* assert (!d);" + COPY,
                              "(* synthctl_control *) output d"),
                      "The controller would have to read 'w', which the netlist cannot show it in time.\n"
                      "Keep that state in a plain flip-flop, with no asynchronous reset that a control drives."),
}
# fmt: on
MONITORS = Monitors({name: source for name, (_, source, _) in CASES.items()})


@pytest.mark.parametrize("host", HOSTS)
@pytest.mark.parametrize("name", CASES)
def test_refusal(host, name):
    options, _, message = CASES[name]
    with pytest.raises(Failure) as refusal:
        MONITORS.solve(host, name, options)
    assert str(refusal.value) == message


def test_a_cell_with_no_model_is_refused():
    wires = "  wire input 1 \\controllable_c\n  wire output 2 \\alarm\n"
    cell = "  cell $equiv $1\n    connect \\A \\controllable_c\n    connect \\B 1'0\n    connect \\Y \\alarm\n  end\n"
    (module,) = parse(f"module \\top\n{wires}{cell}end\n").values()
    with pytest.raises(Failure) as refusal:
        lower(Netlist(module, {}), PassOptions(), Listener())
    assert str(refusal.value) == (
        "'alarm' comes from a $equiv cell, which synthctl has no model of.\n"
        "Run synthctl before the pass that makes this cell."
    )


def test_a_property_on_two_clocks_is_refused(embedded_yosys, tmp_path):
    """Older Yosys refuses it by itself."""
    (tmp_path / "m.sv").write_text(top("always @(posedge clk or posedge b) twice: assert (c == a);"))
    assert embedded_yosys("read_verilog -formal -sv m.sv; synthctl", check=False).error == (
        "m.sv:2: 'twice' is triggered by 'clk' and 'b', which are not one clock and its resets.\n"
        "Move it to a block with one clock edge, or run synthctl before unused registers are swept."
    )


def test_past_in_a_block_with_an_asynchronous_reset_needs_our_reader(yosys, tmp_path):
    plain = "always @(posedge clk) assume ($past(b));"
    (tmp_path / "m.sv").write_text(top(f"reg r; {plain}\n{ASYNC} r <= 0; else assert (c == $rose(a));"))
    yosys("read_synthctl m.sv")
    assert yosys("read_verilog -formal -sv m.sv; synthctl", check=False).error == (
        "m.sv:3: Yosys cannot build $past or its relatives in a block with an asynchronous reset.\n"
        "Move the property to a block with only the clock edge, under a test that reset is not active."
    )


def test_assumptions_that_are_too_hard_to_check_are_refused(monkeypatch):
    monkeypatch.setattr(solving, "_VACUITY_WORK", 0)
    with pytest.raises(Failure) as refusal:
        MONITORS.solve("system", "assumption_runs_out")
    assert str(refusal.value) == (
        "It is too hard to show that the environment can keep 'p'.\n"
        "Simplify the assumptions, or check them yourself and give -allow-vacuous."
    )
