"""Plaisted and Greenbaum's encoding, for logic that is asserted and whose gates are never read.

A gate's variable only implies its function, and a gate with one reader gets none. For a BDD as gates that
halves the variables, and with them the time of each call that finds a model.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection

from ..logic.aig import Aig

_MOST_DISTRIBUTED = 4
"""Clauses that one OR may be multiplied out to. Past this, an operand gets a variable."""

_Cnf = list[list[int]]


def one_way_clauses(aig: Aig, root: int, kept: Collection[int]) -> _Cnf:
    """Clauses that can be met just where `root` holds. They read leaves, new leaves and the `kept` gates."""
    gates = [gate for gate in aig.gates([root]) if gate not in kept]
    readers = Counter([root])
    for gate in reversed(gates):
        for flip in (0, 1):
            if gate ^ flip in readers:
                readers.update(operand ^ flip for operand in aig.operands(gate))
    clauses: _Cnf = []

    def named(cnf: _Cnf) -> _Cnf:
        name = aig.leaf()
        clauses.extend([name ^ 1, *clause] for clause in cnf)
        return [[name]]

    meaning: dict[int, _Cnf] = {}
    for lit in (gate ^ flip for gate in gates for flip in (0, 1) if gate ^ flip in readers):
        operands = (operand ^ (lit & 1) for operand in aig.operands(lit))
        fewer, more = sorted((meaning.get(operand, [[operand]]) for operand in operands), key=len)
        if lit & 1:
            more = named(more) if len(fewer) * len(more) > _MOST_DISTRIBUTED else more
            cnf = [a + b for a in fewer for b in more if not any(each ^ 1 in b for each in a)]
        else:
            cnf = fewer + more
        meaning[lit] = named(cnf) if readers[lit] > 1 else cnf
    return clauses + meaning.get(root, [[root]])
