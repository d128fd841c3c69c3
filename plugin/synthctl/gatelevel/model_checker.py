"""Asks ABC whether a literal of a sequential circuit stays low for ever."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import partial

from synthctl_engine import Options
from synthctl_engine.toolkit import Aig, AigerFile, LatchLine, Meter, abc, binary_aiger, in_worker

from .. import diagnostics


def failing_inputs(aig: Aig, steps: Mapping[int, int], bad: int, seconds: int) -> list[dict[int, int]] | None:
    """The free leaves' values in each cycle of a shortest run to `bad`, or None if there is no such run.

    `steps` holds each latch's next value. All latches start low.
    """
    roots = [bad, *steps.values()]
    free = [lit for lit in aig.support(roots) if lit not in steps] or [aig.leaf()]
    latches = [LatchLine(*step) for step in steps.items()]
    gates = {gate: aig.operands(gate) for gate in aig.gates(roots)}
    model = binary_aiger(AigerFile(len(aig), free, latches, [bad], gates=gates))
    trace = in_worker("proof", partial(_check, model, seconds), Options(timeout=seconds)).value
    if trace == "proved":
        return None
    if trace is None:
        raise diagnostics.proof_undecided(seconds)
    bits = [int(bit) for bit in trace[len(latches) :]]
    return [dict(zip(free, bits[at : at + len(free)], strict=True)) for at in range(0, len(bits), len(free))]


def _check(model: bytes, seconds: int, meter: Meter) -> str | None:
    said, _ = abc.run_abc(f"read i.aig; dprove -T {seconds}; print_status", {"i.aig": model})
    if re.search(r"^Status = 1 ", said, re.MULTILINE):
        return "proved"
    if re.search(r"^Status = 0 ", said, re.MULTILINE):
        _, (trace,) = abc.run_abc("read i.aig; bmc3; write_cex cex", {"i.aig": model}, ["cex"])
        return re.sub("[^01]", "", trace.decode().partition("#")[0])
    return None
