"""Messages about what a monitor means, and about its place in the design."""

from __future__ import annotations

from collections.abc import Sequence

from .failure import BAD_USAGE, UNKNOWN, UNREALIZABLE, Failure, at, listed


def _also_at(where: str, other: str) -> str:
    """A second place, shortened if it is in the same file."""
    file, _, line = other.rpartition(":")
    return "" if not other else f" (line {line})" if where.rpartition(":")[0] == file else f" ({other})"


def nothing_selected() -> Failure:
    return Failure("No module is selected.\nRead the monitor first, and check its name with 'ls'.")


def several_modules(modules: Sequence[str]) -> Failure:
    return Failure(
        f"Each of {listed(modules)} could be the monitor.\n"
        "Name it, as in 'synthctl MODULE', or run 'hierarchy -top MODULE' first."
    )


def not_elaborated(module: str) -> Failure:
    return Failure(f"'{module}' is not elaborated yet.\nRun 'hierarchy -top {module}' first.")


def instance_with_parameters(where: str, instance: str, module: str) -> Failure:
    return Failure(
        at(
            where,
            f"'{instance}' sets parameters of '{module}', and a controller holds for one set of values.\n",
        )
        + f"Run 'hierarchy' first, then select the module that it derives: synthctl $paramod*{module}*"
    )


def no_such_signal(option: str, pattern: str, module: str, nearest: str | None) -> Failure:
    guess = f"Did you mean '{nearest}'? " if nearest else ""
    return Failure(
        f"{option} {pattern}: '{module}' has no such signal.\n"
        f"{guess}A signal in a submodule is named INSTANCE.SIGNAL."
    )


def no_control(module: str) -> Failure:
    return Failure(
        f"'{module}' has no control, so there is nothing to synthesize.\n"
        "Mark the signals to drive with (* synthctl_control *), or name them with -control."
    )


def control_driven(where: str, name: str) -> Failure:
    return Failure(
        at(where, f"The control '{name}' already has a driver.\n")
        + "Remove the driver. To use it wherever it is safe, give it a wire of its own and -prefer that."
    )


def control_driven_by_input(where: str, name: str, port: str) -> Failure:
    return Failure(
        at(where, f"The control '{name}' is driven by the input '{port}'.\n")
        + "Mark that input as the control, or disconnect it."
    )


def control_tied_to_x(where: str, name: str) -> Failure:
    return Failure(
        at(where, f"The control '{name}' is tied to x, perhaps by a pass that found it undriven.\n")
        + "Run synthctl before that pass, or declare the control as an input."
    )


def partly_a_control(where: str, name: str) -> Failure:
    return Failure(
        at(where, f"Only some bits of the input '{name}' are controls, and a port has one direction.\n")
        + "Split it into two ports."
    )


def no_property(module: str) -> Failure:
    return Failure(
        f"'{module}' has no property to enforce.\n"
        "Write an assert and read it with 'read_verilog -formal -sv', or name a signal with -bad."
    )


def output_taken_as_bad(name: str) -> str:
    return f"There is no assert and no -bad, so the only one-bit output, '{name}', must stay low."


def liveness(where: str, name: str) -> Failure:
    return Failure(
        at(where, f"'{name}' is a liveness property, and synthctl enforces safety.\n")
        + "Give it a deadline: count the cycles, and assert a bound."
    )


def property_in_reset_branch(where: str, name: str) -> Failure:
    return Failure(
        at(where, f"'{name}' is in the branch of an asynchronous reset, where newer Yosys drops it.\n")
        + "Move it to an 'always @*' block, under the same condition."
    )


def several_triggers(where: str, name: str, signals: Sequence[str]) -> Failure:
    return Failure(
        at(where, f"'{name}' is triggered by {listed(signals)}, which are not one clock and its resets.\n")
        + "Move it to a block with one clock edge."
    )


def late_is_no_input(where: str, name: str) -> Failure:
    return Failure(
        at(where, f"'{name}' is marked late, but it is not an input of the environment.\n")
        + "Mark the inputs that it comes from."
    )


def wide_reset(where: str, option: str, name: str, width: int) -> Failure:
    return Failure(
        at(where, f"{option} takes one bit, and '{name}' has {width}.\nName a bit, as in {name}[0].")
    )


