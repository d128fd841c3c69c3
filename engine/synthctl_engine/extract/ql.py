"""QL: learn each control as a CNF, from a QBF solver (SyLearnQBF).

A control starts out as constant 1. One solver looks for a point at which it is still 1 although 1
fails whatever the later controls do. There 0 must work, and a second solver shrinks the point to a
cube on which 0 always does. That cube's negation is the next clause. When no point is left the
function is substituted for the control, so that later controls fit in with it. Clauses are only
ever added to the first solver and the second never changes, so both keep what they learn.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..aig import FALSE, TRUE
from ..circuit import Circuit
from ..errors import WorkerFailed
from ..meter import Meter
from ..qbf.depqbf import QbfSolver, load_library
from ..qbf.formula import Formula, clauses_of
from ..relation import Relation
from .negation import forbidden_moves


def extract(relation: Relation, meter: Meter) -> Circuit:
    load_library()
    aig, controls = relation.aig, relation.controls
    allowed = aig.all_(map(aig.any_, forbidden_moves(relation, meter))) ^ 1
    functions = []
    for index, control in enumerate(controls):
        meter.progress("extract", f"control {index + 1} of {len(controls)}")
        functions.append(_learn(relation, allowed, control, controls[index + 1 :], meter))
        (allowed,) = aig.substitute([allowed], {control: functions[-1]})
    return Circuit.cut(aig, functions)


def _learn(relation: Relation, allowed: int, control: int, later: Sequence[int], meter: Meter) -> int:
    aig = relation.aig
    support = set(aig.support([relation.care, allowed]))
    reads = [lit for lit in relation.reads if lit in support]

    def points_where_fails(value: int) -> QbfSolver:
        (fails,) = aig.substitute([allowed ^ 1], {control: value})
        clauses = [*clauses_of(aig, relation.care), *clauses_of(aig, fails)]
        return QbfSolver(Formula(aig, clauses, later, reads), meter)

    must_be_0, must_be_1 = points_where_fails(TRUE), points_where_fails(FALSE)
    cubes = []
    while (point := must_be_0.model(reads)) is not None:
        cube = must_be_1.minimal_core(point)
        if cube is None:
            raise WorkerFailed(
                "DepQBF found no move at a point of the winning region.\nChoose another method."
            )
        if not cube:
            return FALSE
        must_be_0.add([lit ^ 1 for lit in cube])
        cubes.append(cube)
    return aig.any_(aig.all_(cube) for cube in cubes) ^ 1
