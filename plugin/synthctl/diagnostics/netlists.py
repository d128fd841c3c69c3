"""Messages of the mapping to cells, and of the proof of a netlist."""

from __future__ import annotations

from collections.abc import Sequence

from .failure import BAD_INPUT, UNKNOWN, UNREALIZABLE, Failure, at, listed


class Unproved(Failure):
    """A netlist that is neither proved nor refuted. The flows turn this into a warning."""

    def __init__(self, message: str, status: int = BAD_INPUT, is_out_of_time: bool = False) -> None:
        super().__init__(message, status)
        self.is_out_of_time = is_out_of_time


def bad_library(where: str, fault: str) -> Failure:
    return Failure(
        at(where, f"This is no Liberty library that can be read: {fault}.\nCorrect it, or copy it again.")
    )


def library_lacks(paths: Sequence[str], what: str) -> Failure:
    return Failure(
        f"There is no usable {what} among the cells of {listed(paths)}.\n"
        "If the library comes in several files, name them all. Cells marked dont_use are left out."
    )


def left_unmapped(what: str) -> str:
    return (
        f"The design has {what}, which are not mapped to cells, and stay in the netlist as plain Verilog.\n"
        "Instantiate the library's cell for them, or map them with techmap."
    )


def not_a_testbench(path: str) -> Failure:
    return Failure(
        f"'{path}' is not a test bench that this version of synthctl reads.\n"
        "Write one with -testbench, and name it before the netlist."
    )


def netlist_lacks_module(name: str) -> Failure:
    return Failure(f"The netlist has no module '{name}'.\nIts top module must have the monitor's name.")


def primitive_in_models(where: str) -> Failure:
    return Failure(
        at(where, "The proof cannot read a user-defined primitive.\n")
        + "Give the cells' Liberty file with --liberty, in place of their Verilog."
    )


def netlist_lacks_port(name: str, direction: str, width: int) -> Failure:
    return Unproved(
        f"The netlist has no {direction} '{name}' of {width} bit{'s' * (width != 1)}.\n"
        "It must have the monitor's ports, with each control as an output."
    )


def netlist_lacks_control(name: str) -> Failure:
    return Unproved(
        f"The netlist cannot be proved: the control '{name}' has no port, and no net of that name.\n"
        "Keep that net in the netlist, or make it an output."
    )


def netlist_not_provable(fault: str) -> Failure:
    return Unproved(
        f"The netlist cannot be proved: {fault}.\n"
        "The proof takes logic and flip-flops on one clock edge. Check the netlist before clock gating "
        "and with a model for each cell, or rely on simulation."
    )


def netlist_fails(fault: str, cycle: int, has_reset: bool, vcd: str | None) -> Failure:
    hint = (
        "" if has_reset else "Standard cells have no initial values: give the monitor a reset, and -reset.\n"
    )
    return Failure(
        f"The netlist fails its proof: {fault} in cycle {cycle}.\n{hint}"
        + (f"The waveform is in '{vcd}'." if vcd else "Add --vcd FILE for the waveform."),
        UNREALIZABLE,
    )


def by_a_bound(failure: Failure, span: str) -> Failure:
    return Failure(
        f"{failure}\nA strong wait counts as violated once it outlasts {span}.",
        failure.status,
    )


def netlist_fails_late() -> Failure:
    return Failure(
        "The netlist fails its proof, but the time ran out before the shortest failing run was found.\n"
        "Allow the proof more time to see it.",
        UNREALIZABLE,
    )


def registers_unmatched(names: Sequence[str]) -> Failure:
    return Unproved(
        f"The netlist was neither proved nor refuted: it is right only for some values of {listed(names)}.\n"
        "The source leaves those open, and the netlist lacks their names. Reset them, or keep the names.",
        UNKNOWN,
    )


def proof_undecided(seconds: float) -> Failure:
    message = f"The netlist was neither proved nor refuted in {seconds:g} s.\nRaise --timeout."
    return Unproved(message, UNKNOWN, is_out_of_time=True)


def gates_not_proved(module: str, doubt: Unproved, keeps_assertions: bool) -> str:
    what = "keep every assertion, but their other outputs are" if keeps_assertions else "are"
    why = str(doubt)
    if doubt.is_out_of_time:
        why = why.partition("\n")[0] + "\nAllow the proof more time, or run 'synthctl prove' on the netlist."
    return f"The gates of '{module}' {what} not proved.\n{why}"


def no_monitor_to_prove() -> str:
    return (
        "The gates are not proved: this run has read no monitor.\n"
        "Run read_synthctl first, or name a test bench with 'scratchpad -set synthctl.testbench FILE'."
    )


def module_is_gone(module: str) -> str:
    return (
        f"The gates of '{module}' are not proved: the design has no such module any more.\n"
        "Before flattening, run 'setattr -mod -set keep_hierarchy 1 A:from_synthctl'."
    )
