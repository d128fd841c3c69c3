"""Learns each control's function clause by clause, from two incremental SAT solvers.

Controls not yet learned count as inputs, so no quantifier is needed. For one control, the points
where only 1 is allowed and those where only 0 is are disjoint, and any function between them will
do. One solver finds a point of the first set that is not yet covered; the other shrinks it to a
minimal cube clear of the second. A second pass learns each control again with all others fixed.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..aig import FALSE, TRUE
from ..circuit import Circuit
from ..cnf import Solver
from ..meter import Meter
from ..relation import Relation
from .network import Network


def learn_controller(relation: Relation, meter: Meter, reuse: bool) -> Circuit:
    aig = relation.aig
    network = Network(aig, relation.controls)
    for index, control in enumerate(relation.controls):
        meter.progress("extract", f"control {index + 1} of {len(relation.controls)}")
        barred = network.dependents(control) if reuse else {control, *network.functions}
        sources = [*relation.reads, *(other for other in relation.controls if other not in barred)]
        (high,), (low,) = (network.resolve([relation.allowed], {control: value}) for value in (TRUE, FALSE))
        values = network.resolve(sources)
        on, off = Solver(aig, meter), Solver(aig, meter)
        for solver, must in ((on, aig.and_(high, low ^ 1)), (off, aig.and_(low, high ^ 1))):
            solver.encode(values)
            solver.require(aig.and_(relation.care, must))
        source_of = {
            value ^ flip: source ^ flip
            for source, value in reversed(list(zip(sources, values, strict=True)))
            for flip in (0, 1)
        }
        cubes = _cover(on, off, list(dict.fromkeys(values)))
        network.define(control, aig.any_(aig.all_(source_of[lit] for lit in cube) for cube in cubes))
    return network.circuit()


def _cover(on: Solver, off: Solver, signals: Sequence[int]) -> list[list[int]]:
    cubes = []
    while on.solve():
        cube = off.minimal_core(on.cube(signals))
        assert cube is not None
        cubes.append(cube)
        on.add([lit ^ 1 for lit in cube])
    return cubes
