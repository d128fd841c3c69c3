"""The nets of a module: which bits are joined, what drives each, and what people call it.

A net goes by the bit at the head of its chain of assignments, which is the one to drive.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from .rtlil import FIRST_WIRE_BIT, ONE, ZERO, Attributes, Cell, Module, Wire, X, constant_bits, plain
from .source import line_of, source_range

_OUTPUTS = frozenset(("Y", "Q", "X", "CO", "CTRL_OUT", "RD_DATA"))
_READ_OUTPUTS = frozenset(("DATA",))


class Pin(NamedTuple):
    cell: Cell
    port: str
    place: int


Driver = Pin | Wire | int
"""A cell's output, an input port, or a constant."""


class Netlist:
    def __init__(self, module: Module, others: Mapping[str, Module], instances: Collection[str] = ()) -> None:
        """`instances` holds the source ranges of the instances that were flattened."""
        self.module, self.others, self.instances = module, others, instances
        self.ghost_instances: Collection[str] = ()
        """Those of them that were marked as ghosts."""
        self.locate = module.locate
        self.net = _joined(module)
        """For each bit."""
        self.driver: dict[int, Driver] = {}
        self.clashes: dict[int, list[Driver]] = {}
        """The drivers of each net that has several."""
        self.suspects: dict[int, Cell] = {}
        """Undriven nets on a cell whose module is unknown, and so may drive them."""
        self._find_drivers()

    def nets(self, bits: Iterable[int]) -> list[int]:
        return [self.net[bit] for bit in bits]

    def drivers(self, net: int) -> list[Driver]:
        return self.clashes.get(net) or ([self.driver[net]] if net in self.driver else [])

    def is_black_box(self, cell: Cell) -> bool:
        return cell.type in self.others or cell.type.startswith(("\\", "$paramod", "$abstract"))

    def outputs(self, cell: Cell) -> Collection[str]:
        if cell.type in self.others:
            ports = [wire for wire in self.others[cell.type].ports if wire.direction != "input"]
            return {name for wire in ports for name in (plain(wire.name), f"${wire.port}")}
        if self.is_black_box(cell):
            return ()
        return _READ_OUTPUTS if cell.type.startswith("$memrd") else _OUTPUTS

    def inputs(self, cell: Cell) -> list[int]:
        outputs = self.outputs(cell)
        return [bit for port in sorted(cell.ports) if port not in outputs for bit in cell.ports[port]]

    def constant(self, bit: int) -> int | None:
        net = self.net[bit]
        driver = net if net < FIRST_WIRE_BIT else self.driver.get(net)
        return driver if isinstance(driver, int) and net not in self.clashes else None

    def _find_drivers(self) -> None:
        for wire in self.module.ports:
            if wire.direction != "output":
                for bit in wire.bits:
                    self._drive(bit, wire)
        for bit, source in assignments(self.module):
            if source < FIRST_WIRE_BIT and self.driver.get(self.net[bit]) != source:
                self._drive(bit, source)
        for cell in self.module.cells:
            if cell.type == "$buf":
                continue
            outputs = self.outputs(cell)
            for port, bits in cell.ports.items():
                if port in outputs:
                    for place, bit in enumerate(bits):
                        self._drive(bit, Pin(cell, port, place))
            if cell.type not in self.others and self.is_black_box(cell):
                self.suspects.update(dict.fromkeys(self.nets(self.inputs(cell)), cell))
        self.suspects = {net: cell for net, cell in self.suspects.items() if net not in self.driver}

    def _drive(self, bit: int, driver: Driver) -> None:
        net = self.net[bit]
        if net in self.driver:
            self.clashes.setdefault(net, [self.driver[net]]).append(driver)
        elif net >= FIRST_WIRE_BIT:
            self.driver[net] = driver

    @cached_property
    def initial(self) -> dict[int, bool]:
        return {
            self.net[bit]: value == ONE
            for wire in self.module.wires.values()
            if "init" in wire.attributes
            for bit, value in zip(wire.bits, constant_bits(wire.attributes["init"]), strict=False)
            if value in (ZERO, ONE)
        }

    @cached_property
    def user_wires(self) -> list[Wire]:
        """Those that the user named: ports in their order, then the others, outermost first."""
        enables = {f"{cell.name}_EN" for cell in self.module.cells if cell.type == "$check"}
        wires = [
            wire
            for wire in self.module.wires.values()
            if wire.direction or (wire.is_public and wire.name not in enables and "$func$" not in wire.name)
        ]
        return sorted(
            wires, key=lambda wire: (not wire.direction, wire.port, wire.name.count("."), wire.name)
        )

    @cached_property
    def _user_bits(self) -> dict[int, int]:
        return {self.net[bit]: bit for wire in reversed(self.user_wires) for bit in reversed(wire.bits)}

    def user_bit(self, bit: int) -> int | None:
        """The bit itself if the user named it, else the best named bit of its net."""
        named = self._user_bits.get(self.net[bit])
        return bit if named is not None and self.locate(bit)[0].is_public else named

    def wire_name(self, bit: int) -> str:
        return plain(self.locate(self.user_bit(bit) or bit)[0].name)

    def bit_name(self, bit: int) -> str:
        wire, place = self.locate(self.user_bit(bit) or bit)
        return plain(wire.name) + (f"[{wire.indices[place]}]" if wire.width > 1 else "")

    def src(self, attributes: Attributes) -> str:
        return source_range(attributes, self.instances)

    def where(self, attributes: Attributes) -> str:
        return line_of(self.src(attributes))

    def where_declared(self, bit: int) -> str:
        return self.where(self.locate(self.user_bit(bit) or bit)[0].attributes)

    def where_driven(self, driver: Driver, bit: int) -> str:
        where = self.where(driver.cell.attributes) if isinstance(driver, Pin) else ""
        return where or self.where_declared(bit)


def assignments(module: Module) -> Iterator[tuple[int, int]]:
    """`read_slang` assigns through $buf cells, and marks what is undriven with a $buf of x."""
    for left, right in module.connections:
        yield from zip(left, right, strict=True)
    for cell in module.cells:
        if cell.type == "$buf":
            yield from (pair for pair in zip(cell.ports["Y"], cell.ports["A"], strict=True) if pair[1] != X)


def _joined(module: Module) -> list[int]:
    head = list(range(module.bit_count))

    def find(bit: int) -> int:
        while head[bit] != bit:
            head[bit] = head[head[bit]]
            bit = head[bit]
        return bit

    for bit, source in assignments(module):
        if min(bit, source) >= FIRST_WIRE_BIT:
            head[find(bit)] = find(source)
    return [find(bit) for bit in range(module.bit_count)]
