"""Concurrent assertions through the real front end and the pass."""

import json
import random
import re

import pytest

from conftest import CHECKOUT
from plugin.lower.lowered import Listener
from plugin.sva import annex_f
from plugin.sva.compiled import Compiled, Illegal
from plugin.sva.random_properties import prop, sequence, text, timer
from synthctl.diagnostics import Failure
from synthctl_engine import Options, synthesize

CLOCKING = "default clocking @(posedge clk); endclocking"
DEFAULTS = f"{CLOCKING} default disable iff (rst);"


def top(*lines, ports="input clk, rst, a, b, (* synthctl_control *) output c"):
    """The first of `lines` is line 2."""
    return "\n".join([f"module top({ports});", *lines, "endmodule\n"])


def step(monitor, state, letter):
    """The labels that fail, and the next state."""
    game = monitor.game
    leaves = {lit: int(game.names[lit] in letter) for lit in (*game.inputs, *game.controls)}
    start = {each.lit: int(bool(each.init)) for each in game.latches}
    values = game.aig.simulate(leaves | start | state)
    failing = {each.name for each in (*game.guarantees, *game.assumptions) if not values[each.holds]}
    return failing, {each.lit: values[each.next] for each in game.latches}


def failures(monitor, *letters, state=None):
    """Each label with the first cycle in which it fails. A letter lists the signals that are high."""
    found, state = {}, state or {}
    for cycle, letter in enumerate(letters):
        failing, state = step(monitor, state, letter.split())
        found = dict.fromkeys(failing, cycle) | found
    return found


def test_the_game_of_many_random_properties_agrees_with_annex_f(read):
    """They share flip-flops. Each is compared up to its first failure."""
    rng, formulas = random.Random(0), {}
    while len(formulas) < 40:
        formula = timer(rng) if len(formulas) % 2 else prop(rng, 2)
        try:
            alone = Compiled(text(formula))
            if len(alone.following) < 30 and not alone.outputs[0].progress:
                formulas[f"p{len(formulas)}"] = formula
        except (Illegal, Failure):
            continue
    lines = [f"{name}: assert property (disable iff (r) {text(x)});" for name, x in formulas.items()]
    monitor = read(top(CLOCKING, *lines, ports="input clk, r, a, b, d, (* synthctl_control *) output c"))()
    failed = set()
    for _ in range(12):
        odds = {name: rng.choice([0.2, 0.5, 0.8]) for name in "abcd"} | {"r": 0.05}
        trace, state, open_ = [], {}, dict(formulas)
        for _ in range(12):
            trace.append(frozenset(name for name, chance in odds.items() if rng.random() < chance))
            failing, state = step(monitor, state, trace[-1])
            for name, formula in list(open_.items()):
                expected = annex_f.has_failed(formula, trace, ("const", True), ("signal", "r"))
                assert (name in failing) == expected, (text(formula), trace)
                if expected:
                    failed.add(name)
                    del open_[name]
    assert len(failed) > 25


PLACES = """
interface link(input clk, a, b);
  in_interface: assert property (@(posedge clk) a |=> b);
endinterface
checker follows(sequence cause, logic effect, event clock = $inferred_clock);
  in_checker: assert property (@clock cause |=> effect);
endchecker
module bound(input clk, a, b);
  in_bound: assert property (@(posedge clk) a |=> b);
endmodule
module top(input clk, rst, a, b, en, input [1:0] v, (* synthctl_control *) output c);
  default clocking @(posedge clk); endclocking
  wire same = clk;
  link l(clk, a, b);
  follows f(a ##0 1, b);
  aliased: assert property (a |=> @(posedge same) b);
  gated: assert property (@(posedge clk iff en) a |=> b);
  always @(posedge clk) if (a) in_process: assert property (##1 b);
  always @(posedge clk) for (int i = 0; i < 2; i++) looped: assert property (v[i] |=> b);
  initial once: assert property (##2 !a);
  chosen: assert property (case (v) 1, 2: ##1 c; 3: 1'b0; endcase);
endmodule
bind top bound u(clk, a, b);
"""


