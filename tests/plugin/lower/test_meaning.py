"""Pairs of monitors on either side of each rule in docs/monitors.md, under both Yosys versions."""

# ruff: noqa: E501

import pytest

from plugin.lower.lowered import HOSTS, Monitors, top

COPY = "always @* assert (c == w);"
NEVER = "(c && !c)"
ASYNC = "always @(posedge clk or posedge rst) if (rst)"
RAM = "reg m [0:1]; initial begin m[0] = 0; m[1] = 0; end always @* assert (!m[0]);"
WORD_0 = "reg m [0:1]; always @(posedge clk) m[a | 1'b1] <= b; assign y = m[a];"
FIVE = "reg [2:0] r = 5; always @(posedge clk) r <= rst ? 5 : r; always @* if (!rst) assert (r == 5);"

# fmt: off
CASES = {
    # name: (realizable, options, body, further ports)
    "early_input": (True, "", "wire w = a;" + COPY),
    "late_by_option": (False, "-late a", "wire w = a;" + COPY),
    "late_by_wildcard": (False, "-late *", "wire w = a;" + COPY),
    "other_bit_late": (True, "-late v[1]", "wire w = v[2];" + COPY, "input [1:2] v"),
    "late_but_stored": (True, "-moore", "reg w; always @(posedge clk) w <= a;" + COPY),
    "clock_is_not_read": (False, "", "reg r; always @(posedge clk) r <= a; wire w = clk ^ r;" + COPY),
    "constant_x": (False, "", "wire w = a ? 1'bx : b;" + COPY),
    "x_that_is_masked": (True, "", "wire u = a ? 1'bx : b; wire w = u & !a;" + COPY),
    "stored_x": (True, "", "reg w; always @(posedge clk) w <= a ? 1'bx : b;" + COPY),
    "x_spoils_a_sum": (False, "", "wire [1:0] s = {1'bx, a} + {1'b0, b}; wire w = s[0];" + COPY),
    "x_spoils_a_shift": (False, "", "wire [1:0] s = {a, b} >> 2'b1x; wire w = s[0];" + COPY),
    "x_chooses_bit_by_bit": (False, "", "wire u; wire [1:0] s = u ? 0 : 3; wire w = ^s;" + COPY),
    "x_chooses_between_equals": (True, "", "wire u; wire w = u ? a : a | (b & !b);" + COPY),
    "undriven": (False, "", "wire w;" + COPY),
    "each_use_of_x_differs": (False, "", "wire u; wire p = u & c, q = !u & c; always @* assert (p | q);"),
    "x_masked_at_each_use": (True, "", "wire u = a ? 1'bx : b; wire w = (u & !a) ^ (u & !a & rst);" + COPY),
    "unwritten_in_the_design": (False, "", "reg w; always @(posedge clk) w <= w; assign y = w;" + COPY, "output y"),
    "written_only_with_x": (False, "", "wire u; reg w; always @(posedge clk) if (a) w <= u ^ b; assign y = w;" + COPY, "output y"),
    "unwritten_word": (False, "", WORD_0 + "wire w = y;" + COPY, "output y"),
    "unwritten_word_masked": (True, "", WORD_0 + "wire w = y & a;" + COPY, "output y"),
    "loaded_only_from_past_the_end": (False, "", "reg m [0:1]; reg w; wire [1:0] n = 2; assign y = w; "
                                      "always @(posedge clk) begin m[a] <= b; w <= m[n]; end " + COPY, "output y"),
    "constant_select_past_the_end": (False, "", "wire [0:0] v = a; wire [1:0] n = 1, s = v[n +: 2]; wire w = s[0];" + COPY),
    "sign_kept_by_a_wire": (True, "", "reg [3:0] v; wire [1:0] e = $signed(b); always @* begin v = 0; v[a +: 2] = e; end "
                            "always @* assert (a || v[1] == b);"),
    "arbitrary_constant": (True, "", "reg k, old, on = 0; always @(posedge clk) begin k <= k; old <= k; on <= 1; end "
                           "always @* if (on) assert (k == old);"),
    "toggles_from_any_value": (True, "", "reg w; always @(posedge clk) w <= !w; assign y = w;" + COPY, "output y"),
    "division_by_zero": (False, "", "wire w = a / b;" + COPY),
    "divisor_assumed": (True, "", "wire w = a % b; always @* assume (b);" + COPY),
    "overlapping_parallel_case": (False, "", "reg w; always @* begin w = 0; (* parallel_case *) "
                                  "case (1'b1) a: w = rst; b: w = 1; endcase end " + COPY),
    "rom_with_a_hole": (False, "", "reg m [0:1]; initial m[0] = 1; wire w = m[a];" + COPY),
    "rom_outlasts_reset": (True, "-reset rst", "reg m [0:1]; initial begin m[0] = 1; m[1] = 1; end "
                           "always @* assert (m[a]);"),
    "ram_starts_as_given": (True, "", RAM + "always @(posedge clk) m[a] <= c;"),
    "ram_ignores_reset": (False, "-reset rst", RAM + "always @(posedge clk) m[a] <= c;"),
    "write_elsewhere": (True, "", RAM + "always @(posedge clk) m[a | 1'b1] <= 1;"),
    "write_that_may_wrap": (False, "", RAM + "always @(posedge clk) m[{1'b1, a}] <= 1;"),
    "write_to_x_may_be_lost": (False, "", "wire u; reg m [0:1]; reg on = 0; always @(posedge clk) begin m[u] <= 1; on <= 1; end "
                               "always @* if (on) assert (m[0] || m[1]);"),
    "later_write_wins": (True, "", RAM + "always @(posedge clk) begin m[a] <= 1; m[a] <= 0; end"),
    "writes_in_two_blocks": (False, "", RAM + "always @(posedge clk) m[a] <= 1; always @(posedge clk) m[a] <= 0;"),
    "initialised_bit": (True, "", "reg [1:0] r = 2'bx1; always @(posedge clk) r <= r; always @* assert (r[0]);"),
    "other_bit": (False, "", "reg [1:0] r = 2'bx1; always @(posedge clk) r <= r; always @* assert (!r[1]);"),
    "right_polarity": (True, "-reset rst", FIVE.replace("= 5;", "= 0;", 1)),
    "wrong_polarity": (False, "-resetn rst", FIVE),
    "reset_returns": (False, "-reset rst", f"always @* assert (!rst || {NEVER});"),
    "first_cycle_unchecked": (True, "-reset rst", "reg r; always @(posedge clk) r <= !rst & c; always @* assert (!r);"),
    "reset_acts_at_once": (True, "", f"reg r = 1; {ASYNC} r <= 0; else r <= 1; always @* assert (!(rst && r));"),
    "reset_waits_for_edge": (False, "", "reg r = 1; always @(posedge clk) r <= !rst; always @* assert (!(rst && r));"),
    "moore_with_reset_pin": (True, "-moore -reset rst", f"reg w; {ASYNC} w <= 0; else w <= a; always @* if (!rst) assert (c == w);"),
    "both_clocked": (True, "", "always @(posedge clk) begin assume (a); assert (a); end"),
    "clocked_assumption_is_too_late": (False, "", "always @(posedge clk) assume (a); always @* assert (a);"),
    "clocked_assertion_is_later": (True, "", "reg r = 0; always @(posedge clk) begin r <= !a; assert (a); end "
                                   "always @* assume (!r);"),
    "reset_wipes_a_sample": (True, "", f"reg r = 0, s = 0; always @(posedge clk) r <= a; always @* assume (rst || !r); "
                             f"{ASYNC} s <= 0; else begin s <= 1; assert (!a); end"),
    "initial_assumption": (True, "", "reg r; always @(posedge clk) r <= r; initial assume (r); always @* assert (r);"),
    "initial_only_at_first": (False, "", "initial assume (a); always @* assert (a);"),
    "vacuous_on_request": (True, "-allow-vacuous", "always @* begin assume (!c); assert (a); end"),
    "bad_by_attribute": (False, "", "(* synthctl_bad *) wire [1:0] alarm = {a, c};"),
    "bad_beside_assert": (False, "-bad alarm", "wire alarm = c; always @* assert (c);"),
    "only_output": (True, "", "assign y = c ^ a;", "output y"),
    "bus_feeds_itself": (True, "", "wire [2:0] t = (t << 1) | {a, b, rst}; wire w = t[2];" + COPY),
    "outside_the_cone": (True, "", "reg l, r; wire p = !p; always @* if (a) l = b; always @(negedge b) r <= a; "
                         "wire f = $anyseq; assign y = {a ? b : 1'bz, l, r, p, f}; wire w = a; " + COPY, "output [4:0] y"),
}
# fmt: on
SOURCES = {name: top(*case[2:]) for name, case in CASES.items()}
SOURCES["unknowns"] = top("wire u;\nwire w = a ? 1'bx : u;\nwire d = a / b;\nalways @* assert (c || w || d);")
SOURCES["dead_x"] = top(
    "reg w, t; always @* begin t = 0; if (a) begin if (b) t = rst; else t = !rst; end\n"
    "case ({a, b}) 0: w = t; 1: w = 1; 2: w = !t; 3: w = 0; endcase end\n"
    "always @(posedge clk) if (a) assert (c == w);"
)
SOURCES["unreset"] = top(
    "reg fresh, stale, copy;\nalways @(posedge clk) begin fresh <= !rst & a; stale <= copy; copy <= a; end\n"
    "always @* if (!rst) assert (c == (fresh ^ stale));\nassign y = stale;",
    "output y",
)
SOURCES["initialised"] = top(
    "reg w = 1;\nalways @(posedge clk) w <= w & (c | !a);\nalways @* assert (w);", "output y"
)
SOURCES["initialised_output"] = SOURCES["initialised"].replace("endmodule", "assign y = w; endmodule")
SOURCES["many_unknowns"] = top("".join(f"wire u{n}; always @* assert (c || u{n});\n" for n in range(12)))
SOURCES["undefined"] = top("checks u(c), v(a); always @* assert (c);")
SOURCES["breakable"] = top("always @* begin\npolite: assume (!(a && c));\nassert (!a); end")
SOURCES["shield"] = top(
    "reg r; always @(posedge clk) r <= d[0]; wire [1:0] wish = {a ^ r, b}; always @* assert (d != 3);",
    "(* synthctl_control *) output [1:0] d",
)
HALF_RESET = f"reg p = 0, q = 0; {ASYNC} p <= 0; else p <= a; always @(posedge clk) q <= !rst & a;"
SOURCES["half_reset"] = top(f"{HALF_RESET} always @* assert (c == (p ^ q));")
SOURCES["remarks"] = SOURCES["dead_x"].replace("\n", " // remark\n" * 9)
MONITORS = Monitors(SOURCES)

