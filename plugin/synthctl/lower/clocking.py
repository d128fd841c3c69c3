"""Checks that all the state that matters moves on one edge of one input."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from .. import diagnostics
from ..netlist.nets import Netlist, Pin
from ..netlist.rtlil import Wire
from ..netlist.source import position
from .leaves import Edge, Stored
from .monitor import Clock

_BUFFERS = ("$pos", "$_BUF_")
_GLOBAL_CLOCK = "$global_clock"


def the_clock(netlist: Netlist, state: Iterable[Stored], controls: Collection[int]) -> Clock | None:
    users: dict[Edge, Stored] = {}
    for stored in sorted(state, key=lambda each: (each.place is None, position(each.where))):
        for edge in stored.edges:
            users.setdefault(edge, stored)
    clocks: dict[Edge, Stored] = {}
    for (net, rising), stored in users.items():
        source = None if net is None else _unbuffered(netlist, net)
        if source is not None and not _is_input(netlist, source, controls):
            raise diagnostics.derived_clock(stored.where, stored.name, _name(netlist, source))
        clocks.setdefault(Edge(source, rising), stored)
    if not clocks:
        return None
    (edge, first), *others = clocks.items()
    name = _name(netlist, edge.net)
    for other, second in others:
        if other.net == edge.net:
            raise diagnostics.both_edges(
                second.where, second.name, other.rising, name, first.name, first.where
            )
        raise diagnostics.several_clocks(
            second.where, second.name, _name(netlist, other.net), first.name, first.where, name
        )
    return Clock(name, edge.rising, edge.net)


def _unbuffered(netlist: Netlist, net: int) -> int:
    for _ in netlist.module.cells:
        pin = netlist.driver.get(net)
        if not (isinstance(pin, Pin) and pin.cell.type in _BUFFERS and pin.place < len(pin.cell.ports["A"])):
            break
        net = netlist.net[pin.cell.ports["A"][pin.place]]
    return net


def _is_input(netlist: Netlist, net: int, controls: Collection[int]) -> bool:
    return isinstance(netlist.driver.get(net), Wire) and net not in controls and net not in netlist.clashes


def _name(netlist: Netlist, net: int | None) -> str:
    if net is None:
        return _GLOBAL_CLOCK
    if netlist.user_bit(net) is not None:
        return netlist.bit_name(net)
    return "logic" if netlist.constant(net) is None else "a constant"
