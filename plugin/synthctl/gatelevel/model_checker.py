"""Asks ABC whether a miter ever shows a fault."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import Literal

from synthctl_engine.toolkit import FALSE, TRUE, AigerFile, LatchLine, abc, binary_aiger

from .miter import Miter

Run = list[dict[int, int]]
"""The values of the miter's free leaves in each cycle."""


def model_check(
    miter: Miter,
    start: Mapping[int, int],
    merged: Mapping[int, int],
    seconds: int,
    failed: Callable[[], None],
) -> Run | Literal["proved"] | None:
    """A shortest failing run, if there is one. `failed` is called before the long search for it.

    `merged` must hold after the first cycle.
    """
    aig = miter.aig
    started, excused = aig.leaf(), aig.leaf()
    in_reset = started ^ 1 if miter.has_reset else FALSE
    off = aig.any_([excused, miter.unkept, aig.and_(in_reset, miter.reset ^ 1)])
    bad = aig.all_([aig.any_(lit for _, lit in miter.faults), off ^ 1, in_reset ^ 1])
    now = {leaf: aig.mux(started, merged.get(leaf, leaf), start[leaf]) for leaf in miter.steps}
    # The constraint implies this, but it lets ABC merge equal registers.
    now |= {leaf: aig.mux(started, leaf, value) for leaf, value in miter.resetting.items()}
    steps = {leaf: lit for leaf, lit in miter.steps.items() if leaf not in merged} | {
        started: TRUE,
        excused: off,
    }
    roots = aig.substitute([bad, *steps.values()], now)
    free = [lit for lit in aig.support(roots) if lit not in steps] or [aig.leaf()]
    latches = [LatchLine(*step) for step in zip(steps, roots[1:], strict=True)]
    gates = {gate: aig.operands(gate) for gate in aig.gates(roots)}
    model = {"i.aig": binary_aiger(AigerFile(len(aig), free, latches, roots[:1], gates=gates))}
    # No interpolation: it has no time limit, and on two 6-bit counters it never lets the later engines start.
    said, _ = abc.run_abc(f"read i.aig; dprove -j -T {seconds}; print_status", model)
    if re.search(r"^Status = 1 ", said, re.MULTILINE):
        return "proved"
    if not re.search(r"^Status = 0 ", said, re.MULTILINE):
        return None
    failed()
    _, (trace,) = abc.run_abc("read i.aig; bmc3; write_cex cex", model, ["cex"])
    bits = [int(bit) for bit in re.sub("[^01]", "", trace.decode().partition("#")[0])[len(latches) :]]
    run = [dict(zip(free, bits[at : at + len(free)], strict=True)) for at in range(0, len(bits), len(free))]
    run[0] |= miter.resetting
    return run
