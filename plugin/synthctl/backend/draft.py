"""A module whose own cells can be changed freely, and that goes back to RTLIL with few attributes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ..netlist.nets import Netlist
from ..netlist.rtlil import Attributes, Cell, Wire, with_raw_bytes

_KEPT = ("init", "fsm_encoding")
"""The attributes that change what the module is. The others only say where it came from."""


class Draft:
    def __init__(self, netlist: Netlist) -> None:
        self.netlist, self.module = netlist, netlist.module
        own = [cell for cell in self.module.cells if not netlist.is_black_box(cell)]
        self.cells = dict.fromkeys(
            replace(x, parameters=dict(x.parameters), ports=dict(x.ports)) for x in own
        )
        self.connections = list(self.module.connections)
        self._wires: list[Wire] = []
        self._owners: dict[int, Wire] = {}
        self._count = 0

    def wire(self, width: int) -> list[int]:
        wire = Wire(self._name(), self.module.bit_count + len(self._owners), {}, 0, width)
        self._wires.append(wire)
        self._owners |= dict.fromkeys(wire.bits, wire)
        return list(wire.bits)

    def register(self, like: list[int]) -> list[int]:
        """A new wire with the initial value of these bits."""
        bits, values = self.wire(len(like)), map(self.netlist.initial.get, self.netlist.nets(like[::-1]))
        digits = "".join("x" if value is None else str(int(value)) for value in values)
        if digits.strip("x"):
            self._wires[-1].attributes = {"init": f"{len(digits)}'{digits}"}
        return bits

    def locate(self, bit: int) -> Wire:
        return self._owners.get(bit) or self.module.locate(bit)[0]

    def any_of(self, bits: list[int]) -> list[int]:
        return self._add("$reduce_or", {"A": bits}, 1, A_SIGNED=0, A_WIDTH=len(bits), Y_WIDTH=1)

    def choice(self, select: int, high: list[int], low: list[int]) -> list[int]:
        return self._add("$mux", {"A": low, "B": high, "S": [select]}, len(low), WIDTH=len(low))

    def replace(self, cell: Cell, result: list[int], value: list[int]) -> None:
        del self.cells[cell]
        self.connections += [(result, value)] if result else []

    def text(self) -> str:
        return "".join(f"{with_raw_bytes(line)}\n" for line in self._lines())

    def _name(self) -> str:
        self._count += 1
        return f"$synthctl_draft${self._count}"

    def _add(self, kind: str, inputs: dict[str, list[int]], width: int, **parameters: int) -> list[int]:
        ports, values = {**inputs, "Y": self.wire(width)}, {name: str(x) for name, x in parameters.items()}
        self.cells[Cell(kind, self._name(), {}, 0, values, ports)] = None
        return ports["Y"]

    def _lines(self) -> Iterator[str]:
        module, lines = self.module, self.module.lines
        yield f"module {module.name}"
        for wire in module.wires.values():
            yield from (*_kept(wire.attributes), lines[wire.line])
        for wire in self._wires:
            yield from (*_kept(wire.attributes), f"  wire width {wire.width} {wire.name}")
        yield from (line for line in lines if line.startswith("  memory "))
        for cell in filter(self.netlist.is_black_box, module.cells):
            yield from lines[cell.line : lines.index("  end", cell.line) + 1]
        for cell in self.cells:
            yield f"  cell {cell.type} {cell.name}"
            yield from (f"    parameter \\{name} {value}" for name, value in cell.parameters.items())
            yield from (f"    connect \\{port} {self._signal(bits)}" for port, bits in cell.ports.items())
            yield "  end"
        yield from (
            f"  connect {self._signal(left)} {self._signal(right)}" for left, right in self.connections
        )
        yield "end"

    def _signal(self, bits: list[int]) -> str:
        return "{ " + " ".join(map(self._bit, reversed(bits))) + " }"

    def _bit(self, bit: int) -> str:
        wire = self._owners.get(bit)
        return f"{wire.name} [{bit - wire.first}]" if wire else self.module.signal([bit])


def _kept(attributes: Attributes) -> list[str]:
    return [f"  attribute \\{name} {attributes[name]}" for name in _KEPT if name in attributes]
