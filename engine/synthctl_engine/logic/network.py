"""Controls defined over each other, and kept free of cycles."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from .aig import FALSE, Aig
from .circuit import Circuit


class Network:
    """`functions` maps a control to a literal of `aig`, in which other controls are still leaves."""

    def __init__(self, aig: Aig, controls: Sequence[int]) -> None:
        self.aig, self.controls = aig, tuple(controls)
        self.functions: dict[int, int] = {}
        self._reads: dict[int, set[int]] = {}

    def define(self, control: int, function: int) -> None:
        self.functions[control] = function
        self._reads[control] = set(self.aig.support([function])).intersection(self.controls)

    def dependents(self, control: int) -> set[int]:
        """The control and those that read it, directly or not."""
        found = {control}
        while more := {other for other, reads in self._reads.items() if other not in found and reads & found}:
            found |= more
        return found

    def independent(self, control: int, signals: Iterable[int]) -> list[int]:
        """Those of `signals`, gates in topological order, that the control may read."""
        barred, usable = self.dependents(control), []
        for gate in signals:
            a, b = self.aig.operands(gate)
            if a & ~1 in barred or b & ~1 in barred:
                barred.add(gate)
            else:
                usable.append(gate)
        return usable

    def resolve(self, roots: Sequence[int], fixed: dict[int, int] | None = None) -> list[int]:
        """`roots` with each defined control replaced by its function, or by its value in `fixed`."""
        aig, replace = self.aig, self.functions | (fixed or {})
        image = {FALSE: FALSE}
        pending = [root & ~1 for root in roots]
        while pending:
            lit = pending[-1]
            if lit in image:
                pending.pop()
                continue
            a, b = (replace[lit], replace[lit]) if lit in replace else aig.operands(lit)
            if a < 0:
                image[lit] = lit
            elif a & ~1 in image and b & ~1 in image:
                image[lit] = aig.and_(image[a & ~1] ^ (a & 1), image[b & ~1] ^ (b & 1))
            else:
                pending += (a & ~1, b & ~1)
        return [image[root & ~1] ^ (root & 1) for root in roots]

    def circuit(self) -> Circuit:
        return Circuit.cut(self.aig, self.resolve(self.controls))
