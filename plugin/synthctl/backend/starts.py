"""Keeps later passes from adding start states that the proof never saw.

A register with no reset may start at any value of its bits. Most passes only narrow that. Two widen it:
`fsm` recodes a register one-hot, and `memory_dff` moves an address register behind its memory. Both are
barred by structure, which outlives `write_verilog -noattr` and a parent's own names for the nets.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING

from ..lower.monitor import MemoryBit, Monitor
from ..netlist.nets import Netlist, Pin
from ..netlist.paths import PROPERTIES, alive_without_properties, is_flip_flop, sequential_cone
from ..netlist.rtlil import FIRST_WIRE_BIT, ONE, Cell, X, as_number

if TYPE_CHECKING:
    from .splice import Editor

_BY_BIT = ("D", "Q", "AD", "SET", "CLR")


def keep_start_states(editor: Editor, monitor: Monitor, reads: Collection[int]) -> None:
    """`reads` are the game's leaves that the controller reads."""
    netlist = monitor.netlist
    cells = netlist.module.cells
    checked = [bit for cell in cells if cell.type in PROPERTIES for bit in netlist.inputs(cell)]
    matters = sequential_cone(netlist, [*checked, *monitor.bad_bits])
    places = [monitor.places[lit] for lit in reads]
    memories = {place.memory for place in places if isinstance(place, MemoryBit)}
    writes = [cell for cell in cells if cell.type.startswith("$memwr") and cell.text("MEMID") in memories]
    nets = [place for place in places if isinstance(place, int)]
    built = alive_without_properties(netlist, [*nets, *(bit for x in writes for bit in netlist.inputs(x))])
    # `write_verilog` misnumbers the parts of a register that counts upwards. That has the attribute alone.
    upwards = {net for wire in netlist.module.wires.values() if wire.upto for net in netlist.nets(wire.bits)}
    for cell in cells:
        if cell in matters and cell in built:
            if is_flip_flop(cell) and _is_state_machine(netlist, cell):
                if upwards.isdisjoint(netlist.nets(cell.ports["Q"])):
                    _split(editor, cell)
            elif cell.type.startswith("$memrd") and not cell.number("CLK_ENABLE"):
                _read_by_multiplexers(editor, netlist, cell)
    _forbid_recoding(editor, netlist, matters)


def _forbid_recoding(editor: Editor, netlist: Netlist, matters: Collection[Cell]) -> None:
    """Other tools read this attribute too. The user's own stands if no property depends on the register."""
    for wire in netlist.module.wires.values():
        pins = [netlist.driver.get(net) for net in netlist.nets(wire.bits)]
        cells = {pin.cell for pin in pins if isinstance(pin, Pin) and is_flip_flop(pin.cell)}
        is_register = (
            wire.width > 1 and bool(cells) and all(isinstance(x, Pin) and x.cell in cells for x in pins)
        )
        if is_register and ("fsm_encoding" not in wire.attributes or any(x in matters for x in cells)):
            editor.set_attribute(wire, "fsm_encoding", '"none"')


def _is_state_machine(netlist: Netlist, cell: Cell) -> bool:
    """Its next value is a choice among constants and its own, which is what `fsm_detect` looks for."""
    seen, pending = set(netlist.nets(cell.ports["Q"])), netlist.nets(cell.ports["D"])
    while pending:
        if (net := pending.pop()) not in seen and netlist.constant(net) is None:
            seen.add(net)
            pin = netlist.driver.get(net)
            if not (isinstance(pin, Pin) and pin.cell.type in ("$mux", "$pmux", "$bmux", "$bwmux", "$pos")):
                return False
            ports = pin.cell.ports
            data = [*ports["A"], *ports.get("B", ())]
            pending += netlist.nets(data[pin.place :: len(ports["Y"])])
    return len(cell.ports["Q"]) > 1


def _split(editor: Editor, cell: Cell) -> None:
    """Only a register that is one cell is recoded."""
    editor.remove(cell)
    for place in range(len(cell.ports["Q"])):
        ports = {
            name: editor.signal([bits[place]] if name in _BY_BIT else bits)
            for name, bits in cell.ports.items()
        }
        values = {
            x: editor.signal([cell.constant(x)[place]]) for x in cell.parameters if x.endswith("_VALUE")
        }
        editor.add_cell(cell.type, ports, {**cell.parameters, **values, "WIDTH": 1}, like=cell)


def _read_by_multiplexers(editor: Editor, netlist: Netlist, port: Cell) -> None:
    """A port with a constant address has no register to take in."""
    memory, address = netlist.module.memories[port.text("MEMID")], port.ports["ADDR"]
    if memory.offset < 0 or all(netlist.constant(bit) is not None for bit in address):
        return
    contents, made = _rom(netlist, memory.name), dict[tuple[str, str, int], str]()
    count, end = len(port.ports["DATA"]) // memory.width, memory.offset + memory.size
    lowest = (count - 1).bit_length()

    def word(number: int) -> str:
        if contents is None:
            return editor.read_word(memory.name, number)
        return editor.signal(contents.get(number * memory.width + bit, X) for bit in range(memory.width))

    def tree(number: int, level: int) -> str | None:
        """None if no word is there, so that any value will do."""
        if level < lowest:
            return word(number) if memory.offset <= number < end else None
        low, high = (tree(x, level - 1) if x < end else None for x in (number, number | 1 << level))
        if low is None or high is None or low == high:
            return low or high
        if (low, high, level) not in made:
            made[low, high, level] = editor.choice(editor.signal([address[level]]), high, low, memory.width)
        return made[low, high, level]

    editor.remove(port)
    for part in range(count):
        data = port.ports["DATA"][part * memory.width :][: memory.width]
        value = tree(part, min(len(address), (end - 1).bit_length()) - 1)
        editor.connect(editor.signal(data), value or editor.signal([X] * memory.width))


def _rom(netlist: Netlist, name: str) -> dict[int, int] | None:
    """Each bit by its place, if the memory is never written and its contents are plain constants."""
    ports = [x for x in netlist.module.cells if x.type.startswith("$mem") and x.text("MEMID") == name]
    width, contents = netlist.module.memories[name].width, dict[int, int]()
    for cell in sorted(ports, key=lambda each: each.number("PRIORITY")):
        if cell.type.startswith("$memrd"):
            continue
        known = {
            port: [FIRST_WIRE_BIT if (x := netlist.constant(bit)) is None else x for bit in bits]
            for port, bits in cell.ports.items()
        }
        if cell.type.startswith("$memwr") or any(FIRST_WIRE_BIT in bits for bits in known.values()):
            return None
        first, enables = as_number(known["ADDR"]) * width, known.get("EN", [ONE] * width)
        contents |= {first + at: x for at, x in enumerate(known["DATA"]) if enables[at % width] == ONE}
    return contents
