"""QC: QBF certification. Paper, section III-A.

    refute  exists x, i. forall o. exists x'. W and T and not W'
    read the Herbrand functions of o off the refutation

In a Q-resolution refutation the controls vanish only by universal reduction, which turns a clause
`kept or dropped` into `kept`. Take the first reduction whose `kept` is false at a point. Every clause
before it follows from the formula and from reductions that hold there, so controls that falsify
`dropped` falsify the formula. The controller is thus one decision list.

Ours differs: DepQBF's trace is read here, from its end, and not by QBFCert.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..base.meter import Meter
from ..logic.aig import FALSE, Aig
from ..logic.circuit import Circuit
from ..solvers.qbf.depqbf import find_program
from ..solvers.qbf.formula import Formula, clauses_of
from ..solvers.qbf.trace import Reduction, refute
from ..strategy.permissive import PermissiveStrategy
from .neg_learn import neg_learn


def qbf_certify(strategy: PermissiveStrategy, meter: Meter) -> Circuit:
    find_program()
    aig = strategy.aig
    clauses = [*clauses_of(aig, strategy.care), *neg_learn(strategy, meter)]
    formula = Formula(aig, clauses, strategy.controls)
    steps = refute(formula, meter) if formula.universal else []
    meter.progress("extract", f"Herbrand functions of {len(steps)} reductions")
    return Circuit.cut(aig, herbrand_functions(aig, steps, strategy.controls))


def herbrand_functions(aig: Aig, steps: Sequence[Reduction], controls: Sequence[int]) -> list[int]:
    functions = dict.fromkeys(controls, FALSE)
    for step in reversed(steps):
        holds = aig.any_(sorted(step.kept))
        for lit in sorted(step.dropped):
            later = functions[lit & ~1]
            functions[lit & ~1] = aig.or_(holds ^ 1, later) if lit & 1 else aig.and_(holds, later)
    return list(functions.values())
