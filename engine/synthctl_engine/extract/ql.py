"""QL: SyLearnQBF, which learns each control as a CNF from a QBF solver. Paper, section III-B.

    for each control v:
        f := true
        while some point u has f = 1, though v = 1 fails whatever the later controls do:
            f := f and not QCore(u, "v = 0 fails")
        S := S with f for v

Clauses are only ever added to the first solver and the second never changes, so both keep what they
learn. QCore is `QbfSolver.minimal_core`.

Ours differs: the negated region comes from NegLearn, and next-state bits are not learned.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..base.meter import Meter
from ..errors import WorkerFailed
from ..logic.aig import FALSE, TRUE
from ..logic.circuit import Circuit
from ..solvers.qbf.depqbf import QbfSolver, load_library
from ..solvers.qbf.formula import Formula, clauses_of
from ..strategy.permissive import PermissiveStrategy
from .neg_learn import neg_learn


def sy_learn_qbf(strategy: PermissiveStrategy, meter: Meter) -> Circuit:
    load_library()
    aig, controls = strategy.aig, strategy.controls
    allowed = aig.all_(map(aig.any_, neg_learn(strategy, meter))) ^ 1
    functions = []
    for index, control in enumerate(controls):
        meter.progress("extract", f"control {index + 1} of {len(controls)}")
        functions.append(_learn_cnf(strategy, allowed, control, controls[index + 1 :], meter))
        (allowed,) = aig.substitute([allowed], {control: functions[-1]})
    return Circuit.cut(aig, functions)


def _learn_cnf(
    strategy: PermissiveStrategy, allowed: int, control: int, later: Sequence[int], meter: Meter
) -> int:
    aig = strategy.aig
    support = set(aig.support([strategy.care, allowed]))
    reads = [lit for lit in strategy.reads if lit in support]

    def points_where_fails(value: int) -> QbfSolver:
        (fails,) = aig.substitute([allowed ^ 1], {control: value})
        clauses = [*clauses_of(aig, strategy.care), *clauses_of(aig, fails)]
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
