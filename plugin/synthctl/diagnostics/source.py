"""Messages about the source text, from reading and elaborating it."""

from __future__ import annotations

from collections.abc import Sequence

from .failure import BAD_USAGE, UNKNOWN, Failure, at, listed

_WIDEST_EXCERPT = 100
"""Characters of a source line that a message shows."""
_READ_ANEW = "Read the monitor with read_synthctl."


class NotHardware(Failure):
    """Code that only a simulator can run. It is no fault if nothing uses what it sets."""


def excerpt(line: str, column: int) -> str:
    """The line with a caret under it, each after a line break."""
    line = "".join(each if each.isprintable() else " " for each in line)
    start = min(len(line) - len(line.lstrip()), column)
    if column - start >= _WIDEST_EXCERPT:
        start = column - _WIDEST_EXCERPT // 2
    shown = line[start : start + _WIDEST_EXCERPT].rstrip()
    return f"\n| {shown}\n| {' ' * (column - start)}^" if shown else ""


def source_errors(errors: Sequence[str], more: int) -> Failure:
    return Failure("\n".join([*errors, *[f"... and {more} more."] * bool(more)]))


def not_hardware(where: str, what: str) -> NotHardware:
    return NotHardware(
        at(where, f"{what} cannot be built as hardware here.\n")
        + "Rewrite it, or hide it with `ifndef FORMAL if the monitor does not need it."
    )


def not_lowered(where: str, reason: str) -> Failure:
    return Failure(at(where, f"This cannot be built as hardware: {reason}.\n") + "Rewrite it in plain RTL.")


def too_wide(where: str, bits: int, limit: int) -> Failure:
    return Failure(
        at(where, f"This has {bits:,} bits, and the limit is {limit:,}.\n")
        + "Check its range, and the parameters in it."
    )


def endless_loop(where: str, limit: int) -> Failure:
    return Failure(
        at(where, f"This loop has not ended after {limit:,} rounds.\n")
        + "Give it a constant bound, and check that its variable is wide enough to reach it."
    )


def reading_cut_short(limit: str) -> Failure:
    return Failure(
        f"The verdict is unknown: reading the source met its -{limit}.\n"
        "Raise the limit, or make the monitor smaller.",
        UNKNOWN,
    )


def no_clock_to_sample(where: str, function: str) -> Failure:
    return Failure(
        at(where, f"'{function}' needs a clock, and there is none here.\n")
        + "Use it in a clocked block or property, or declare a default clocking."
    )


def no_reset_test(where: str, signals: Sequence[str]) -> Failure:
    return Failure(
        at(where, f"This block runs on edges of {listed(signals)}, and it is not clear which is the clock.\n")
        + "Make its body one 'if' that tests the asynchronous reset first."
    )


def static_in_function(where: str, variable: str, function: str) -> Failure:
    return Failure(
        at(
            where,
            f"'{variable}' is static, so it keeps its value from one call of '{function}' to the next.\n",
        )
        + "Declare the function or the variable automatic."
    )


def signed_part_updated(where: str) -> Failure:
    return Failure(
        at(where, "Here this operator would lose the sign of the member or element that it updates.\n")
        + "Write it out, as in 'x = x >>> n'."
    )


def initializer_is_not_constant(where: str, name: str) -> Failure:
    return Failure(
        at(where, f"The variable '{name}' takes this value only once, at time 0, and it is not constant.\n")
        + "Declare it as a wire, or use 'assign'."
    )


def set_in_action_block(where: str, name: str) -> Failure:
    return Failure(
        at(where, f"'{name}' is set by the action block of a concurrent property, and used elsewhere.\n")
        + "Set it in an 'always' block."
    )


def error_at_start(where: str, task: str, line: str, column: int) -> Failure:
    return Failure(
        at(where, f"The design calls {task} at its start.")
        + excerpt(line, column)
        + "\nCheck its parameters."
    )


def error_is_no_assertion(where: str, task: str) -> str:
    return (
        at(where, f"{task} alone is no assertion, so the controller may let it happen.\n")
        + "If it must not, use 'assert'."
    )


def incomplete_sensitivity(where: str, names: Sequence[str]) -> str:
    return (
        at(
            where,
            f"The sensitivity list lacks {listed(names)}. Hardware reacts to it, and a simulator does not.\n",
        )
        + "Write 'always @*'."
    )


def role_out_of_place(where: str, attribute: str) -> Failure:
    return Failure(
        at(where, f"'{attribute}' stands where it marks no signal of the design.\n")
        + "Put it on the declaration of a module's port, wire or variable."
    )


def property_lost(where: str) -> Failure:
    return Failure(
        at(where, "This property stands in code that is no hardware, so it would not be enforced.\n")
        + "Move it to an 'always' block or to the module's body."
    )


def bound_module_missing(where: str, module: str) -> Failure:
    return Failure(
        at(where, f"This binds '{module}', which the files do not define, so its properties would be lost.\n")
        + "Add its file."
    )


def bind_target_missing(where: str, module: str) -> Failure:
    return Failure(
        at(
            where,
            f"This binds into '{module}', which the files do not define, so the properties would be lost.\n",
        )
        + "Add its file to this command."
    )


def properties_outside(where: str, module: str, top: str) -> str:
    return (
        at(where, f"'{module}' has properties, but is no part of '{top}', so they are not enforced.\n")
        + "Instantiate it or bind it."
    )


def redefined_module(where: str, name: str) -> Failure:
    return Failure(at(where, f"The design already has a module '{name}'.\n") + "Read its file only once.")


def no_such_parameter(name: str, top: str, parameters: Sequence[str]) -> Failure:
    way_out = f"Name one of its parameters: {listed(parameters)}." if parameters else "It has none."
    return Failure(f"'{top}' has no parameter '{name}' that can be set.\n{way_out}", BAD_USAGE)


def parameter_too_narrow(name: str, value: int, width: int) -> Failure:
    return Failure(f"The parameter '{name}' cannot hold {value} in its {width} bits.\nWiden its type.")


def bad_file_list(where: str, cause: str) -> Failure:
    return Failure(
        at(where, f"{cause}.\n")
        + "A file list holds files, +incdir+, +define+, +libext+, -I, -D, -G, -f, -F, -v, -y and -top."
    )


def ignored_in_file_list(where: str, words: Sequence[str]) -> str:
    return at(where, f"Ignoring {listed(words)}, which only a simulator knows.")


def counted(counts: Sequence[tuple[int, str]]) -> str:
    *others, last = [f"{count} {noun}{'s' * (count != 1)}" for count, noun in counts]
    return f"Counted in the source: {', '.join(others)} and {last}."


def misread_dotted_name(where: str, name: str) -> str:
    return at(
        where, f"read_verilog did not follow the name '{name}', and made a new wire of it.\n{_READ_ANEW}"
    )


def misread_sign(where: str) -> str:
    cause = "This read_verilog does not extend the sign of a value that is written at a variable index."
    return at(where, f"{cause} A simulator does.\n{_READ_ANEW}")


def skipped_by_parser(where: str, what: str) -> str:
    return at(where, f"Yosys's parser has skipped {what}, so it is not enforced.\n{_READ_ANEW}")
