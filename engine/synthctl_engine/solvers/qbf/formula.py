"""Clauses for "there are values of the other leaves such that, for all of these, a circuit holds".

A gate's variable is existential. It is quantified after the universal leaves if it reads one, and
before them otherwise. Only the direction of its definition that the formula relies on is written:
the other would make a QBF solver justify gates that do not matter, and so learn longer cubes.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from ...logic.aig import FALSE, TRUE, Aig


class Formula:
    """The conjunction of `clauses`, given as literals of `aig`.

    The variables 1, 2, ... stand for the literals in `outer`, `universal` and `inner`, in that order.
    `leaves` are in `outer` even if no clause reads them.
    """

    def __init__(
        self, aig: Aig, clauses: Sequence[Sequence[int]], universal: Sequence[int], leaves: Sequence[int] = ()
    ) -> None:
        cone = aig.cone(lit for clause in clauses for lit in clause)
        encoded = list(_encode(aig, clauses, cone))
        used = {lit & ~1 for clause in encoded for lit in clause}
        late = set(universal)
        for lit in cone:
            if aig.is_gate(lit) and any(operand & ~1 in late for operand in aig.operands(lit)):
                late.add(lit)
        self.outer = sorted((used - late).union(leaves))
        self.universal = [lit for lit in universal if lit in used]
        self.inner = sorted((used & late).difference(universal))
        self.literal: dict[int, int] = {}
        for variable, lit in enumerate([*self.outer, *self.universal, *self.inner], 1):
            self.literal[variable], self.literal[-variable] = lit, lit ^ 1
        self.number = {lit: number for number, lit in self.literal.items()}
        self.clauses = [[self.number[lit] for lit in clause] for clause in encoded]

    def prefix(self) -> list[tuple[str, list[int]]]:
        """The blocks that have variables, each as "e" or "a" and its variables."""
        blocks = [("e", self.outer), ("a", self.universal), ("e", self.inner)]
        return [(kind, [self.number[lit] for lit in block]) for kind, block in blocks if block]

    def qdimacs(self) -> bytes:
        lines = [f"p cnf {len(self.number) // 2} {len(self.clauses)}"]
        lines += [" ".join([kind, *map(str, block), "0"]) for kind, block in self.prefix()]
        lines += [" ".join([*map(str, clause), "0"]) for clause in self.clauses]
        return "\n".join([*lines, ""]).encode()


def clauses_of(aig: Aig, lit: int) -> list[list[int]]:
    """`lit` as a conjunction of disjunctions of the signals below its top gates."""
    return [[each ^ 1 for each in aig.conjuncts(part ^ 1)] for part in aig.conjuncts(lit)]


def _encode(aig: Aig, roots: Sequence[Sequence[int]], cone: Sequence[int]) -> Iterator[list[int]]:
    """`roots`, and for each literal of a gate in any clause, clauses by which it implies its value."""
    readers = Counter(lit & ~1 for gate in cone if aig.is_gate(gate) for lit in aig.operands(gate))
    readers.update(lit & ~1 for clause in roots for lit in clause)

    def factors(gate: int) -> list[int]:
        found, pending = [], list(aig.operands(gate))
        while pending:
            lit = pending.pop()
            if not lit & 1 and aig.is_gate(lit) and readers[lit] == 1:
                pending += aig.operands(lit)
            else:
                found.append(lit)
        return found

    defined: set[int] = set()
    pending: list[tuple[list[int], Sequence[int]]] = [([], clause) for clause in roots]
    while pending:
        guard, body = pending.pop()
        clause = dict.fromkeys(lit for lit in (*guard, *body) if lit != FALSE)
        if TRUE in clause or any(lit ^ 1 in clause for lit in clause):
            continue
        yield list(clause)
        for lit in body:
            if aig.is_gate(lit) and lit not in defined:
                defined.add(lit)
                parts = factors(lit & ~1)
                bodies = [[part ^ 1 for part in parts]] if lit & 1 else [[part] for part in parts]
                pending += [([lit ^ 1], each) for each in bodies]