def test_a_property_counts_wherever_it_stands(read):
    monitor = read(PLACES)()
    everywhere = ["l.in_interface", "f.in_checker", "u.in_bound", "aliased", "in_process"]
    assert failures(monitor, "a", "b", "", "a", "") == dict.fromkeys(everywhere, 4)
    assert failures(monitor, "a en", "b", "a b", "b en", "en") == {"once": 2}
    assert failures(monitor, "a en", "b", "en") == {"gated": 2}
    assert failures(monitor, "v[1]", "") == {"looped[1]": 1, "chosen": 1}
    assert "$initstate" not in [cell.type for cell in monitor.netlist.module.cells]


def test_each_attempt_has_its_own_local_variables(read):
    monitor = read(
        top(
            CLOCKING,
            "property p; logic x, y = rst; (a, x = b) ##1 (1, x = !x) |=> c == x ##1 c == y; endproperty",
            "kept: assert property (p);",
        )
    )()
    assert failures(monitor, "a b", "a rst", "", "", "c") == {"kept": 3}
    assert failures(monitor, "a b rst", "a", "", "c", "") == {}
    assert failures(monitor, "a b rst", "a", "", "c", "c") == {"kept": 4}


def same_first_failures(monitor, pairs, signals):
    """Of each pair of labels, on random traces. Returns the pairs that failed at all."""
    rng, failed = random.Random(0), set()
    for _ in range(150):
        odds = {name: rng.choice([0.15, 0.5, 0.85]) for name in signals}
        trace = [" ".join(name for name in signals if rng.random() < odds[name]) for _ in range(10)]
        found = failures(monitor, *trace)
        for ours, plain in pairs:
            assert found.get(ours) == found.get(plain), (ours, trace)
        failed |= {pair for pair in pairs if pair[0] in found}
    return failed


SPELT_OUT = {
    "(a, x = b) |-> ##[0:2] c && d == x": (
        "a |-> c && d == b or ##1 c && d == $past(b) or ##2 c && d == $past(b, 2)"
    ),
    "(a, x = b) ##[1:2] c |=> d == x": "(a ##1 c |=> d == $past(b, 2)) and (a ##2 c |=> d == $past(b, 3))",
    "((a, x = b) ##[1:2] c) ##[0:1] d |-> x": "(a && !b ##[1:2] c ##[0:1] d) |-> 0",
    "(1, x = b) ##[1:2] c #-# d == x": "##1 c && d == $past(b) or ##2 c && d == $past(b, 2)",
}


def test_a_local_variable_is_followed_through_ranges(read):
    lines = [
        f"property p{k}; logic x; {ours}; endproperty"
        f" x{k}: assert property (p{k}); y{k}: assert property ({plain});"
        for k, (ours, plain) in enumerate(SPELT_OUT.items())
    ]
    monitor = read(top(CLOCKING, *lines, ports="input clk, a, b, d, (* synthctl_control *) output c"))()
    pairs = {(f"x{k}", f"y{k}") for k in range(len(lines))}
    assert same_first_failures(monitor, pairs, "abcd") == pairs


def test_a_sequence_is_triggered_where_it_would_start_a_consequent(read):
    rng, lines = random.Random(1), []
    while len(lines) < 25:
        body, k = text(sequence(rng, 2)), len(lines)
        try:
            Compiled(f"{body} |-> e", signals="abcde")
        except (Illegal, Failure):
            continue
        lines.append(
            f"sequence s{k}; {body}; endsequence"
            f" x{k}: assert property (!s{k}.triggered || e); y{k}: assert property (s{k} |-> e);"
        )
    monitor = read(top(CLOCKING, *lines, ports="input clk, a, b, d, e, (* synthctl_control *) output c"))()
    assert len(same_first_failures(monitor, {(f"x{k}", f"y{k}") for k in range(25)}, "abcde")) > 20


