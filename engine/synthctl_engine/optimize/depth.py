"""Restructures a controller to fit a number of levels, and keeps its functions."""

from __future__ import annotations

from ..base.meter import Meter
from ..logic.circuit import Circuit
from .minimize import rewritten

_SCRIPTS = ("balance; rewrite; balance", "&get; &sopb -C 16 -R 1; &st; &put", "&get; &dch; &dsdb; &st; &put")
_MOST_ROUNDS = 8
"""Of all scripts. Each about halves a chain, at a cost in gates."""
_MOST_READS_TO_COLLAPSE = 12
"""Two levels of logic over more signals can be too large to build."""


def flattened(circuit: Circuit, depth: int, meter: Meter) -> Circuit:
    """The first version with at most `depth` levels, or else the one that comes nearest."""
    collapse = ["collapse; strash; balance"] * (len(circuit.reads) <= _MOST_READS_TO_COLLAPSE)
    for _ in range(_MOST_ROUNDS):
        before = circuit
        for script in (*_SCRIPTS, *collapse):
            if circuit.depth <= depth:
                return circuit
            meter.progress("minimize", f"depth {circuit.depth}")
            circuit = min(
                circuit, rewritten(circuit, script, meter), key=lambda each: (each.depth, each.ands)
            )
        if circuit is before:
            break
    return circuit
