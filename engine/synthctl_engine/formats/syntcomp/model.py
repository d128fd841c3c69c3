"""An AIGER file's content, with its own literals."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple


class LatchLine(NamedTuple):
    lit: int
    next: int
    start: int = 0
    """0, 1, or `lit` for any value."""


class GateLoop(Exception):
    def __init__(self, gate: int) -> None:
        self.gate = gate


@dataclass
class AigerFile:
    max_variable: int
    inputs: list[int] = field(default_factory=list)
    latches: list[LatchLine] = field(default_factory=list)
    outputs: list[int] = field(default_factory=list)
    bad: list[int] = field(default_factory=list)
    constraints: list[int] = field(default_factory=list)
    gates: dict[int, tuple[int, int]] = field(default_factory=dict)
    """In the file's order, which need not be topological."""
    symbols: dict[tuple[str, int], str] = field(default_factory=dict)
    """By kind (i, l, o, b or c) and position."""
    comment: bytes = b""

    def gate_order(self) -> list[int]:
        """The gates, operands first, and otherwise as in the file. Raises GateLoop."""
        gates, order = self.gates, []
        waiting = set(gates)
        entered: set[int] = set()
        for root in gates:
            path = [root] if root in waiting else []
            while path:
                gate = path[-1]
                a, b = gates[gate]
                operand = a & ~1 if a & ~1 in waiting else b & ~1
                if operand in waiting:
                    entered.add(gate)
                    if operand in entered:
                        raise GateLoop(operand)
                    path.append(operand)
                else:
                    waiting.remove(gate)
                    order.append(path.pop())
        return order
