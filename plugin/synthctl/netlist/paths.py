"""What depends on what: within a cycle, and at all."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from .nets import Netlist, Pin
from .rtlil import FIRST_WIRE_BIT, ONE, ZERO, Cell, X, as_number, is_set

PROPERTIES = frozenset(("$assert", "$assume", "$cover", "$live", "$fair", "$check"))
_FLIP_FLOP = re.compile(r"\$(ff|(|a|al|s)dffe?|sdffce|dffsre?|_FF_|_(|AL|S)DFF(|E|CE|SR|SRE)_[NP01]+_)")
_BITWISE = frozenset(("$not", "$pos", "$barrier", "$and", "$or", "$xor", "$xnor", "$bweqx", "$bwmux"))
_SHIFTS = frozenset(("$shl", "$sshl", "$shr", "$sshr", "$shift", "$shiftx"))


def is_flip_flop(cell: Cell) -> bool:
    return "Q" in cell.ports and _FLIP_FLOP.fullmatch(cell.type) is not None


def is_clocked_read(cell: Cell) -> bool:
    return cell.type in ("$memrd", "$memrd_v2") and bool(cell.number("CLK_ENABLE"))


def is_register(cell: Cell) -> bool:
    return is_flip_flop(cell) or is_clocked_read(cell)


def clock_bit(cell: Cell) -> int | None:
    """Of a flip-flop or a clocked memory port. None stands for the global clock of formal tools."""
    return next((cell.ports[port][0] for port in ("CLK", "C") if port in cell.ports), None)


def asynchronous_bits(cell: Cell, place: int) -> list[int]:
    """What can override the stored value of a register at once."""
    ports = ["ARST", "ALOAD", "AD", "SET", "CLR", "L", "S", *["R"] * (not cell.type.startswith("$_SDFF"))]
    return [bits[min(place, len(bits) - 1)] for port in ports if (bits := cell.ports.get(port))]


def extended_bit(cell: Cell, port: str, place: int) -> int:
    bits = cell.ports[port]
    if place < len(bits):
        return bits[place]
    return bits[-1] if bits and cell.number(f"{port}_SIGNED") else ZERO


def own_operands(netlist: Netlist, cell: Cell, place: int) -> list[int] | None:
    """The bits that one output bit reads, if the cell's bits are independent of each other.

    A bus may then feed its own upper bits without there being a loop.
    """
    ports = cell.ports
    if cell.type in _BITWISE:
        return [extended_bit(cell, port, place) for port in "ABS" if port in ports]
    if cell.type in ("$mux", "$pmux"):
        return [ports["A"][place], *ports["B"][place :: len(ports["A"])], *ports["S"]]
    if cell.type in _SHIFTS:
        amount = [netlist.constant(bit) for bit in ports["B"]]
        if all(bit in (ZERO, ONE) for bit in amount):
            return [_shifted_bit(cell, place, [ONE if bit else ZERO for bit in amount])]
    return None


def _shifted_bit(cell: Cell, place: int, amount: list[int]) -> int:
    distance = as_number(amount)
    if cell.type.startswith("$shift") and cell.number("B_SIGNED") and amount[-1:] == [ONE]:
        distance -= 1 << len(amount)
    source = place - distance if cell.type.endswith("shl") else place + distance
    data = cell.ports["A"]
    if cell.type == "$shiftx":
        return data[source] if 0 <= source < len(data) else X
    if source < 0 or (source >= max(len(data), len(cell.ports["Y"])) and cell.type != "$sshr"):
        return ZERO
    return extended_bit(cell, "A", source)


def combinational_cone(
    netlist: Netlist, bits: Iterable[int], through_resets: bool = True, through_black_boxes: bool = True
) -> Iterator[int]:
    """The nets from which a path with no clock edge leads to one of `bits`, those included."""
    seen: set[int] = set()
    whole: set[Cell] = set()
    pending = list(bits)
    while pending:
        net = netlist.net[pending.pop()]
        if net < FIRST_WIRE_BIT or net in seen:
            continue
        seen.add(net)
        yield net
        suspect = [Pin(netlist.suspects[net], "", 0)] if net in netlist.suspects else []
        for driver in netlist.drivers(net) or suspect:
            if not isinstance(driver, Pin) or driver.cell in whole:
                continue
            cell = driver.cell
            if is_register(cell):
                pending += asynchronous_bits(cell, driver.place) if through_resets else ()
            elif (own := own_operands(netlist, cell, driver.place)) is not None:
                pending += own
            elif through_black_boxes or not netlist.is_black_box(cell):
                whole.add(cell)
                pending += netlist.inputs(cell)


def alive_without_properties(netlist: Netlist, also_read: Sequence[int]) -> set[Cell]:
    """The cells that `opt_clean` keeps once the properties are gone."""
    module = netlist.module
    cells = [cell for cell in module.cells if cell.type not in PROPERTIES]
    kept = [cell for cell in cells if is_set(cell.attributes, "keep") or netlist.is_black_box(cell)]
    bits = list(also_read)
    for wire in module.wires.values():
        if wire.direction in ("output", "inout") or is_set(wire.attributes, "keep"):
            bits += wire.bits
    return sequential_cone(netlist, bits, kept)


def sequential_cone(netlist: Netlist, roots: Sequence[int], cells: Sequence[Cell] = ()) -> set[Cell]:
    """`cells`, and those that they or the bits `roots` depend on, now or later."""
    writes: dict[str, list[Cell]] = {}
    for cell in netlist.module.cells:
        if cell.type.startswith("$memwr"):
            writes.setdefault(cell.text("MEMID"), []).append(cell)

    def drivers(bits: Sequence[int]) -> list[Cell]:
        return [pin.cell for bit in bits if isinstance(pin := netlist.driver.get(netlist.net[bit]), Pin)]

    pending = [*cells, *drivers(roots)]
    alive: set[Cell] = set()
    while pending:
        if (cell := pending.pop()) not in alive:
            alive.add(cell)
            pending += drivers(netlist.inputs(cell))
            if cell.type.startswith("$memrd"):
                pending += writes.get(cell.text("MEMID"), ())
    return alive
