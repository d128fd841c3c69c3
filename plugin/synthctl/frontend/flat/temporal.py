"""The signals under a property that spans several cycles. The pass builds its monitor over them."""

from __future__ import annotations

from collections.abc import Mapping

from pyslang import ast

from ... import diagnostics
from ...lower.properties import ATTEMPTS_ATTRIBUTE
from ...sva.endpoints import endpoints
from ...sva.reader import Reader
from ...sva.transport import encoded
from . import types
from .context import Context
from .expressions import clock_of, hoisted, inferred_clock
from .module import Clock, Line


class Signals:
    """What `sva.reader` needs of the design, for one statement."""

    def __init__(self, cx: Context, node: ast.Statement | ast.Expression, name: str) -> None:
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


def triggered(cx: Context, instance: ast.AssertionInstanceExpression) -> str:
    """A wire that is high where a match ends. As with $past, nothing resets its flip-flops."""
    module, src, where, name = cx.module, cx.src(instance), cx.where(instance), instance.symbol.name
    signals = Signals(cx, instance, name)
    reader = Reader(signals, where, name)
    text = encoded(reader.sequence(instance), reader.aig)
    clock, *others = signals.clocks()
    if others:
        raise diagnostics.multiclocked_property(where, name)
    if (key := ("triggered", name, text, clock, *reader.leaves)) in cx.names:
        return cx.names[key]
    found = endpoints(text, len(reader.leaves), where, name)
    names = {0: "1'b0", **dict(zip(found.leaves, reader.leaves, strict=True))}

    def printed(lit: int) -> str:
        return "~" * (lit & 1) + names[lit & ~1]

    if width := len(found.following):
        stem = f"{cx.frame.scope.path}{name}{module.new_id()}attempts"
        state = module.signal(types.vector(module, width), src, stem, is_variable=True)
        state.is_private, state.initial, state.element = False, "'0", range(width - 1, -1, -1)
        state.attributes[ATTEMPTS_ATTRIBUTE] = types.rtlil_string(cx.frame.scope.path + name)
        names |= {lit: f"{state.id}[{place}]" for place, lit in enumerate(found.following)}
    for gate in found.aig.gates([found.ends, *found.following.values()]):
        names[gate] = module.wire(" & ".join(map(printed, found.aig.operands(gate))), src)
    if width:
        following = ", ".join(map(printed, reversed(found.following.values())))
        head = f"always @({clock.edge} {clock.wire}) {f'if ({clock.gate}) ' * bool(clock.gate)}"
        module.lines.append(Line(f"{head}{state.id} <= {{{following}}};", src))
    cx.names[key] = module.wire(printed(found.ends), src)
    return cx.names[key]
