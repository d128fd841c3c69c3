"""One side of the proof, the monitor or the netlist, as logic in the graph that both share.

Each use of an x, of an undriven net or of a result that Verilog leaves open is a free bit of its own.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import cached_property

from synthctl_engine.toolkit import FALSE, Aig

from .. import diagnostics
from ..diagnostics import Failure
from ..lower.cone import Cone
from ..lower.leaves import Edge, Stored
from ..lower.logic import Logic
from ..lower.monitor import MemoryBit
from ..netlist.nets import Netlist
from ..netlist.rtlil import FIRST_WIRE_BIT, ONE, Cell, plain

Name = tuple[str, int, int]
"""A wire or a memory word, its width, and a place in it."""


class _Logic(Logic):
    """Words its refusals for a netlist."""

    def refused(self, failure: Callable[..., Failure], *arguments: str) -> int:
        faults: dict[object, str] = {
            diagnostics.several_drivers: "has several drivers",
            diagnostics.tristate: "is a tristate",
        }
        return self._beyond_proof(f"'{arguments[1]}' {faults.get(failure, 'has no model')}")

    def _no_model(self, cell: Cell) -> int:
        name = plain(cell.name) if self.netlist.is_black_box(cell) else self._result_name(cell)
        return self._beyond_proof(f"'{name}' comes from a cell of type '{plain(cell.type)}'")

    def _loop(self, net: int) -> int:
        return self._beyond_proof(f"'{self.netlist.bit_name(net)}' is in a combinational loop")

    def _beyond_proof(self, fault: str) -> int:
        return super().refused(diagnostics.netlist_not_provable, fault)


class Side:
    """Its own literals are those of `logic`. `shared` turns them into the common graph's."""

    def __init__(self, netlist: Netlist, cuts: Collection[int] = ()) -> None:
        """`cuts` are the nets that the other side drives."""
        self.netlist, self.logic = netlist, _Logic(netlist, cuts)
        self.state: dict[int, Stored] = {}
        self.following: dict[int, int] = {}
        self.has_unknowns = False
        self._words: dict[Name, int] = {}
        self._shared, self._leaves = Aig(), dict[int, int]()

    def lits(self, bits: Iterable[int]) -> list[int]:
        logic = self.logic
        return [logic.ternary.unknown() if ONE < bit < FIRST_WIRE_BIT else logic.lit(bit) for bit in bits]

    def wire(self, name: str) -> list[int]:
        wire = self.netlist.module.wires.get(f"\\{name}")
        return self.lits(wire.bits if wire else ())

    def close(self, roots: list[int]) -> None:
        """Find the state that `roots` depend on. Raises a Failure if any of that logic has no model."""
        cone = Cone(self.logic, roots)
        self.state, self.has_unknowns = cone.state, bool(cone.unknowns)
        self.following = {lit: cone.cleaned(cone.following[lit]) for lit in cone.state}
        in_memory = {lit: each.place for lit, each in self.state.items() if isinstance(each.place, MemoryBit)}
        self._words = {name: lit for lit, place in in_memory.items() for name in self.names(place)}

    def behind(self, roots: Iterable[int]) -> set[int]:
        """The leaves that `roots` depend on, now or later."""
        aig, seen = self.logic.aig, set[int]()
        pending = [self.logic.ternary.cleaned(root) for root in roots]
        while pending:
            if (lit := pending.pop() & ~1) not in seen:
                seen.add(lit)
                pending += aig.operands(lit) if aig.is_gate(lit) else [self.following.get(lit, FALSE)]
        return {lit for lit in seen if lit and not aig.is_gate(lit)}

    def as_stored(self, lits: list[int]) -> list[int]:
        """The same while no asynchronous input overrides a flip-flop."""
        aig, stored = self.logic.aig, dict[int, int]()
        for leaf, each in self.state.items():
            if each.forced != FALSE and isinstance(each.place, int):
                shown = self.logic.values[each.place]
                stored |= {shown & ~1: leaf ^ (shown & 1)} if aig.is_gate(shown) else {}
        return aig.substitute([self.logic.ternary.cleaned(lit) for lit in lits], stored)

    def clock(self, edge: Edge) -> int:
        """What rises at that edge."""
        return FALSE if edge.net is None else self.lits([edge.net])[0] ^ (not edge.rising)

    def join(self, shared: Aig, leaves: Mapping[int, int]) -> None:
        self._shared = shared
        self._leaves |= leaves

    def shared(self, lits: Iterable[int]) -> list[int]:
        """A leaf that has not been joined to anything is free."""
        roots, aig = [self.logic.ternary.cleaned(lit) for lit in lits], self.logic.aig
        self._leaves |= {leaf: self._shared.leaf() for leaf in aig.support(roots) if leaf not in self._leaves}
        return self._shared.graft(aig, roots, self._leaves)

    def names(self, place: int | MemoryBit | None) -> Iterator[Name]:
        if isinstance(place, MemoryBit):
            yield (
                f"{place.memory}[{place.address}]",
                self.netlist.module.memories[place.memory].width,
                place.bit,
            )
        elif place is not None:
            yield from self._names.get(place, ())

    def called(self, name: Name) -> int | None:
        """The bit of that name, in a bus or split from one, if there is one and something drives it."""
        wire = self.netlist.module.wires.get(name[0])
        if wire is not None and wire.width == name[1]:
            bit = wire.bits[name[2]]
        elif (single := self.netlist.module.wires.get(f"{name[0]}[{name[2]}]")) and single.width == 1:
            bit = single.first
        else:
            return self._words.get(name)
        return self.logic.lit(bit) if self.netlist.net[bit] in self.netlist.driver else None

    @cached_property
    def _names(self) -> dict[int, list[Name]]:
        names: dict[int, list[Name]] = {}
        for wire in self.netlist.user_wires:
            for place, net in enumerate(self.netlist.nets(wire.bits)):
                names.setdefault(net, []).append((wire.name, wire.width, place))
        return names
