"""Makes the monitor's RTLIL from what `read_slang` built: the user's names and lines, ports and checks.

Only cells that every supported Yosys knows are left in it.
"""

from __future__ import annotations

import re
from collections.abc import Generator, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import product

from ..lower.properties import CLOCK_ATTRIBUTE, TEMPORAL_CELL
from ..netlist.nets import Netlist
from ..netlist.reader import parse
from ..netlist.rtlil import FIRST_WIRE_BIT, ONE, Attributes, Cell, Wire, X
from ..netlist.source import line_of
from .flat.module import Check, FlatModule, Instance, Line, Signal, Temporal
from .flat.types import rtlil_string
from .latches import open_up
from .read_slang import FILE
from .set_reset import Condition, sets_and_clears

_LINE = re.compile(rf'"{FILE}:(\d+)')
_MOST_WORDS_NAMED = 1 << 14
"""Of an array that is no memory. Each gets a wire of its own name."""


def assemble(flat: FlatModule, lines: Sequence[Line], rtlil: str) -> str:
    return "\n".join([*_Assembler(flat, lines, rtlil).text(), ""])


class _Assembler:
    def __init__(self, flat: FlatModule, lines: Sequence[Line], rtlil: str) -> None:
        self._flat, self._lines = flat, lines
        (self._module,) = parse(rtlil).values()
        self._names: dict[str, str] = {}
        self._taken: set[str] = set()
        self._count = 0
        self._ports = {signal.id: number for number, signal in enumerate(flat.ports, 1)}
        self._connections = list(self._module.connections)
        self._cells = list(self._plain_cells())

    def text(self) -> Iterator[str]:
        flat, module = self._flat, self._module
        for each in (*flat.ports, *flat.signals.values()):
            self._name(f"\\{each.id}")
        yield from _attributes(flat.attributes, flat.src, "")
        yield f"module \\{flat.name}"
        for wire in module.wires.values():
            yield from self._wire(wire)
        for memory in module.memories.values():
            signal = flat.signals.get(memory.name[1:])
            yield from _attributes(signal.attributes if signal else {}, self._src(memory.attributes))
            shape = f"width {memory.width} size {memory.size} offset {memory.offset}"
            yield f"  memory {shape} {self._name(memory.name)}"
        for cell in self._cells:
            yield from self._cell(cell)
        yield from self._checks()
        sources = {
            bit: source for left, right in self._connections for bit, source in zip(left, right, strict=True)
        }
        for instance in flat.instances:
            yield from self._instance(instance, sources)
        for left, right in self._connections:
            yield f"  connect {self._signal(left)} {self._signal(right)}"
        yield "end"

    def _private(self, kind: str = "$slang$") -> str:
        self._count += 1
        return f"{kind}{self._count}"

    def _public(self, name: str) -> str:
        name = wanted = re.sub(r"[\0- ]", "_", name)
        while name in self._taken:
            name = self._private(f"{wanted}_")
        self._taken.add(name)
        return f"\\{name}"

    def _name(self, old: str) -> str:
        if old not in self._names:
            signal = self._flat.signals.get(old[1:])
            if signal is None or signal.is_private or self._is_split(signal):
                self._names[old] = self._private(
                    signal.name if signal and signal.is_private and signal.name else "$slang$"
                )
            else:
                self._names[old] = self._public(signal.name)
        return self._names[old]

    def _is_split(self, signal: Signal) -> bool:
        wire = self._module.wires.get(f"\\{signal.id}")
        if wire is None or not signal.dimensions or signal.direction:
            return False
        return wire.width // max(len(signal.element), 1) <= _MOST_WORDS_NAMED

    def _line(self, attributes: Attributes) -> Line:
        found = _LINE.match(attributes.get("src", ""))
        return self._lines[int(found[1]) - 1] if found else Line("", "")

    def _src(self, attributes: Attributes) -> str:
        return self._line(attributes).src

    def _bits(self, name: str) -> list[int]:
        return list(self._module.wires[f"\\{name}"].bits)

    def _signal(self, bits: Sequence[int]) -> str:
        parts, start = [], 0
        while start < len(bits):
            end = start + 1
            if bits[start] < FIRST_WIRE_BIT:
                while end < len(bits) and bits[end] < FIRST_WIRE_BIT:
                    end += 1
                parts.append(f"{end - start}'" + "".join("01xz"[bit] for bit in reversed(bits[start:end])))
            else:
                wire, low = self._module.locate(bits[start])
                while end < len(bits) and bits[end] == bits[end - 1] + 1 < wire.first + wire.width:
                    end += 1
                select = "" if end - start == wire.width else f" [{low + end - start - 1}:{low}]"
                parts.append(self._name(wire.name) + select)
            start = end
        return _joined(parts)

    def _wire(self, wire: Wire) -> Iterator[str]:
        signal, name = self._flat.signals.get(wire.name[1:]), self._name(wire.name)
        own = {key: wire.attributes[key] for key in wire.attributes if key == "init"}
        shape = f"width {wire.width}"
        if signal is None:
            yield from _attributes(own, "")
        elif self._is_split(signal):
            yield from _attributes(own, signal.src)
        else:
            yield from _attributes(signal.attributes | own, signal.src)
            shape += "" if signal.dimensions else _range(signal) + " signed" * signal.is_signed
            shape += f" {signal.direction} {self._ports[signal.id]}" if signal.direction else ""
        yield f"  wire {shape} {name}"
        if signal is not None and self._is_split(signal):
            yield from self._words(signal, wire)

    def _words(self, signal: Signal, wire: Wire) -> Iterator[str]:
        """The leftmost word has the top bits."""
        points = list(product(*signal.dimensions))
        width = wire.width // len(points)
        shape = f"width {width}{_range(signal)}"
        for place, point in enumerate(reversed(points)):
            name = self._public(signal.name + "".join(f"[{index}]" for index in point))
            yield from _attributes(signal.attributes, signal.src)
            yield f"  wire {shape} {name}"
            word = self._signal(wire.bits[place * width : (place + 1) * width])
            is_driven = wire.bits[place * width] in self._driven
            yield f"  connect {name} {word}" if is_driven else f"  connect {word} {name}"

    def _plain_cells(self) -> Iterator[Cell]:
        wires = open_up(self._module)
        for cell in self._module.cells:
            if cell.type == "$buf":
                self._connections.append(self._assigned(cell))
            elif cell in wires:
                self._connections.append((cell.ports["Q"], cell.ports["D"]))
            else:
                yield cell
            if self._flat.taps and "Q" in cell.ports:
                for q, d in zip(cell.ports["Q"], cell.ports["D"], strict=True):
                    if tap := self._flat.taps.get(self._module.locate(q)[0].name[1:]):
                        self._connections.append((self._bits(tap), [d]))
        self._driven = {bit for left, _ in self._connections for bit in left}
        self._driven.update(
            bit
            for cell in self._module.cells
            if cell.type != "$buf"
            for port in ("Q", "Y")
            for bit in cell.ports.get(port, ())
        )

    def _assigned(self, buffer: Cell) -> tuple[list[int], list[int]]:
        """`read_slang` ties to x the bits of a variable that nothing drives, but they may be controls."""
        left, right = buffer.ports["Y"], buffer.ports["A"]
        if "src" in buffer.attributes or X not in right:
            return left, right
        pairs = [pair for pair in zip(left, right, strict=True) if pair[1] != X]
        return [pair[0] for pair in pairs], [pair[1] for pair in pairs]

    def _cell(self, cell: Cell) -> Iterator[str]:
        kind, parameters, ports = cell.type, dict(cell.parameters), dict(cell.ports)
        if kind in ("$aldff", "$aldffe") and all(bit < FIRST_WIRE_BIT for bit in ports["AD"]):
            kind, ports["ARST"] = kind.replace("ald", "ad"), ports.pop("ALOAD")
            parameters["ARST_POLARITY"] = parameters.pop("ALOAD_POLARITY")
            parameters["ARST_VALUE"] = self._signal(ports.pop("AD"))
        if "MEMID" in parameters:
            parameters["MEMID"] = rtlil_string(self._name(cell.text("MEMID")))
        src = self._src(cell.attributes)
        if not src and ports.get("Q"):
            src = self._src(self._module.locate(ports["Q"][0])[0].attributes)
        line = self._line(cell.attributes)
        if line.resets and (kind.startswith("$memwr") or "Q" in ports):
            yield from self._with_set_and_clear(cell, line)
        elif kind == "$bwmux":
            for a, b, s, y in zip(*(ports[each] for each in "ABSY"), strict=True):
                pins = {"A": [a], "B": [b], "S": [s], "Y": [y]}
                yield from _cell("$mux", self._private(), src, {"WIDTH": "1"}, self._pins(pins))
        else:
            yield from _cell(kind, self._private(), src, parameters, self._pins(ports))

    def _with_set_and_clear(self, cell: Cell, line: Line) -> Iterator[str]:
        resets = [(self._bits(each.wire)[0], each.edge == "posedge") for each in line.resets]
        sets, clears = sets_and_clears(self._netlist, cell, resets, line_of(line.src))
        wires: dict[Condition, str] = {(): "1'0"}
        for condition in dict.fromkeys(filter(None, [*sets, *clears])):
            products = []
            for levels in condition:
                bits = self._signal([bit for bit, _ in levels])
                wanted = self._signal([int(level) for _, level in levels])
                products.append((yield from self._bit_of("$eq", {"A": bits, "B": wanted}, len(levels))))
            wires[condition] = yield from self._bit_of("$reduce_or", {"A": _joined(products)}, len(products))
        pins = self._pins(cell.ports)
        pins |= {
            "SET": _joined([wires[each] for each in sets]),
            "CLR": _joined([wires[each] for each in clears]),
        }
        parameters = cell.parameters | {"SET_POLARITY": "1", "CLR_POLARITY": "1"}
        yield from _cell(cell.type.replace("dff", "dffsr"), self._private(), line.src, parameters, pins)

    def _bit_of(self, kind: str, pins: dict[str, str], width: int) -> Generator[str, None, str]:
        result = self._private()
        sizes = {
            f"{pin}_{key}": str(value) for pin in pins for key, value in (("WIDTH", width), ("SIGNED", 0))
        }
        yield f"  wire {result}"
        yield from _cell(kind, self._private(), "", sizes | {"Y_WIDTH": "1"}, pins | {"Y": result})
        return result

    @cached_property
    def _netlist(self) -> Netlist:
        return Netlist(self._module, {})

    def _pins(self, ports: Mapping[str, Sequence[int]]) -> dict[str, str]:
        return {port: self._signal(bits) for port, bits in ports.items()}

    def _checks(self) -> Iterator[str]:
        for check in self._flat.checks:
            name = self._public(check.label) if check.label else self._private(f"${check.kind}$")
            attributes = dict(check.attributes)
            if check.clock:
                clock = self._name("\\" + check.clock.wire)
                attributes[CLOCK_ATTRIBUTE] = rtlil_string(f"{check.clock.edge} {clock}")
            yield from _attributes(attributes, "")
            if check.temporal:
                yield from self._temporal(name, check, check.temporal)
            else:
                pins = self._pins({"A": self._bits(check.holds), "EN": self._bits(check.enable)})
                yield from _cell(f"${check.kind}", name, check.src, {}, pins)

    def _temporal(self, name: str, check: Check, temporal: Temporal) -> Iterator[str]:
        parameters = {"KIND": rtlil_string(check.kind), "TREE": rtlil_string(temporal.tree)}
        parameters["CLK_POLARITY"] = str(int(not check.clock or check.clock.edge == "posedge"))
        pins = {
            "CLK": [bit for clock in temporal.clocks for bit in self._bits(clock.wire)],
            "TICK": self._bits(check.clock.gate) if check.clock and check.clock.gate else [ONE],
            "START": self._bits(check.enable),
            "LEAVES": [bit for leaf in temporal.leaves for bit in self._bits(leaf)],
        }
        yield from _cell(
            TEMPORAL_CELL, name, check.src, parameters, {k: self._signal(v) for k, v in pins.items()}
        )

    def _instance(self, instance: Instance, sources: Mapping[int, int]) -> Iterator[str]:
        """A pin is the signal itself and no copy of it, since the instance may drive it."""
        pins = {}
        for port, wire in instance.ports.items():
            bits = self._bits(wire)
            pins[port] = bits if instance.type[0] == "$" else [sources.get(bit, bit) for bit in bits]
        name = self._public(instance.name) if instance.name else self._private()
        yield from _cell(instance.type, name, instance.src, instance.parameters, self._pins(pins))


def _joined(parts: Sequence[str]) -> str:
    """The lowest comes first."""
    return parts[0] if len(parts) == 1 else "{ " + " ".join(reversed(parts)) + " }"


def _range(signal: Signal) -> str:
    if not (bits := signal.element):
        return ""
    return f" offset {min(bits[0], bits[-1])}" + " upto" * (bits[0] < bits[-1])


def _attributes(attributes: Mapping[str, str], src: str, indent: str = "  ") -> Iterator[str]:
    for name, value in attributes.items():
        yield f"{indent}attribute \\{name} {value}"
    if src:
        yield f"{indent}attribute \\src {rtlil_string(src)}"


def _cell(
    kind: str, name: str, src: str, parameters: Mapping[str, str], pins: Mapping[str, str]
) -> Iterator[str]:
    yield from _attributes({}, src)
    yield f"  cell {kind} {name}"
    yield from (f"    parameter {_key(key)} {value}" for key, value in parameters.items())
    yield from (f"    connect {_key(port)} {signal}" for port, signal in pins.items())
    yield "  end"


def _key(name: str) -> str:
    return name if name[0] == "$" else f"\\{name}"
