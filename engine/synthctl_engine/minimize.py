"""Shrinks a finished circuit with ABC, keeping its functions."""

from __future__ import annotations

from . import abc
from .circuit import Circuit
from .cost import standalone_ands
from .meter import Meter


def minimize(circuit: Circuit, effort: int, meter: Meter) -> Circuit:
    if circuit.ands < 3:
        return circuit
    meter.progress("minimize", f"{circuit.ands} gates")
    return min(circuit, abc.transform(circuit, "dc2 -l; resub -K 8 -N 2 -l; dc2 -l"), key=standalone_ands)
