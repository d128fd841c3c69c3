"""Splits the buses that are sound bit by bit, but that a word-wide simulator takes amiss."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator

from ..lower.registers import edge_of
from ..netlist.paths import asynchronous_bits, clock_bit, is_flip_flop, is_register
from ..netlist.rtlil import FIRST_WIRE_BIT, Cell
from .draft import Draft

_Step = tuple[list[int], list[int]]
"""The bits that one statement assigns, and those that it reads."""


def separate_clockings(draft: Draft) -> None:
    """A bus whose bits wait for different events becomes a wire, with a register for each.

    So does one that counts upwards and is stored in parts, which `write_verilog` would misnumber.
    """
    events = defaultdict[int, set[tuple[object, ...]]](set)
    flip_flops = list(filter(is_flip_flop, draft.cells))
    for cell in flip_flops:
        bits = [clock_bit(cell) or 0, *asynchronous_bits(cell, 0)]
        for bit in cell.ports["Q"]:
            events[_owner(draft, bit)].add((edge_of(draft.netlist, cell), *draft.netlist.nets(bits)))
    for cell in flip_flops:
        wires = {draft.locate(bit) for bit in cell.ports["Q"]}
        if any(len(events[x.first]) > 1 or (x.upto and cell.ports["Q"] != list(x.bits)) for x in wires):
            stored = draft.register(cell.ports["Q"])
            draft.connections.append((cell.ports["Q"], stored))
            cell.ports["Q"] = stored


def untangle(draft: Draft) -> bool:
    """Where a bus feeds itself, read each bit where it is made. False if a cell reads its own result."""
    if not (tangled := _tangled(draft)):
        return True
    source = {
        bit: origin
        for left, right in draft.connections
        for bit, origin in zip(left, right, strict=True)
        if _owner(draft, bit) in tangled
    }
    for cell in _combinational(draft):
        for port in draft.netlist.outputs(cell):
            bits = cell.ports.get(port, [])
            owners = {_owner(draft, bit) for bit in bits}
            if owners & tangled and (len(owners) > 1 or len(bits) < draft.locate(bits[0]).width):
                cell.ports[port] = draft.wire(len(bits))
                draft.connections.append((bits, cell.ports[port]))
                source |= zip(bits, cell.ports[port], strict=True)

    def origin(bit: int) -> int:
        for _ in source:  # A bound, in case assignments form a ring.
            if bit not in source:
                break
            bit = source[bit]
        return bit

    for cell in _combinational(draft):
        outputs = draft.netlist.outputs(cell)
        cell.ports = {port: x if port in outputs else list(map(origin, x)) for port, x in cell.ports.items()}
    draft.connections = [(left, list(map(origin, right))) for left, right in draft.connections]
    return not _tangled(draft)


def _combinational(draft: Draft) -> list[Cell]:
    return [cell for cell in draft.cells if not is_register(cell)]


def _owner(draft: Draft, bit: int) -> int:
    """The first bit of its wire."""
    return draft.locate(bit).first if bit >= FIRST_WIRE_BIT else 0


def _steps(draft: Draft) -> Iterator[_Step]:
    yield from draft.connections
    for cell in _combinational(draft):
        outputs = [bit for port in draft.netlist.outputs(cell) for bit in cell.ports.get(port, ())]
        yield outputs, draft.netlist.inputs(cell)


def _tangled(draft: Draft) -> set[int]:
    """The wires that lie on a cycle of whole wires, or between two."""
    edges: set[tuple[int, int]] = set()
    for results, operands in _steps(draft):
        targets, sources = ({_owner(draft, bit) for bit in bits} - {0} for bits in (results, operands))
        edges |= {(source, target) for source in sources for target in targets}
    for _ in ("forwards", "backwards"):
        waiting, readers = Counter(target for _, target in edges), defaultdict[int, list[int]](list)
        for source, target in edges:
            readers[source].append(target)
        done = [wire for wire in readers if not waiting[wire]]
        for wire in done:  # The list grows as the loop goes.
            for reader in readers.get(wire, ()):
                waiting[reader] -= 1
                done += [reader] * (not waiting[reader])
        edges = {(target, source) for source, target in edges if waiting[source] and waiting[target]}
    return {wire for edge in edges for wire in edge}