def test_the_global_clock_and_a_distribution_mean_their_plain_forms(read):
    lines = [
        "global clocking @(posedge clk); endclocking",
        "x: assert property (@($global_clock) $rose_gclk(a) |=> {b, c} dist {0 := 0, [1:2] :/ 3});",
        "y: assert property (@(posedge clk) $rose(a) |=> b != c);",
    ]
    assert same_first_failures(read(top(*lines))(), {("x", "y")}, "abc")


def test_an_initial_block_may_not_change_what_its_assertion_has_read(synthctl, tmp_path):
    (tmp_path / "top.sv").write_text(top("reg r;", "initial begin r = 1; assume (r == c); r = 0; end"))
    assert synthctl("run", "top.sv", "-o", "out.v").error.startswith(
        "top.sv:3: An 'initial' block that holds a property, and sets 'r' after it has tested it"
    )


REFUSALS = {
    "clocks": ("@(posedge clk) a |=> @(posedge b) c", "has a second clock"),
    "edges": ("@(posedge clk) a |=> @(negedge clk) c", "has a second clock"),
    "blocked": ("@(posedge clk) a |=> other.steady", "has a second clock"),
    "unclocked": ("a |=> c", "has no clock"),
    "ranged": ("@(posedge clk) late", "reads the local variable 'x' at no fixed delay"),
    "earliest": ("@(posedge clk) first", "reads the local variable 'x' at no fixed delay"),
    "repeated": ("@(posedge clk) held", "reads the local variable 'x' at no fixed delay"),
    "stepped": ("@(posedge clk) counted", "has a match item other than"),
    "recursive": ("@(posedge clk) again", "uses the recursive property 'again'"),
    "large": ("@(posedge clk) a |-> ##[1:50000] c", "is too large"),
}


def test_a_refusal_names_its_line_unless_the_property_is_ignored(read):
    lowered = read(
        top(
            *(f"{label}: assert property ({body});" for label, (body, _) in REFUSALS.items()),
            "initial early: assert property (@(posedge clk) ##1 c);",
            "property late; logic x; (a, x = b) |-> ##[1:200] c == x; endproperty",
            "property held; logic x; (a, x = b) |-> (c == x) [*2]; endproperty",
            "property counted; int x; (a, x = 0) ##1 (b, x++) |-> c; endproperty",
            "property again; c and (1 |=> again); endproperty",
            "property first; logic x; first_match((a, x = b) ##[1:2] a) |-> c == x; endproperty",
            "clocking other @(posedge b); property steady; c; endproperty endclocking",
        )
    )
    for line, (label, (_, words)) in enumerate(REFUSALS.items(), 2):
        with pytest.raises(Failure, match=f"^top.sv:{line}: '{label}' {re.escape(words)}"):
            lowered(ignores=tuple(REFUSALS.keys() - {label}))
    assert [each.name for each in lowered(ignores=tuple(REFUSALS)).game.guarantees] == ["early"]
    with pytest.raises(Failure, match="'early' starts only at power-up"):
        lowered(ignores=tuple(REFUSALS), reset=("rst",))


def test_power_up_never_makes_an_assumption_stronger(read):
    """A controller that saw a stale attempt fail would be excused for good."""
    lowered = read(top(CLOCKING, "calm: assert property (a |-> ##2 !b);", "safe: assert property (c == b);"))
    for options, expected in (({"assumes": ("calm",)}, {}), ({}, {"calm": 0})):
        monitor = lowered(reset=("rst",), **options)
        assert failures(monitor, "rst b c", "b c", state=dict.fromkeys(monitor.attempts, 1)) == expected
        assert failures(monitor, "rst a", "", "b c") == {"calm": 2}
    assert (
        synthesize(lowered(reset=("rst",), assumes=("calm",)).game, Options(effort=0)).verdict == "realizable"
    )


