"""NegLearn: the negation of the region as clauses, for the QBF methods.

Both ask where a move fails, so they need "the next state is outside the region". Encoding that gate
by gate gives a variable for every clause of the region, and a QBF solver must resolve each away.
Instead a SAT solver covers the allowed moves with minimal cubes over the monitor's own signals,
chiefly the next state, and their negations are the clauses. They need be right only for values that
those signals can take from inside the region, which makes them far fewer.
"""

from __future__ import annotations

from ..aig import FALSE
from ..cnf import Solver
from ..meter import Meter
from ..qbf.formula import clauses_of
from ..relation import Relation

MAX_CLAUSES = 5000
"""Past this, the region's own gates are the smaller encoding."""


def forbidden_moves(relation: Relation, meter: Meter) -> list[list[int]]:
    """Clauses that, wherever `care` holds, are true exactly if `allowed` is not."""
    meter.progress("extract", "negating the region")
    aig, border = relation.aig, _border(relation)
    uncovered, refuter = Solver(aig, meter), Solver(aig, meter)
    for solver, value in ((uncovered, relation.allowed), (refuter, relation.allowed ^ 1)):
        solver.encode(border)
        solver.require(aig.and_(relation.care, value))
    clauses: list[list[int]] = []
    while uncovered.solve():
        if len(clauses) == MAX_CLAUSES:
            return clauses_of(aig, relation.allowed ^ 1)
        cube = refuter.minimal_core(uncovered.cube(border))
        assert cube is not None
        clauses.append([lit ^ 1 for lit in cube])
        uncovered.add(clauses[-1])
    return clauses


def _border(relation: Relation) -> list[int]:
    """The first leaves and gates of the monitor on the way down from `allowed`."""
    aig, signals = relation.aig, set(relation.signals)
    seen, border = {FALSE}, []
    pending = [relation.allowed]
    while pending:
        lit = pending.pop() & ~1
        if lit not in seen:
            seen.add(lit)
            if lit in signals or not aig.is_gate(lit):
                border.append(lit)
            else:
                pending += aig.operands(lit)
    return sorted(border)
