"""Which leaves belong together as a word, so that the engine can look for counters and data."""

from __future__ import annotations

from collections import defaultdict

from ..netlist.nets import Netlist, Pin
from .cone import Cone
from .monitor import MemoryBit


def find_words(netlist: Netlist, cone: Cone) -> list[list[int]]:
    """Each input port, register and memory word of several bits, least significant first."""
    words: defaultdict[object, dict[int, int]] = defaultdict(dict)
    for net, lit in cone.inputs.items():
        wire, place = netlist.locate(net)
        words[wire][place] = lit
    for lit, stored in cone.state.items():
        if isinstance(stored.place, MemoryBit):
            words[stored.place.memory, stored.place.address][stored.place.bit] = lit
        elif stored.place is not None:
            # One wire can hold an array of registers, so a cell of several bits says more.
            pin = netlist.driver.get(stored.place)
            if isinstance(pin, Pin) and len(pin.cell.ports[pin.port]) > 1:
                words[pin.cell][pin.place] = lit
            else:
                wire, place = netlist.locate(netlist.user_bit(stored.place) or stored.place)
                words[wire][place] = lit
    return [[bits[place] for place in sorted(bits)] for bits in words.values() if len(bits) > 1]
