"""NegLearn: the negated region as clauses with no auxiliary variables. Paper, section III-A.

    N := true
    while some x satisfies W' and N:
        N := N and not core(x, not W')

The QBF methods ask where a move fails. Encoding that gate by gate gives a variable for every clause of
the region, and a QBF solver must resolve each away.

Ours differs: the cubes range over the monitor's own signals, chiefly the next state, and need be right
only for moves from inside the region, which makes them far fewer. That is cheap enough to serve QL too.
"""

from __future__ import annotations

from ..base.meter import Meter
from ..logic.aig import FALSE
from ..solvers.qbf.formula import clauses_of
from ..solvers.sat import Solver
from ..strategy.permissive import PermissiveStrategy

MAX_CLAUSES = 5000
"""Past this, the region's own gates are the smaller encoding."""


def neg_learn(strategy: PermissiveStrategy, meter: Meter) -> list[list[int]]:
    """Clauses that, wherever `care` holds, are true exactly if `allowed` is not."""
    meter.progress("extract", "negating the region")
    aig, border = strategy.aig, _border(strategy)
    uncovered, refuter = Solver(aig, meter), Solver(aig, meter)
    for solver, value in ((uncovered, strategy.allowed), (refuter, strategy.allowed ^ 1)):
        solver.encode(border)
        solver.require(aig.and_(strategy.care, value))
    clauses: list[list[int]] = []
    while uncovered.solve():
        if len(clauses) == MAX_CLAUSES:
            return clauses_of(aig, strategy.allowed ^ 1)
        cube = refuter.minimal_core(uncovered.cube(border))
        assert cube is not None
        clauses.append([lit ^ 1 for lit in cube])
        uncovered.add(clauses[-1])
    return clauses


def _border(strategy: PermissiveStrategy) -> list[int]:
    """The first leaves and gates of the monitor on the way down from `allowed`."""
    aig, signals = strategy.aig, set(strategy.signals)
    seen, border = {FALSE}, []
    pending = [strategy.allowed]
    while pending:
        lit = pending.pop() & ~1
        if lit not in seen:
            seen.add(lit)
            if lit in signals or not aig.is_gate(lit):
                border.append(lit)
            else:
                pending += aig.operands(lit)
    return sorted(border)
