"""The ways from a relation to a circuit. Each is `extract(relation, meter) -> Circuit` in its own file."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module

from ..circuit import Circuit
from ..meter import Meter
from ..relation import Relation

ExtractionMethod = Callable[[Relation, Meter], Circuit]

EXTRACTION_MODULES = {
    "sl": ".sl",
    "sln": ".sln",
    "si": ".si",
    "ql": ".ql",
    "qc": ".qc",
    "bdd": ".bdd",
}
SAT_LEARNERS = ("sl", "sln")
"""These take a large region as multiplexers, where the others want clauses."""


def extraction_method(name: str) -> ExtractionMethod:
    method: ExtractionMethod = import_module(EXTRACTION_MODULES[name], __name__).extract
    return method
