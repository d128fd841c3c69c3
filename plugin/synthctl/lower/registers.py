"""Flip-flops of every kind, one bit at a time.

An asynchronous input acts twice, as in Yosys's `async2sync`: it overrides the output in its own cycle,
and the value that the next edge stores.
"""

from __future__ import annotations

from functools import partial

from synthctl_engine.toolkit import FALSE, TRUE

from ..netlist.nets import Netlist, Pin
from ..netlist.paths import clock_bit, is_clocked_read
from ..netlist.rtlil import ONE, ZERO, Cell, X
from .leaves import Builder, Edge, Stored

# What each letter in the name of a one-bit flip-flop, such as $_DFFE_PN0P_, stands for.
_LETTERS = {
    ("DFF", 1): ("CLK",),
    ("DFF", 3): ("CLK", "ARST", "ARST_VALUE"),
    ("DFFE", 2): ("CLK", "EN"),
    ("DFFE", 4): ("CLK", "ARST", "ARST_VALUE", "EN"),
    ("SDFF", 3): ("CLK", "SRST", "SRST_VALUE"),
    ("SDFFE", 4): ("CLK", "SRST", "SRST_VALUE", "EN"),
    ("SDFFCE", 4): ("CLK", "SRST", "SRST_VALUE", "EN"),
    ("ALDFF", 2): ("CLK", "ALOAD"),
    ("ALDFFE", 3): ("CLK", "ALOAD", "EN"),
    ("DFFSR", 3): ("CLK", "SET", "CLR"),
    ("DFFSRE", 4): ("CLK", "SET", "CLR", "EN"),
}
_SHORT_PORTS = {"CLK": "C", "EN": "E", "ARST": "R", "SRST": "R", "CLR": "R", "SET": "S", "ALOAD": "L"}


def _in_long_form(cell: Cell) -> Cell:
    """A one-bit flip-flop with the ports and parameters of its word-wide twin."""
    if not cell.type.startswith("$_") or cell.type == "$_FF_":
        return cell
    _, kind, letters, _ = cell.type.split("_")
    twin = Cell(f"${kind.lower()}", cell.name, cell.attributes, cell.line, ports=dict(cell.ports))
    for role, letter in zip(_LETTERS[kind, len(letters)], letters, strict=True):
        if role in _SHORT_PORTS:
            twin.ports[role] = cell.ports[_SHORT_PORTS[role]]
            twin.parameters[f"{role}_POLARITY"] = "1" if letter == "P" else "0"
        else:
            twin.parameters[role] = letter
    return twin


def _is_active_high(cell: Cell, port: str) -> bool:
    return f"{port}_POLARITY" not in cell.parameters or bool(cell.number(f"{port}_POLARITY"))


def edge_of(netlist: Netlist, cell: Cell) -> Edge:
    bit = clock_bit(cell)
    return Edge(None if bit is None else netlist.net[bit], _is_active_high(_in_long_form(cell), "CLK"))


def _active(logic: Builder, cell: Cell, port: str, place: int, absent: int = FALSE) -> int:
    if port not in cell.ports:
        return absent
    bits = cell.ports[port]
    return logic.lit(bits[min(place, len(bits) - 1)], cell) ^ (not _is_active_high(cell, port))


def _override(logic: Builder, cell: Cell, place: int) -> tuple[int, int]:
    """When the output is forced, and to what."""
    aig = logic.aig
    if "ALOAD" in cell.ports:
        return _active(logic, cell, "ALOAD", place), logic.lit(cell.ports["AD"][place], cell)
    if "SET" in cell.ports:
        sets, clears = (_active(logic, cell, port, place) for port in ("SET", "CLR"))
        clash = logic.unknown(cell, "a set and a reset at once")
        return aig.or_(sets, clears), aig.mux(aig.and_(sets, clears), clash, sets)
    resets = _active(logic, cell, "ARST", place)
    return resets, FALSE if resets == FALSE else logic.lit(cell.constant("ARST_VALUE")[place], cell)


def _following(logic: Builder, cell: Cell, place: int, net: int) -> int:
    aig, stored = logic.aig, logic.stored[net]
    if is_clocked_read(cell):
        value = logic.memories.read_at_edge(cell)[place]
    else:
        value = logic.lit(cell.ports["D"][place], cell)
    enabled, resets = _active(logic, cell, "EN", place, TRUE), _active(logic, cell, "SRST", place)
    value = aig.mux(enabled, value, logic.values[net])
    if cell.type == "$sdffce" or cell.number("CE_OVER_SRST"):
        resets = aig.and_(resets, enabled)
    if resets != FALSE:
        value = aig.mux(resets, logic.lit(cell.constant("SRST_VALUE")[place], cell), value)
    return aig.mux(stored.forced, stored.forced_to, value)


def output(logic: Builder, pin: Pin) -> int:
    netlist, cell, place = logic.netlist, _in_long_form(pin.cell), pin.place
    bit = pin.cell.ports[pin.port][place]
    net = netlist.net[bit]
    init = netlist.initial.get(net)
    if is_clocked_read(cell):
        declared = cell.constant("INIT_VALUE")[place] if "INIT_VALUE" in cell.parameters else X
        init = {ZERO: False, ONE: True}.get(declared)
    is_named = netlist.user_bit(bit) is not None
    where = netlist.where_declared(bit) or netlist.where(cell.attributes)
    forced, forced_to = _override(logic, cell, place)
    logic.stored[net] = stored = Stored(
        name=netlist.bit_name(bit) if is_named else _description(netlist, bit, where),
        where=where,
        init=init,
        edges=(edge_of(netlist, pin.cell),),
        following=partial(_following, logic, cell, place, net),
        place=net,
        cell=pin.cell,
        is_named=is_named,
        forced=forced,
        forced_to=forced_to,
    )
    return logic.aig.mux(forced, forced_to, logic.leaf(stored))


def _description(netlist: Netlist, bit: int, where: str) -> str:
    wire, place = netlist.locate(bit)
    kind = "$past" if "$past$" in wire.name else "flip-flop"
    return f"{kind}@{where}" + (f"[{place}]" if wire.width > 1 else "")
