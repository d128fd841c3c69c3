"""Which state only checks, and which the designer has declared for the controller to use."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from difflib import get_close_matches

from synthctl_engine import Game

from .. import diagnostics
from ..netlist.nets import Netlist, Pin, assignments
from ..netlist.paths import alive_without_properties, clock_bit, combinational_cone, is_flip_flop
from ..netlist.rtlil import Attributes, Wire, is_set, plain
from ..netlist.source import source_ranges
from .leaves import register_name
from .monitor import MemoryBit

ATTRIBUTE = "synthctl_ghost"


class Ghosts:
    """The nets of flip-flops, and the memories, that are marked or named."""

    def __init__(self, netlist: Netlist, patterns: Sequence[str]) -> None:
        self._netlist, module = netlist, netlist.module
        # Newer Yosys keeps a flattened instance as a cell. Older adds its place to all that was inside.
        scopes = [f"{plain(x.name)}." for x in module.cells if is_set(x.attributes, f"cell_{ATTRIBUTE}")]

        def is_marked(name: str, attributes: Attributes) -> bool:
            inside = netlist.ghost_instances and set(source_ranges(attributes)) & set(netlist.ghost_instances)
            return is_set(attributes, ATTRIBUTE) or plain(name).startswith(tuple(scopes)) or bool(inside)

        self.nets = self._stored_in([x for x in netlist.user_wires if is_marked(x.name, x.attributes)])
        self.memories = {name for name, each in module.memories.items() if is_marked(name, each.attributes)}
        marked = [wire for wire in netlist.user_wires if is_set(wire.attributes, ATTRIBUTE)]
        if marked and not (self.nets or self.memories):
            self.nets = self._flip_flops(bit for wire in marked for bit in wire.bits)
        for pattern in patterns:
            self._add(pattern)

    def __bool__(self) -> bool:
        return bool(self.nets or self.memories)

    def __contains__(self, place: int | MemoryBit | None) -> bool:
        return place.memory in self.memories if isinstance(place, MemoryBit) else place in self.nets

    def _add(self, pattern: str) -> None:
        netlist, wires = self._netlist, self._netlist.user_wires
        text = re.escape(plain(pattern)).replace(r"\*", ".*").replace(r"\?", ".")
        itself, within = re.compile(text), re.compile(text + r"(\[\d+\])*([.\[].*)?")
        nets = self._flip_flops(
            bit for wire in wires if itself.fullmatch(plain(wire.name)) for bit in wire.bits
        )
        nets |= self._stored_in([wire for wire in wires if within.fullmatch(plain(wire.name))])
        memories = {name for name in netlist.module.memories if within.fullmatch(plain(name))}
        if not (nets or memories):
            names = [plain(x.name) for x in wires[:5000] if self._flip_flops(x.bits)]
            nearest = get_close_matches(pattern, [*names, *map(plain, netlist.module.memories)], 1)
            raise diagnostics.no_such_ghost(pattern, plain(netlist.module.name), next(iter(nearest), None))
        self.nets |= nets
        self.memories |= memories

    def _flip_flops(self, bits: Iterable[int]) -> set[int]:
        drivers = ((net, self._netlist.driver.get(net)) for net in self._netlist.nets(bits))
        return {net for net, pin in drivers if isinstance(pin, Pin) and is_flip_flop(pin.cell)}

    def _stored_in(self, wires: Sequence[Wire]) -> set[int]:
        """Not a register outside that reaches one of them by assignments, as through a port."""
        netlist, members = self._netlist, set(wires)
        source = dict(assignments(netlist.module)) if wires else {}

        def is_own(bit: int) -> bool:
            seen = set()
            while (bit := source.get(bit, bit)) not in seen and netlist.constant(bit) is None:
                seen.add(bit)
                if (wire := netlist.locate(bit)[0]).is_public and wire not in members:
                    return False
            return True

        return self._flip_flops(bit for wire in wires for bit in wire.bits if is_own(bit))


def declared_state(
    netlist: Netlist, ghosts: Ghosts, controls: Collection[int], clock: int | None
) -> Iterator[int]:
    """The named flip-flops that the controller may read even if no property does.

    One is meant for it if nothing else uses it, or if a control feeds it.
    """
    alive = alive_without_properties(netlist, [])
    for cell in netlist.module.cells:
        if is_flip_flop(cell) and (edge := clock_bit(cell)) is not None and netlist.net[edge] == clock:
            bits = [
                x for x in cell.ports["Q"] if netlist.user_bit(x) is not None and netlist.net[x] not in ghosts
            ]
            if bits and (
                cell not in alive or any(x in controls for x in combinational_cone(netlist, cell.ports["D"]))
            ):
                yield from bits


def with_followers(game: Game, ghosts: Collection[int]) -> frozenset[int]:
    """A latch that is computed from a ghost would keep it alive, so it is one too."""
    aig, tainted, before = game.aig, set(ghosts), 0
    gates = aig.gates(game.step.values()) if ghosts else []
    while len(tainted) > before:
        before = len(tainted)
        for gate in gates:
            if any(lit & ~1 in tainted for lit in aig.operands(gate)):
                tainted.add(gate)
        tainted.update(latch.lit for latch in game.latches if latch.next & ~1 in tainted)
    return frozenset(tainted.intersection(game.state))


def require_unbuilt(game: Game, ghosts: Iterable[tuple[int, str, str]]) -> None:
    """Each ghost comes as its latch, its name and its place in the source."""
    for latch, name, where in ghosts:
        if latch not in game.swept:
            raise diagnostics.ghost_is_built(where, register_name(name))