pytestmark = pytest.mark.parametrize("host", HOSTS)


@pytest.mark.parametrize("name", CASES)
def test_verdict(host, name):
    is_realizable, options, *_ = CASES[name]
    _, outcome, _ = MONITORS.solve(host, name, options)
    assert outcome.result.verdict == ("realizable" if is_realizable else "unrealizable")


def test_each_source_of_x_is_named_with_its_line(host):
    _, said = MONITORS.lower(host, "unknowns")
    advice = "\nLater passes may build either value, so the environment picks it, after the controls."
    assert said.warnings == [
        f"m.sv:2: A property depends on the undriven net 'u'.{advice}",
        f"m.sv:3: A property depends on an x.{advice}",
        f"m.sv:4: A property depends on a division by zero.{advice}",
    ]


def test_the_x_that_yosys_puts_in_dead_branches_leaves_no_trace(host):
    monitor, said = MONITORS.lower(host, "dead_x")
    assert (monitor.game.late, len(monitor.game.latches), said.warnings) == ((), 1, [])


def test_comments_do_not_change_the_game(host):
    plain, remarked = (MONITORS.lower(host, name)[0].game for name in ("dead_x", "remarks"))
    assert (plain.aig.left, plain.aig.right, plain.latches) == (
        remarked.aig.left,
        remarked.aig.right,
        remarked.latches,
    )


