"""QC: read the controller off a proof that no state and input defeats it.

"Some point of the region makes every choice of the controls fail" is a false quantified formula.
In its Q-resolution refutation the controls vanish only by universal reduction, which turns a clause
`kept or dropped` into `kept`. Take the first reduction whose `kept` is false at a point. Every clause
before it follows from the formula and from reductions that hold there, so controls that falsify
`dropped` falsify the formula. The controller is thus one decision list: its Herbrand functions.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..aig import FALSE, Aig
from ..circuit import Circuit
from ..meter import Meter
from ..qbf.depqbf import find_program
from ..qbf.formula import Formula, clauses_of
from ..qbf.trace import Reduction, refute
from ..relation import Relation
from .negation import forbidden_moves


def extract(relation: Relation, meter: Meter) -> Circuit:
    find_program()
    aig = relation.aig
    clauses = [*clauses_of(aig, relation.care), *forbidden_moves(relation, meter)]
    formula = Formula(aig, clauses, relation.controls)
    steps = refute(formula, meter) if formula.universal else []
    meter.progress("extract", f"Herbrand functions of {len(steps)} reductions")
    return Circuit.cut(aig, herbrand_functions(aig, steps, relation.controls))


def herbrand_functions(aig: Aig, steps: Sequence[Reduction], controls: Sequence[int]) -> list[int]:
    functions = dict.fromkeys(controls, FALSE)
    for step in reversed(steps):
        holds = aig.any_(sorted(step.kept))
        for lit in sorted(step.dropped):
            later = functions[lit & ~1]
            functions[lit & ~1] = aig.or_(holds ^ 1, later) if lit & 1 else aig.and_(holds, later)
    return list(functions.values())
