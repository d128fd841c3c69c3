"""A flat, structurally hashed and-inverter graph.

A literal is twice a node's index, plus one if inverted; node 0 is false. A gate is always created
after its operands, so index order is a topological order and no walk needs recursion.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

Lit = int
Cube = tuple[Lit, ...]
"""A conjunction of literals."""
Clause = Sequence[Lit]
"""A disjunction of literals."""

FALSE = 0
TRUE = 1
_NO_OPERAND = -1


def constants(cube: Iterable[Lit]) -> dict[Lit, Lit]:
    """The substitution that makes each literal of `cube` true."""
    return {lit & ~1: TRUE ^ (lit & 1) for lit in cube}


class Aig:
    """Leaves and two-input AND gates. Nodes are only ever added, so a literal stays valid."""

    def __init__(self) -> None:
        self.left: list[int] = [_NO_OPERAND]
        self.right: list[int] = [_NO_OPERAND]
        self._gates: dict[tuple[int, int], int] = {}

    def __len__(self) -> int:
        return len(self.left)

    def copy(self) -> Aig:
        """A graph with the same literals, free to grow on its own."""
        twin = Aig()
        twin.left, twin.right, twin._gates = self.left[:], self.right[:], dict(self._gates)
        return twin

    def leaf(self) -> int:
        self.left.append(_NO_OPERAND)
        self.right.append(_NO_OPERAND)
        return 2 * len(self.left) - 2

    def is_gate(self, lit: int) -> bool:
        return self.left[lit >> 1] != _NO_OPERAND

    def operands(self, lit: int) -> tuple[int, int]:
        return self.left[lit >> 1], self.right[lit >> 1]

    def as_mux(self, gate: int) -> tuple[int, int, int] | None:
        """(select, high, low) if the positive literal `gate` is built as a multiplexer."""
        a, b = self.operands(gate)
        if a & b & 1 and self.is_gate(a) and self.is_gate(b):
            (p, q), (r, s) = self.operands(a), self.operands(b)
            for select, high in ((p, q), (q, p)):
                if select ^ 1 in (r, s):
                    return select, high ^ 1, (s if select ^ 1 == r else r) ^ 1
        return None

    def and_(self, a: int, b: int) -> int:
        if a > b:
            a, b = b, a
        if a == FALSE or a ^ b == 1:
            return FALSE
        if a in (TRUE, b):
            return b
        gate = self._gates.get((a, b))
        if gate is None:
            gate = self._gates[a, b] = 2 * len(self.left)
            self.left.append(a)
            self.right.append(b)
        return gate

    def or_(self, a: int, b: int) -> int:
        return self.and_(a ^ 1, b ^ 1) ^ 1

    def xor(self, a: int, b: int) -> int:
        return self.mux(a, b ^ 1, b)

    def mux(self, select: int, high: int, low: int) -> int:
        if high == low:
            return high
        if high == TRUE:
            return self.or_(select, low)
        if low == TRUE:
            return self.or_(select ^ 1, high)
        return self.or_(self.and_(select, high), self.and_(select ^ 1, low))

    def all_(self, lits: Iterable[int]) -> int:
        """The conjunction, as a balanced tree."""
        layer = list(lits) or [TRUE]
        while len(layer) > 1:
            paired = [self.and_(a, b) for a, b in zip(layer[::2], layer[1::2], strict=False)]
            layer = paired + layer[2 * len(paired) :]
        return layer[0]

    def any_(self, lits: Iterable[int]) -> int:
        return self.all_(lit ^ 1 for lit in lits) ^ 1

    def cone(self, roots: Iterable[int]) -> list[int]:
        """The positive literals of the leaves and gates under `roots`, operands first."""
        left, right = self.left, self.right
        seen = {0}
        pending = [root >> 1 for root in roots]
        while pending:
            node = pending.pop()
            if node not in seen:
                seen.add(node)
                if left[node] != _NO_OPERAND:
                    pending += (left[node] >> 1, right[node] >> 1)
        return [2 * node for node in sorted(seen) if node]

    def support(self, roots: Iterable[int]) -> list[int]:
        return [lit for lit in self.cone(roots) if not self.is_gate(lit)]

    def gates(self, roots: Iterable[int]) -> list[int]:
        return [lit for lit in self.cone(roots) if self.is_gate(lit)]

    def with_muxes(self, roots: Iterable[int]) -> dict[int, tuple[int, ...]]:
        """The gates under `roots`, operands first: each with two operands, or three for a multiplexer."""
        found: dict[int, tuple[int, ...]] = {}
        pending = [root & ~1 for root in roots]
        while pending:
            lit = pending.pop()
            if lit not in found and self.is_gate(lit):
                found[lit] = self.as_mux(lit) or self.operands(lit)
                pending += [operand & ~1 for operand in found[lit]]
        return dict(sorted(found.items()))

    def conjuncts(self, root: int) -> list[int]:
        """The literals at the top of `root` whose conjunction it is, left to right."""
        found: list[int] = []
        seen = {TRUE}
        pending = [root]
        while pending:
            lit = pending.pop()
            if lit in seen:
                continue
            seen.add(lit)
            if lit & 1 or not self.is_gate(lit):
                found.append(lit)
            else:
                pending += self.operands(lit)[::-1]
        return found

    def graft(self, source: Aig, roots: Sequence[int], replace: Mapping[int, int]) -> list[int]:
        """Rebuild `roots` of `source` here, with each positive literal in `replace` replaced.

        Other leaves keep their literals, which suits a `source` that is this graph or its original.
        """
        left, right = source.left, source.right
        image = {FALSE: FALSE}
        for lit in source.cone(roots):
            a, b = left[lit >> 1], right[lit >> 1]
            if lit in replace:
                image[lit] = replace[lit]
            elif a == _NO_OPERAND:
                image[lit] = lit
            else:
                image[lit] = self.and_(image[a & ~1] ^ (a & 1), image[b & ~1] ^ (b & 1))
        return [image[root & ~1] ^ (root & 1) for root in roots]

    def substitute(self, roots: Sequence[int], replace: Mapping[int, int]) -> list[int]:
        return self.graft(self, roots, replace)

    def simulate(self, leaves: Mapping[int, int], width: int = 1) -> list[int]:
        """Every literal's value under `width` patterns, one a bit. Leaves not given are 0."""
        mask = (1 << width) - 1
        values = [0, mask]
        for node in range(1, len(self.left)):
            a = self.left[node]
            value = leaves.get(2 * node, 0) if a == _NO_OPERAND else values[a] & values[self.right[node]]
            values += (value, value ^ mask)
        return values
