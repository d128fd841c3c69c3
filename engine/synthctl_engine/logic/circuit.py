"""Combinational logic over a game's signals, compact enough to store or send to another process."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from .aig import FALSE, Aig


@dataclass(frozen=True)
class Circuit:
    """Numbered as in AIGER: node 0 is false, then one node for each of `reads`, then the gates.

    `reads` holds literals of the game; `gates` and `outputs` hold the circuit's own.
    """

    reads: tuple[int, ...]
    gates: tuple[tuple[int, int], ...]
    outputs: tuple[int, ...]

    @classmethod
    def cut(cls, aig: Aig, roots: Sequence[int]) -> Circuit:
        """The logic under `roots`, reading the leaves of `aig`."""
        cone = aig.cone(roots)
        reads = [lit for lit in cone if not aig.is_gate(lit)]
        gates = [lit for lit in cone if aig.is_gate(lit)]
        own = {lit: 2 * index for index, lit in enumerate([FALSE, *reads, *gates])}
        pairs = [(own[a & ~1] ^ (a & 1), own[b & ~1] ^ (b & 1)) for a, b in map(aig.operands, gates)]
        return cls(tuple(reads), tuple(pairs), tuple(own[root & ~1] ^ (root & 1) for root in roots))

    def build(self, aig: Aig, replace: Mapping[int, int] | None = None) -> list[int]:
        """The outputs as literals of `aig`, reading `replace[lit]` in place of each `lit` given."""
        image = [FALSE, *(replace.get(lit, lit) if replace else lit for lit in self.reads)]
        for a, b in self.gates:
            image.append(aig.and_(image[a >> 1] ^ (a & 1), image[b >> 1] ^ (b & 1)))
        return [image[lit >> 1] ^ (lit & 1) for lit in self.outputs]

    def evaluate(self, values: Mapping[int, int], width: int = 1) -> list[int]:
        """The outputs under `width` patterns, one a bit, given a value for each of `reads`."""
        mask = (1 << width) - 1
        known = [0, mask]
        for lit in self.reads:
            known += (values[lit], values[lit] ^ mask)
        for a, b in self.gates:
            value = known[a] & known[b]
            known += (value, value ^ mask)
        return [known[lit] for lit in self.outputs]

    @property
    def ands(self) -> int:
        return len(self.gates)

    @property
    def depth(self) -> int:
        level = [0] * (1 + len(self.reads))
        for a, b in self.gates:
            level.append(1 + max(level[a >> 1], level[b >> 1]))
        return max((level[lit >> 1] for lit in self.outputs), default=0)