@pytest.mark.parametrize(
    ("body", "high"),
    [
        ("a |=> c [=3] intersect 1 [*6] and ##5 !c", [2, 4, 6]),
        ("a |-> ##[1:100] c", [101]),
    ],
)
def test_a_preference_is_followed_although_a_busier_controller_would_be_smaller(read, body, high):
    lines = ["assume property (a |=> !a [*6]);", "assert property (c |=> !c);", f"assert property ({body});"]
    game = read(top(DEFAULTS, *lines))(reset=("rst",), prefer=("c=0",)).game
    controller, state, found = synthesize(game, Options()).controller, dict.fromkeys(game.state, 0), []
    for cycle, letter in enumerate(["rst", "a", *[""] * 110]):
        leaves = state | {lit: int(game.names[lit] == letter) for lit in game.inputs}
        (move,) = controller.evaluate(leaves)
        values = game.aig.simulate(leaves | {game.controls[0]: move})
        state, found = {each.lit: values[each.next] for each in game.latches}, found + [cycle] * move
    assert found == high


def test_waits_that_cannot_fail_draw_one_warning(read):
    said = Listener()
    read(top(DEFAULTS, "one: assert property (a |-> ##[1:$] c);", "assert property (b |=> c [->1]);"))(said)
    assert [warning.split("\n")[:3] for warning in said.warnings] == [
        [
            "top.sv:3: 2 properties have a wait with no bound, as in ##[1:$]."
            " Such a wait is weak: it can never fail.",
            "  top.sv:3: one",
            "  top.sv:4",
        ]
    ]


def explained(yosys, tmp_path, *lines):
    (tmp_path / "top.sv").write_text(top(*lines))
    error = yosys("read_synthctl -reset rst -report report.json -vcd play.vcd top.sv", check=False).error
    assert "_attempts" not in error + (tmp_path / "play.vcd").read_text()
    return error, json.loads((tmp_path / "report.json").read_text())


def test_an_explanation_names_the_attempt_and_the_bound(yosys, tmp_path):
    error, report = explained(
        yosys,
        tmp_path,
        DEFAULTS,
        "brief: assume property (b |-> ##[1:6] !b);",
        "free: assert property (b |-> !c);",
        "due: assert property (a |-> ##[1:3] c);",
    )
    assert "'due' fails in cycle 4, in the attempt that began in cycle 1." in error
    assert "In 'due', ##[1:3] is too tight; ##[1:7] works." in error
    assert "In 'brief', ##[1:6] assumes too little; ##[1:2] works." in error
    assert report["play"]["fails"] == [{"name": "due", "cycle": 4, "start": 1}]
    assert report["hints"][0]["changes"] == [{"kind": "bound", "signal": "due"}]
    waveform = (tmp_path / "play.vcd").read_text()
    begins = re.search(r"scope module begins \$end\n\$var wire 1 (\S+) due", waveform)[1]
    assert re.search(rf"#10\n(?:[^#].*\n)*1{re.escape(begins)}\n", waveform)


def test_an_explanation_says_when_only_power_up_is_at_fault(embedded_yosys, tmp_path):
    error, report = explained(
        embedded_yosys,
        tmp_path,
        CLOCKING,
        "reg started; always @(posedge clk) started <= a || started && !rst;",
        "quiet: assume property (!(rst && started) && !(rst && a));",
        "due: assert property (a |-> ##2 c);",
        "asked: assert property (c |-> started);",
    )
    assert "Nothing resets the attempts of 'due'. Here one seems to be under way at power-up." in error
    assert "Only power-up stands in the way" in error and "Add 'disable iff (rst)'." in error
    assert report["hints"][0]["changes"] == [{"kind": "power-up", "signal": "due"}]


def test_the_manual_and_the_readme_have_realizable_examples(synthctl, tmp_path):
    for page in ("README.md", "docs/sva.md", "docs/liveness.md"):
        source = re.search(r"```verilog\n(.*?)```", (CHECKOUT / page).read_text(), re.S)[1]
        (tmp_path / "top.sv").write_text(source)
        said = synthctl("run", "top.sv", "--reset", "rst", "-o", "out.v", check=True).output
        assert "is realizable" in said and "Warning" not in said
        assert all(line.count("the attempts of") <= 1 for line in said.splitlines())
