"""The controller on its own, as a combinational Verilog module over the design's signal names."""

from __future__ import annotations

import textwrap
from collections.abc import Container, Iterable
from itertools import count

from synthctl_engine import Circuit

from ..lower.monitor import Monitor
from .expressions import Expressions
from .names import Names, bit_name, declared_range, identifier

_WIDTH = 100
"""Columns, as common style guides allow."""


def controller_verilog(monitor: Monitor, controller: Circuit) -> str:
    game, aig = monitor.game, monitor.game.aig.copy()
    driven = dict(zip(game.controls, controller.build(aig), strict=True))
    ports = _Ports(Names(monitor), {*game.controls})
    ports.declare("input", aig.support(driven.values()))
    ports.declare("output", game.controls)
    fresh = (name for number in count(1) if (name := f"n{number}") not in ports.taken)
    logic = Expressions(aig, list(driven.values()), ports.bits, lambda: next(fresh))
    statements = [f"wire {name} = {text};" for name, text in logic.wires]
    statements += [
        f"assign {bit} = {logic[driven[leaf]]};" for leaf, bit in ports.bits.items() if leaf in driven
    ]
    lines = [
        f"// The controller that synthctl proved for {identifier(monitor.name).strip()}.",
        "// It reads that module's inputs and flip-flops, under their own names.",
        f"module {identifier(monitor.name + '_controller')}(",
        ",\n".join(ports.declarations),
        ");",
        *map(_wrapped, statements),
        "endmodule",
    ]
    return "\n".join(lines) + "\n"


class _Ports:
    def __init__(self, names: Names, controls: Container[int | None]) -> None:
        self._names, self._controls = names, controls
        self.taken: set[str] = set()
        self.declarations: list[str] = []
        self.bits: dict[int, str] = {}

    def declare(self, direction: str, leaves: Iterable[int]) -> None:
        """A bus is one port, unless only a part of it is a control."""
        for signal, share in self._names.grouped(leaves):
            places = {leaf: self._names.leaves[leaf][1] for leaf in share}
            if len(signal.bits) > 1 and len({lit in self._controls for lit in signal.bits}) == 1:
                port = self._port(f"{direction} {declared_range(signal)}", signal.name)
                self.bits |= {leaf: f"{port}[{signal.indices[place]}]" for leaf, place in places.items()}
            else:
                self.bits |= {
                    leaf: self._port(direction, bit_name(signal, place)) for leaf, place in places.items()
                }

    def _port(self, kind: str, name: str) -> str:
        while identifier(name) in self.taken:
            name += "_"
        self.taken.add(port := identifier(name))
        self.declarations.append(f"  {kind} {port}")
        return port


def _wrapped(statement: str) -> str:
    lines = textwrap.wrap(statement, _WIDTH, break_long_words=False, break_on_hyphens=False)
    return "  " + "\n      ".join(lines)
