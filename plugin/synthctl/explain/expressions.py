"""An and-inverter graph as Verilog expressions that a person can read.

Chains of ANDs become one list, inversions are pushed to the names, and XORs and multiplexers are
recognized. A gate gets a wire of its own if it is read twice, or if its text has grown long.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from synthctl_engine.toolkit import FALSE, TRUE, Aig

_LONGEST_INLINE = 60
"""Characters. A longer expression is easier to read on a wire of its own."""


@dataclass(frozen=True)
class _Text:
    text: str
    operator: str = ""

    def under(self, operator: str) -> str:
        is_bare = self.operator in ("", operator) and self.operator != "?"
        return self.text if is_bare else f"({self.text})"


class Expressions:
    def __init__(
        self, aig: Aig, roots: Sequence[int], names: Mapping[int, str], wire: Callable[[], str]
    ) -> None:
        """`names` covers every leaf under `roots`, in either polarity. `wire` names a new wire."""
        self._aig, self._wire = aig, wire
        self._texts = {FALSE: _Text("1'b0"), TRUE: _Text("1'b1")}
        self.wires: list[tuple[str, str]] = []
        """Names and their expressions, each after those that it reads."""
        plan = self._plan(roots, names)
        readers = Counter(lit for operands in [roots, *plan.values()] for lit in operands)
        for lit in readers:
            if lit in names:
                self._call(lit, names[lit])
            elif lit ^ 1 in names:
                self._call(lit ^ 1, names[lit ^ 1])
        for gate, operands in plan.items():
            self._describe(gate, operands)
            lit = gate ^ (readers[gate ^ 1] > readers[gate])
            is_long = len(self._texts[lit].text) > _LONGEST_INLINE and lit not in roots
            if readers[gate] + readers[gate ^ 1] > 1 or is_long:
                name = wire()
                self.wires.append((name, self[lit]))
                self._call(lit, name)

    def __getitem__(self, lit: int) -> str:
        return self._texts[lit].text

    def _call(self, lit: int, name: str) -> None:
        self._texts[lit], self._texts[lit ^ 1] = _Text(name), _Text(f"~{name}")

    def _plan(self, roots: Sequence[int], names: Mapping[int, str]) -> dict[int, tuple[int, ...]]:
        """Each gate to write, operands first. A multiplexer has three operands; an XOR has -1 and two."""
        aig = self._aig
        plan: dict[int, tuple[int, ...]] = {}
        pending = [root & ~1 for root in roots]
        while pending:
            gate = pending.pop()
            if gate not in plan and aig.is_gate(gate) and gate not in names and gate ^ 1 not in names:
                mux = aig.as_mux(gate)
                plan[gate] = (
                    (-1, mux[0], mux[2]) if mux and mux[1] == mux[2] ^ 1 else mux or aig.operands(gate)
                )
                pending += [lit & ~1 for lit in plan[gate] if lit >= 0]
        return dict(sorted(plan.items()))

    def _describe(self, gate: int, operands: tuple[int, ...]) -> None:
        texts = self._texts
        for flip in (0, 1):
            if len(operands) == 2:
                texts[gate ^ flip] = self._joined("|" if flip else "&", [lit ^ flip for lit in operands])
            elif operands[0] < 0:
                _, a, b = operands
                moved = texts[a].text.startswith("~") and not texts[a].operator
                texts[gate ^ flip] = self._joined("^", [a ^ moved, b ^ flip ^ moved])
            else:
                select, high, low = operands
                if texts[select].text.startswith("~") and not texts[select].operator:
                    select, high, low = select ^ 1, low, high
                parts = [texts[lit].under("?") for lit in (select, high ^ flip, low ^ flip)]
                texts[gate ^ flip] = _Text("{} ? {} : {}".format(*parts), "?")

    def _joined(self, operator: str, lits: Sequence[int]) -> _Text:
        return _Text(f" {operator} ".join(self._texts[lit].under(operator) for lit in lits), operator)
