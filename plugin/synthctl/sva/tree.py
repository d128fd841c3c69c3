"""A property as it was written, with its names resolved and its Booleans turned into guards."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from synthctl_engine.toolkit import TRUE

_ALWAYS_SEQUENCES = ("boolean", "##", "*", "->", "=", "intersect", "within", "throughout", "first_match")


@dataclass(frozen=True, eq=False)
class Node:
    operator: str
    """As SystemVerilog spells it. The repetitions are *, -> and =, and a leaf is boolean."""
    operands: tuple[Node, ...] = ()
    """A leading ## has one, and so has an `if` without an else."""
    guard: int = TRUE
    """The Boolean itself, or the condition of an if or an abort."""
    low: int = 1
    high: float = 1
    """Its range; infinite for $."""
    origin: tuple[int, ...] = ()
    """Where the range stands in the source, and its ends. Empty if no hint may change it."""

    @property
    def is_sequence(self) -> bool:
        if self.operator in ("and", "or"):
            return all(each.is_sequence for each in self.operands)
        return self.operator in _ALWAYS_SEQUENCES

    @property
    def length(self) -> int | None:
        """The cycles of each match, if it is a sequence in which that is plainly fixed and not 0."""
        lengths = [length for each in self.operands if (length := each.length)]
        if self.operator in ("intersect", "within", "throughout"):
            return self.operands[1].length
        if len(lengths) < len(self.operands) or self.low != self.high:
            return None
        match self.operator:
            case "boolean":
                return 1
            case "##":
                return sum(lengths) + self.low - (len(lengths) - 1)
            case "*":
                return lengths[0] * self.low or None
            case "and" | "first_match":
                return max(lengths)
            case "or" if len(set(lengths)) == 1:
                return lengths[0]
        return None

    @property
    def spelt(self) -> str:
        """The operator with its range, as in ##[1:4] or [*3]."""
        counts = str(self.low)
        if self.high != self.low:
            counts += f":{'$' if self.high == math.inf else self.high}"
        if self.operator in ("*", "->", "="):
            return f"[{self.operator}{counts}]"
        if self.operator == "##":
            return f"##{counts}" if self.low == self.high else f"##[{counts}]"
        return f"{self.operator} [{counts}]"

    def walk(self) -> Iterator[Node]:
        yield self
        for each in self.operands:
            yield from each.walk()

    def with_range(self, origin: tuple[int, ...], low: int, high: float) -> Node:
        changed = replace(self, operands=tuple(each.with_range(origin, low, high) for each in self.operands))
        return replace(changed, low=low, high=high) if self.origin == origin else changed