def test_the_log_names_an_output_that_is_taken_as_bad(host):
    assert MONITORS.lower(host, "only_output")[1].lines == [
        "There is no assert and no -bad, so the only one-bit output, 'y', must stay low."
    ]


def test_a_clock_that_is_read_as_data_is_named(host):
    assert MONITORS.lower(host, "clock_is_not_read")[1].warnings == [
        "m.sv:1: A property reads the clock 'clk' as data.\nIt counts as a late input."
    ]


def test_flip_flops_that_reset_leaves_unknown(host):
    monitor, _, said = MONITORS.solve(host, "unreset", "-reset rst")
    game = monitor.game
    assert {game.names[latch] for latch in game.avoid} == {"stale"}
    assert {game.names[latch] for latch in game.swept} == {"fresh"}
    assert said.warnings == [
        "m.sv:2: The controller reads 'stale', which one cycle of reset leaves unknown.\n"
        "It is safe for any value, but a gate-level simulation may show X. Reset those flip-flops."
    ]


def test_initial_values_matter_only_in_flip_flops_that_stay(host):
    assert MONITORS.solve(host, "initialised")[2].warnings == []
    assert MONITORS.solve(host, "initialised_output")[2].warnings == [
        "m.sv:2: The proof relies on the initial value of 'w'.\n"
        "FPGAs have initial values, but standard cells do not: for those, add a reset and give -reset."
    ]


