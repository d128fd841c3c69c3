"""Flip-flops with several asynchronous inputs, which `read_slang` cannot build.

Their process is printed with the clock alone. Here each bit's next value is folded for each of those
inputs, and where it is constant, that input also sets or clears the bit.
"""

from __future__ import annotations

from collections.abc import Sequence

from synthctl_engine.toolkit import FALSE, TRUE

from .. import diagnostics
from ..lower.logic import Logic
from ..netlist.nets import Netlist
from ..netlist.rtlil import Cell

Level = tuple[int, bool]
"""A bit, and a value of it."""
Condition = tuple[tuple[Level, ...], ...]
"""A sum of products."""


def sets_and_clears(
    netlist: Netlist, cell: Cell, resets: Sequence[Level], where: str
) -> tuple[list[Condition], list[Condition]]:
    """For each bit. The earlier of `resets` wins."""
    if "Q" not in cell.ports:
        raise diagnostics.not_lowered(where, "a memory with several asynchronous resets")
    logic = Logic(netlist, netlist.nets([*(bit for bit, _ in resets), *cell.ports["Q"]]))
    aig, old, following = logic.aig, logic.word(cell.ports["Q"], cell), logic.word(cell.ports["D"], cell)
    if "EN" in cell.ports:
        enable = logic.lit(cell.ports["EN"][0], cell) ^ (not cell.number("EN_POLARITY"))
        following = [aig.mux(enable, new, kept) for new, kept in zip(following, old, strict=True)]
    outcomes = []
    for place in range(len(resets)):
        levels = {
            logic.lit(bit): TRUE if active == (at == place) else FALSE
            for at, (bit, active) in enumerate(resets[: place + 1])
        }
        outcomes.append(aig.substitute(following, levels))
    by_bit = list(zip(*outcomes, strict=True))
    if any(set(values) - {FALSE, TRUE, kept} for values, kept in zip(by_bit, old, strict=True)):
        raise diagnostics.not_lowered(where, "several asynchronous inputs, of which one loads a signal")
    return [_when(resets, each, TRUE) for each in by_bit], [_when(resets, each, FALSE) for each in by_bit]


def _when(resets: Sequence[Level], values: Sequence[int], wanted: int) -> Condition:
    """A set and a clear never overlap, since cells differ in which of them wins."""
    inactive = [(bit, not active) for bit, active in resets]
    return tuple(
        (resets[place], *(inactive[at] for at in range(place) if values[at] != wanted))
        for place, value in enumerate(values)
        if value == wanted
    )