def reset_follows_control(where: str, name: str) -> Failure:
    return Failure(
        at(
            where,
            f"The reset '{name}' depends on a control.\nName the reset that comes from outside instead.",
        )
    )


def preference_for_no_control(text: str, name: str) -> Failure:
    return Failure(f"-prefer {text}: '{name}' is not a control.\nPut the control on the left.", BAD_USAGE)


def several_preferred(text: str, names: Sequence[str]) -> Failure:
    return Failure(f"-prefer {text}: the value matches {listed(names)}.\nName one signal.", BAD_USAGE)


def preference_width(text: str, control: int, value: int) -> Failure:
    return Failure(
        f"-prefer {text}: the widths are {control} and {value}.\n"
        "Give a signal as wide as the control, or one bit."
    )


def preferred_too_late(where: str, name: str, kind: str, source: str) -> Failure:
    return Failure(
        at(where, f"The controller cannot read the preferred '{name}', which follows {kind} '{source}'.\n")
        + "Put a flip-flop on that path, or prefer another signal."
    )


def preferred_undriven(where: str, name: str) -> Failure:
    return Failure(at(where, f"The preferred '{name}' has no driver.\nDrive it, or prefer 0 or 1."))


def several_clocks(
    where: str, name: str, clock: str, other: str, other_where: str, other_clock: str
) -> Failure:
    second = f"'{other}'{_also_at(where, other_where)}"
    return Failure(
        at(where, f"'{name}' is clocked by {clock}, but {second} by {other_clock}.\n")
        + "A monitor has one clock. Synchronize the signal outside it, and pass it in as an input."
    )


def both_edges(where: str, name: str, rising: bool, clock: str, other: str, other_where: str) -> Failure:
    edge, other_edge = ("rising", "falling") if rising else ("falling", "rising")
    second = f"'{other}'{_also_at(where, other_where)}"
    return Failure(
        at(where, f"'{name}' takes the {edge} edge of {clock}, but {second} the {other_edge} edge.\n")
        + "A monitor uses one edge. Move the other flip-flops outside it, and pass their values in as inputs."
    )


def derived_clock(where: str, name: str, clock: str) -> Failure:
    return Failure(
        at(where, f"'{name}' has a derived clock: it comes from {clock}, not from an input.\n")
        + "Clock it from the input, and use an enable in place of a gated or divided clock."
    )


def level_sensitive(where: str, name: str) -> Failure:
    return Failure(
        at(where, f"'{name}' is a level-sensitive latch.\nAssign it in every branch, or make it a flip-flop.")
    )


def tristate(where: str, name: str) -> Failure:
    return Failure(
        at(where, f"'{name}' is a tristate signal.\nSplit it into an input, an output and an enable.")
    )


def several_drivers(where: str, name: str) -> Failure:
    return Failure(
        at(
            where,
            f"'{name}' has several drivers, as on a tristate bus.\nChoose among them with a multiplexer.",
        )
    )


def combinational_loop(where: str, names: Sequence[str]) -> Failure:
    return Failure(
        at(where, f"A combinational loop runs through {listed(names)}.\nBreak it with a flip-flop.")
    )


def black_box(where: str, instance: str, module: str) -> Failure:
    return Failure(
        at(where, f"A property depends on '{instance}', and its module '{module}' is a black box.\n")
        + "Read a model of it, or move it outside the monitor and pass its outputs in as inputs."
    )


def free_variable(where: str, name: str, kind: str) -> Failure:
    return Failure(
        at(where, f"A property depends on '{name}', an {kind}, which no circuit can build.\n")
        + "Use an input, and mark it (* synthctl_late *) if the controller must not read it."
    )


def unsupported_cell(where: str, name: str, kind: str) -> Failure:
    return Failure(
        at(where, f"'{name}' comes from a {kind} cell, which synthctl has no model of.\n")
        + "Run synthctl before the pass that makes this cell."
    )


def negative_addresses(where: str, name: str) -> Failure:
    return Failure(at(where, f"The memory '{name}' has negative addresses.\nNumber its words from 0."))


