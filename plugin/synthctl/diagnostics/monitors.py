"""Messages about which module is the monitor, and about the roles of its signals."""

from __future__ import annotations

from collections.abc import Sequence

from .failure import BAD_USAGE, Failure, at, listed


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


def preferred_unknown(where: str, name: str) -> Failure:
    return Failure(
        at(where, f"The preferred '{name}' is always x.\nDrive or write the signals that it comes from.")
    )


def unknown_attribute(where: str, name: str, known: Sequence[str]) -> Failure:
    return Failure(at(where, f"synthctl has no attribute '{name}'.\nIt has {listed(known)}."))


def role_on_memory(where: str, name: str, attribute: str) -> Failure:
    return Failure(at(where, f"The memory '{name}' cannot be marked {attribute}.\nMake it a vector."))


def library_not_read(where: str, instance: str, module: str) -> Failure:
    return Failure(
        at(where, f"'{instance}' is a property, but its module '{module}' is not defined.\n")
        + 'Check the name, and add `include "synthctl_properties.sv".'
    )


def box_with_rules(where: str, instance: str, module: str) -> Failure:
    return Failure(
        at(where, f"'{instance}' holds a property or a marked signal, but its module '{module}' is a box.\n")
        + "Drop its blackbox or whitebox attribute. If it has only ports, mark it (* noblackbox *)."
    )


def undefined_module(where: str, module: str) -> str:
    return (
        at(where, f"The module '{module}' is not defined, so no property inside it is enforced.\n")
        + "Read its source, or declare it as a black box."
    )


def no_such_property(option: str, pattern: str, nearest: str | None, names: Sequence[str]) -> Failure:
    known = f"The monitor has {listed(names)}." if names else "The monitor has none."
    return Failure(
        f"{option} {pattern} matches no property.\n" + (f"Did you mean '{nearest}'?" if nearest else known)
    )


def patterns_clash(where: str, name: str, one: str, other: str) -> Failure:
    return Failure(
        at(where, f"'{name}' is matched by both {one} and {other}.\n")
        + "Spell one of them out further. The pattern with the most characters besides * and ? wins."
    )


def no_such_ghost(pattern: str, module: str, nearest: str | None) -> Failure:
    hint = f"Did you mean '{nearest}'?" if nearest else "Name one that holds state."
    return Failure(
        f"-ghost {pattern} matches no register, memory or instance with state in '{module}'.\n{hint}"
    )


def ghost_is_built(where: str, name: str) -> Failure:
    return Failure(
        at(where, f"'{name}' is marked as a ghost, but an output or a kept signal depends on it.\n")
        + "A ghost may feed only properties. Take the mark off, or give the design a register of its own."
    )


def moore_is_no_control(where: str, name: str) -> Failure:
    return Failure(
        at(where, f"'{name}' is marked synthctl_moore, but is not a control.\n")
        + "Mark it synthctl_control too. To keep one input from all controls, mark that synthctl_late."
    )
