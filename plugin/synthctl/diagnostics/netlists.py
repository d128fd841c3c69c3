"""Messages of the proof of a mapped netlist."""

from __future__ import annotations

from .failure import UNKNOWN, UNREALIZABLE, Failure


def not_a_testbench(path: str) -> Failure:
    return Failure(
        f"'{path}' is not a test bench that this version of synthctl reads.\n"
        "Write one with -testbench, and name it before the netlist."
    )


def netlist_not_provable(fault: str) -> Failure:
    return Failure(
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


def proof_undecided(seconds: int) -> Failure:
    return Failure(f"The netlist was neither proved nor refuted in {seconds} s.\nRaise --timeout.", UNKNOWN)
