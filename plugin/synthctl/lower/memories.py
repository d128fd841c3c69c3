"""Memories, as one latch for each bit that a read port can reach.

A memory with no write port is logic, so its contents hold even where initial values are ignored.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

from synthctl_engine.toolkit import FALSE

from .. import diagnostics
from ..netlist.rtlil import ONE, ZERO, Cell, Memory, X, as_number, is_set, plain
from . import words
from .leaves import Builder, Stored
from .monitor import MemoryBit
from .registers import edge_of

_GATES_PER_BIT = 8
"""To read and write a memory bit, roughly: enough to refuse a huge memory before building it."""


class Memories:
    def __init__(self, logic: Builder) -> None:
        self._logic = logic
        self._at_edge: dict[str, list[int]] = {}

    @cached_property
    def _models(self) -> dict[str, _Model]:
        module = self._logic.netlist.module
        ports = defaultdict[str, list[Cell]](list)
        for cell in module.cells:
            if "MEMID" in cell.parameters and cell.type.startswith("$mem"):
                ports[cell.text("MEMID")].append(cell)
        return {name: _Model(self._logic, memory, ports[name]) for name, memory in module.memories.items()}

    def read(self, port: Cell) -> list[int]:
        return self._models[port.text("MEMID")].read(port)

    def read_at_edge(self, port: Cell) -> list[int]:
        """What a clocked read port is about to store."""
        if port.name not in self._at_edge:
            self._at_edge[port.name] = self.read(port)
        return self._at_edge[port.name]


@dataclass(frozen=True)
class _Write:
    """A write port or, if that is several words wide, one word of it."""

    cell: Cell
    address: list[int]
    enables: list[int]
    data: list[int]
    counts: int
    """The address is in range, or else it may wrap round."""
    used_address: list[int]
    """Zero while nothing is written, when Yosys leaves the address at x."""


def _rank(port: Cell) -> int:
    return port.number("PORTID" if "PORTID" in port.parameters else "PRIORITY")


class _Model:
    def __init__(self, logic: Builder, memory: Memory, ports: list[Cell]) -> None:
        self._logic, self._aig, self._memory = logic, logic.aig, memory
        self._ports = sorted(ports, key=_rank)
        self._write_ports = [port for port in self._ports if port.type.startswith("$memwr")]
        self._where = logic.netlist.where(memory.attributes)
        self._address_bits = (memory.offset + memory.size - 1).bit_length()
        self._bits: dict[MemoryBit, int] = {}
        self._hits: dict[int, list[int]] = {}

    def read(self, port: Cell) -> list[int]:
        logic, memory, name = self._logic, self._memory, plain(self._memory.name)
        if failure := self._refusal():
            return [logic.refused(failure, self._where, name)] * len(port.ports["DATA"])
        logic.require_room(_GATES_PER_BIT * memory.size * len(port.ports["DATA"]), port)
        return [bit for address in self._addresses(port) for bit in self._read_word(port, address)]

    def _refusal(self) -> Callable[[str, str], diagnostics.Failure] | None:
        if not all(each.number("CLK_ENABLE") for each in self._write_ports):
            return diagnostics.level_sensitive
        if self._write_ports and is_set(self._memory.attributes, "no_rw_check"):
            return diagnostics.unchecked_collisions
        return diagnostics.negative_addresses if self._memory.offset < 0 else None

    def _addresses(self, port: Cell) -> list[list[int]]:
        address = self._logic.word(port.ports["ADDR"], port)
        address = words.extended(address, max(len(address), self._address_bits))
        count = len(port.ports["DATA"]) // self._memory.width
        low = (count - 1).bit_length()
        return [words.constant(each, low) + address[low:] for each in range(count)]

    def _is(self, address: list[int], number: int) -> int:
        return words.equal(self._aig, address, words.constant(number, len(address)))

    def _read_word(self, port: Cell, address: list[int]) -> list[int]:
        aig, memory = self._aig, self._memory
        numbers = range(memory.offset, memory.offset + memory.size)
        hits = {number: hit for number in numbers if (hit := self._is(address, number)) != FALSE}
        found = aig.any_(hits.values())
        word = []
        for bit in range(memory.width):
            value = aig.any_(aig.and_(hit, self._as_read(port, number, bit)) for number, hit in hits.items())
            word.append(aig.mux(found, value, self._logic.unknown(port, "an index out of range")))
        return word

    def _as_read(self, port: Cell, number: int, bit: int) -> int:
        if not self._write_ports:
            value = self._initial.get((number, bit), X)
            return value if value <= ONE else self._logic.unknown(port, "a ROM word with no value")
        value = self._bit(MemoryBit(self._memory.name, number, bit))
        if port.number("CLK_ENABLE"):
            for write, hit in self._written(number, bit):
                if port.number("TRANSPARENT") or port.number("TRANSPARENCY_MASK") >> _rank(write.cell) & 1:
                    value = self._aig.mux(hit, write.data[bit], value)
                elif port.number("COLLISION_X_MASK") >> _rank(write.cell) & 1:
                    value = self._aig.mux(hit, self._logic.unknown(port, "a read during a write"), value)
        return value

    def _bit(self, word: MemoryBit) -> int:
        if word not in self._bits or word in self._logic.unwritten:
            netlist = self._logic.netlist
            self._bits[word] = self._logic.leaf(
                Stored(
                    name=f"{plain(word.memory)}[{word.address}]" + f"[{word.bit}]" * (self._memory.width > 1),
                    where=self._where,
                    init={ZERO: False, ONE: True}.get(self._initial.get((word.address, word.bit), X)),
                    edges=tuple(edge_of(netlist, port) for port in self._write_ports),
                    following=partial(self._following, word),
                    place=word,
                    cell=self._write_ports[0],
                    is_named=True,
                )
            )
        return self._bits[word]

    def _following(self, word: MemoryBit) -> int:
        aig, value = self._aig, self._bits[word]
        written = self._written(word.address, word.bit)
        for place, (write, hit) in enumerate(written):
            rivals = aig.any_(other for rival, other in written[:place] if not _overrules(write, rival))
            clash = FALSE if rivals == FALSE else self._logic.unknown(write.cell, "two writes to one word")
            value = aig.mux(hit, aig.mux(rivals, clash, write.data[word.bit]), value)
        return value

    def _written(self, number: int, bit: int) -> list[tuple[_Write, int]]:
        if number not in self._hits:
            self._hits[number] = [self._hit(write, number) for write in self._writes]
        pairs = zip(self._writes, self._hits[number], strict=True)
        return [(write, self._aig.and_(hit, write.enables[bit])) for write, hit in pairs]

    def _hit(self, write: _Write, number: int) -> int:
        """With an x in the address, each word may be written or not."""
        hit = self._aig.and_(write.counts, self._is(write.address, number))
        return self._logic.spoilt_by(write.used_address, [hit])[0]

    @cached_property
    def _writes(self) -> list[_Write]:
        logic, width, needed = self._logic, self._memory.width, self._address_bits
        writes = []
        for port in self._write_ports:
            enables, data = logic.word(port.ports["EN"], port), logic.word(port.ports["DATA"], port)
            for place, address in enumerate(self._addresses(port)):
                # A simulator drops a write past the end, but wreduce drops the spare address bits.
                wraps = logic.unknown(port, "an index out of range")
                counts = self._aig.or_(self._aig.any_(address[needed:]) ^ 1, wraps)
                part = slice(place * width, (place + 1) * width)
                is_enabled = self._aig.any_(enables[part])
                used = [self._aig.and_(is_enabled, bit) for bit in address]
                writes.append(_Write(port, address[:needed], enables[part], data[part], counts, used))
        return writes

    @cached_property
    def _initial(self) -> dict[tuple[int, int], int]:
        width, values = self._memory.width, {}
        for cell in self._ports:
            if cell.type.startswith("$meminit"):
                start = as_number(self._constants(cell, "ADDR"))
                enables = self._constants(cell, "EN") if "EN" in cell.ports else [ONE] * width
                for place, value in enumerate(self._constants(cell, "DATA")):
                    if enables[place % width] == ONE:
                        values[start + place // width, place % width] = value
        return values

    def _constants(self, cell: Cell, port: str) -> list[int]:
        return [min(self._logic.lit(bit, cell), X) for bit in cell.ports[port]]


def _overrules(write: _Write, earlier: _Write) -> bool:
    if write.cell is earlier.cell or write.cell.type == "$memwr":
        return True
    return bool(write.cell.number("PRIORITY_MASK") >> _rank(earlier.cell) & 1)