def too_many_gates(where: str, limit: int) -> Failure:
    return Failure(
        at(where, f"The logic that the properties depend on passes the limit of {limit:,} gates.\n")
        + "Keep wide arithmetic and large memories outside the monitor."
    )


def unknown_bits(where: str, cause: str) -> str:
    return (
        at(where, f"A property depends on {cause}.\n")
        + "Later passes may build either value, so the environment picks it, after the controls."
    )


def more_unknown_bits(count: int) -> str:
    return f"Properties depend on unknown bits in {count} more places."


def clock_as_data(where: str, name: str) -> str:
    return at(where, f"A property reads the clock '{name}' as data.\nIt counts as a late input.")


def assumptions_cannot_be_kept(where: str, names: Sequence[str], because_of_controls: bool) -> Failure:
    what = f"the assumption{'s' * (len(names) > 1)} {listed(names)}"
    if because_of_controls:
        fault = (
            f"The controller could win by breaking {what}.\nAssume only what the environment alone can keep"
        )
    else:
        fault = f"No environment can keep {what} for ever, so any controller would do.\nWeaken that"
    return Failure(at(where, f"{fault}, or give -allow-vacuous."))


def reset_is_stuck(names: Sequence[str]) -> Failure:
    return Failure(
        f"The reset {listed(names)} cannot be first active and then released.\nCheck -reset and -resetn."
    )


def assumptions_undecided(names: Sequence[str]) -> Failure:
    return Failure(
        f"It is too hard to show that the environment can keep {listed(names)}.\n"
        "Simplify the assumptions, or check them yourself and give -allow-vacuous."
    )


def assumption_can_be_broken(where: str, name: str) -> str:
    return (
        at(
            where,
            f"After a legal move of the environment, the controls can still break the assumption '{name}'.\n",
        )
        + "Nothing is guaranteed from then on. Assert what the controller must do, or assume over flip-flops."
    )


def needs_hidden_state(names: Sequence[str]) -> Failure:
    return Failure(
        f"The controller would have to read {listed(names)}, which the netlist cannot show it in time.\n"
        "Keep that state in a plain flip-flop, with no asynchronous reset that a control drives."
    )


def reads_unknown_flip_flops(where: str, names: Sequence[str]) -> str:
    return (
        at(where, f"The controller reads {listed(names)}, which one cycle of reset leaves unknown.\n")
        + "It is safe for any value, but a gate-level simulation may show X. Reset those flip-flops."
    )


def leans_on_initial_values(where: str, names: Sequence[str]) -> str:
    return (
        at(where, f"The proof relies on the initial value of {listed(names)}.\n")
        + "FPGAs have initial values, but standard cells do not: for those, add a reset and give -reset."
    )


def control_driven_by_parent(where: str, name: str, parent: str) -> Failure:
    return Failure(
        at(where, f"The control '{name}' becomes an output, but '{parent}' drives it too.\n")
        + "Connect it to a wire that nothing else drives."
    )


def loop_through_parent(where: str, inputs: Sequence[str], control: str, parent: str) -> Failure:
    options = " ".join(f"-late {name}" for name in inputs)
    return Failure(
        at(where, f"The controller would close a combinational loop: it reads {listed(inputs)}, ")
        + f"which '{parent}' computes from the control '{control}'.\n"
        + f"Give {options}, or put a flip-flop on that path."
    )


def unrealizable(module: str, why: str = "") -> Failure:
    verdict = f"'{module}' is unrealizable: no controller can keep all its assertions."
    return Failure(f"{verdict}\n{why}".rstrip(), UNREALIZABLE)


def unexpectedly_realizable(module: str) -> Failure:
    return Failure(f"'{module}' is realizable, but -expect says unrealizable.")


def no_verdict(module: str, limit: str | None) -> Failure:
    cause = f"the search met its -{limit}" if limit else "the search gave up"
    return Failure(
        f"The verdict on '{module}' is unknown: {cause}.\nRaise the limit, or make the monitor smaller.",
        UNKNOWN,
    )


def best_so_far(limit: str) -> str:
    return (
        f"The search met its -{limit}. The controller is proved, but a longer search may find a smaller one."
    )