def test_unwritten_storage_in_the_design_is_named_as_a_source_of_x(host):
    assert [each.split("\n")[0] for each in MONITORS.lower(host, "unwritten_in_the_design")[1].warnings] == [
        "m.sv:2: A property depends on a bit of 'w' that never gets a known value."
    ]


def test_a_module_that_was_not_read_draws_one_warning(host):
    assert MONITORS.lower(host, "undefined")[1].warnings == [
        "m.sv:2: The module 'checks' is not defined, so no property inside it is enforced.\n"
        "Read its source, or declare it as a black box."
    ]


def test_only_ten_sources_of_x_are_named(host):
    assert MONITORS.lower(host, "many_unknowns")[1].warnings[10:] == [
        "Properties depend on unknown bits in 2 more places."
    ]


def test_an_assumption_that_controls_can_break_draws_a_warning(host):
    assert MONITORS.solve(host, "breakable")[2].warnings == [
        "m.sv:3: After a legal move of the environment, the controls can still break the assumption 'polite'.\n"
        "Nothing is guaranteed from then on. Assert what the controller must do, or assume over flip-flops."
    ]


def table(monitor, controller, names):
    """The controls as a number, for each value of the named signals, the first being the lowest bit."""
    rows = []
    for row in range(1 << len(names)):
        values = {lit: row >> names.index(monitor.game.names[lit]) & 1 for lit in controller.reads}
        rows.append(sum(bit << place for place, bit in enumerate(controller.evaluate(values))))
    return rows


def test_a_preferred_bus_is_followed_and_its_upper_bit_wins(host):
    monitor, outcome, _ = MONITORS.solve(host, "shield", "-prefer c=1 -prefer d=wish")
    assert [row >> 1 for row in table(monitor, outcome.controller, ["b", "wish[1]"])] == [0, 1, 2, 2]
    assert [row & 1 for row in table(monitor, outcome.controller, ["b", "wish[1]"])] == [1, 1, 1, 1]


@pytest.mark.parametrize("options", ["", "-prefer c=1"])
def test_the_controller_is_right_on_what_the_nets_show_during_a_reset(host, options):
    """The stored p and q are always equal, but the net p falls as soon as the reset rises."""
    monitor, outcome, _ = MONITORS.solve(host, "half_reset", options)
    rows = table(monitor, outcome.controller, ["p", "q", "rst"])
    assert [rows[0b000], rows[0b011], rows[0b100], rows[0b110]] == [0, 0, 0, 1]
