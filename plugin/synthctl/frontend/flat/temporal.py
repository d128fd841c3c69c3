"""The signals under a property that spans several cycles. The pass builds its monitor over them."""

from __future__ import annotations

from collections.abc import Mapping

from pyslang import ast

from ... import diagnostics
from .context import Context
from .expressions import clock_of, hoisted, inferred_clock
from .module import Clock


class Signals:
    """What `sva.reader` needs of the design, for one statement."""

    def __init__(self, cx: Context, node: ast.Statement, name: str) -> None:
        self._cx, self._node, self._name = cx, node, name
        self._clocks = [cx.frame.clock] if cx.frame.clock else []

    @property
    def clock(self) -> Clock | None:
        return self._clocks[0] if self._clocks else None

    def clocks(self) -> list[Clock]:
        """They differ only in their wires, which the pass must find to be one net."""
        if not self._clocks:
            raise diagnostics.property_without_clock(self._cx.where(self._node), self._name)
        if len({(each.edge, each.gate) for each in self._clocks}) > 1:
            raise diagnostics.multiclocked_property(self._cx.where(self._node), self._name)
        return list(dict.fromkeys(self._clocks))

    def use_clock(self, event: ast.TimingControl | None) -> None:
        if clock := inferred_clock(self._cx) if event is None else clock_of(self._cx, event):
            self._clocks.append(clock)

    def bit(self, expression: ast.Expression, variables: Mapping[ast.Symbol, str]) -> str:
        return hoisted(self._cx, expression, self.clock, True, variables)

    def word(self, expression: ast.Expression, variables: Mapping[ast.Symbol, str]) -> str:
        return hoisted(self._cx, expression, self.clock, False, variables)

    def past(self, word: str, kind: ast.Type, cycles: int) -> str:
        cx, clock = self._cx, self.clocks()[0]
        for _ in range(cycles):
            word = cx.module.past(word, clock, cx.src(self._node), cx.type_name(kind, self._node))
        return word
