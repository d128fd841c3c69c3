"""From a permissive strategy to a circuit: the paper's six methods, and the default's learner on BDDs."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module

from ..base.meter import Meter
from ..logic.circuit import Circuit
from ..strategy.permissive import PermissiveStrategy

ExtractionMethod = Callable[[PermissiveStrategy, Meter], Circuit]

EXTRACTION_MODULES = {
    "sl": (".sl", "with_dependencies"),
    "sln": (".sln", "without_dependencies"),
    "si": (".si", "sy_int"),
    "ql": (".ql", "sy_learn_qbf"),
    "qc": (".qc", "qbf_certify"),
    "bdd": (".bdd", "by_cofactors"),
}
"""Each method's module and function. A module is imported only when its method is chosen."""
SAT_LEARNERS = ("sl", "sln")
"""These take a large region as multiplexers, where the others want clauses."""


def extraction_method(name: str) -> ExtractionMethod:
    module, function = EXTRACTION_MODULES[name]
    method: ExtractionMethod = getattr(import_module(module, __name__), function)
    return method
