"""The netlist and its monitor on the same inputs, as one sequential circuit.

A register of the monitor that the design has too is one flip-flop, not two that may differ. So where
the source leaves its value open, at the start or through an x, it takes the netlist's.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from synthctl_engine.toolkit import FALSE, TRUE, Aig, constants

from .. import diagnostics
from ..lower.leaves import register_name
from ..lower.monitor import MemoryBit
from ..netlist.nets import Netlist
from ..netlist.rtlil import ZERO, Cell, plain
from .bench import Bench
from .side import Side

_MONITOR = "\\monitor."
_MADE_UP = re.compile(
    r"(?:monitor|netlist)\.(?:_\d+_|"
    r"synthctl_(?:clock|inputs|outputs|expected|controls|broken|unkept|reset|state|ghosts)$)"
)
"""By Yosys, or as a port of the bench's monitor."""


class MonitorSide(Side):
    def __init__(self, check: Netlist, bench: Bench, with_outputs: bool) -> None:
        wires, hints = check.module.wires, bench.hints
        self.ports = check.nets(wires["\\outputs"].bits[: len(bench.header.outputs)])
        self.hidden = [
            net
            for net in check.nets(wires["\\controls"].bits)
            if net not in self.ports and net not in check.driver
        ]
        """The controls that reach no port, if the bench has no controller to drive them."""
        super().__init__(check, [*self.ports, *self.hidden])
        self.broken = self.wire("broken")[: len(bench.header.assertions)]
        self.expected = self.wire("expected")[: len(self.ports)] if with_outputs else []
        self.unkept, (self.reset,) = self.logic.aig.any_(self.wire("unkept")), self.wire("reset")
        self.named = self.wire("monitor.synthctl_state")
        self.close([*self.broken, *self.expected, self.unkept, self.reset, *self.named])
        self.ghosts = {lit & ~1 for lit in self.as_stored(self.wire("monitor.synthctl_ghosts"))}
        kept = [self.named[place] for place in hints.built if 0 <= place < len(self.named)]
        self.built = self.behind([*self.expected, *kept]) & self.state.keys()
        """The registers of the design, as against those that only check it."""


class Miter:
    """Every literal here is one of `aig`. A leaf that is no flip-flop is free in each cycle."""

    def __init__(self, monitor: MonitorSide, netlist: Netlist, bench: Bench) -> None:
        self.aig, self.has_reset = Aig(), bench.header.has_reset
        self._monitor, self._gates = monitor, Side(netlist)
        self.loose: dict[int, str] = {}
        """The leaves for values that the netlist was free to choose, but that no name leads to."""
        self.lost_controls: list[str] = []
        """Those that have neither a port nor a net of their name."""
        actual = self._connect()
        self.steps: dict[int, int] = {}
        """Each flip-flop's next value. The netlist's come first."""
        self.start: dict[int, int] = {}
        """Each flip-flop's first value, over leaves that are used for nothing else."""
        self.declared: dict[int, bool] = {}
        """For such a leaf, the initial value that a reset makes void. Synthesis may still build on it."""
        self.twins: dict[int, int] = {}
        """For a register of the monitor, what the netlist has under its name."""
        self.of_netlist = self._add_flip_flops(self._gates)
        """Each flip-flop by its literal on its own side."""
        self.of_monitor = self._add_flip_flops(monitor)
        self.assumed = {self.of_monitor[x] for x in monitor.behind([monitor.unkept]) if x in self.of_monitor}
        """The flip-flops that an assumption depends on."""
        self._tie()
        self.unkept, self.reset = monitor.shared([monitor.unkept, monitor.reset])
        self.faults = list(self._faults(bench, actual))
        self.invariant = self._invariant(bench)

    @property
    def resetting(self) -> dict[int, int]:
        """The values that inputs must have in the first cycle."""
        lits = self.aig.conjuncts(self.reset) if self.has_reset else []
        return constants(x for x in lits if x > TRUE and not self.aig.is_gate(x) and x & ~1 not in self.steps)

    def _connect(self) -> list[int]:
        """Wire the two sides together, and give the netlist's outputs."""
        monitor, gates = self._monitor, self._gates
        box = next(cell for cell in monitor.netlist.module.cells if cell.name == "\\netlist")
        inputs, outputs = _wiring(box, monitor, gates.netlist)
        read = monitor.behind([*monitor.broken, monitor.unkept, monitor.reset])
        cuts = monitor.logic.controls
        wanted = [net for net in monitor.ports if monitor.expected or cuts[net] in read]
        driven = dict(zip(wanted, gates.lits(outputs[net] for net in wanted), strict=True))
        driven |= {net: x for net in monitor.hidden if (x := self._namesake(net)) is not None}
        gates.close(list(driven.values()))
        monitor.join(self.aig, {})
        sources = monitor.shared(monitor.lits(inputs.values()))
        gates.join(self.aig, dict(zip(gates.lits(inputs), sources, strict=True)))
        values = dict(zip(driven, gates.shared(driven.values()), strict=True))
        monitor.join(self.aig, {cuts[net]: lit for net, lit in values.items()})
        if lost := [net for net in monitor.hidden if net not in driven]:
            self._infer_controls(lost, [driven.get(net, FALSE) for net in monitor.ports])
        return [values.get(net, FALSE) for net in monitor.ports]

    def _infer_controls(self, lost: list[int], actual: list[int]) -> None:
        """Each takes the one value that explains an output, and is loose while no output shows it."""
        aig, monitor, own = self.aig, self._monitor, self._monitor.logic.aig
        values = {}
        for net in lost:
            self.lost_controls.append(monitor.netlist.bit_name(net).removeprefix(plain(_MONITOR)))
            values[monitor.logic.controls[net]] = leaf = aig.leaf()
            self.loose[leaf] = self.lost_controls[-1]
        for wanted, shown in self._observations(actual):
            cuts = values.keys() & own.support([wanted])
            if len(cuts) == 1 and monitor.logic.ternary.is_x(wanted) == FALSE:
                (cut,), (has,) = cuts, self._gates.shared([shown])
                low, high = monitor.shared(own.substitute([wanted], {cut: x})[0] for x in (FALSE, TRUE))
                values[cut] = aig.mux(aig.xor(low, high), aig.xor(low, has), values[cut])
        monitor.join(aig, values)

    def _observations(self, actual: list[int]) -> Iterator[tuple[int, int]]:
        """Each output on both sides, and its next value if it is a flip-flop's."""
        monitor, gates = self._monitor, self._gates
        yield from zip(monitor.expected, actual, strict=False)
        for wanted, shown in zip(monitor.as_stored(monitor.expected), gates.as_stored(actual), strict=False):
            if wanted & ~1 in monitor.state and gates.state.keys() >= set(gates.logic.aig.support([shown])):
                (following,) = gates.logic.aig.substitute([shown], gates.following)
                yield monitor.following[wanted & ~1] ^ (wanted & 1), following

    def _namesake(self, place: int | MemoryBit | None) -> int | None:
        """For a register, a constant does not count: tools leave those on names that they no longer use."""
        for name, width, at in self._monitor.names(place):
            if name.startswith(_MONITOR) and not _MADE_UP.match(plain(name)):
                found = self._gates.called(("\\" + name.removeprefix(_MONITOR), width, at))
                if found is not None and (found > TRUE or place in self._monitor.hidden):
                    return found
        return None

    def _add_flip_flops(self, side: Side) -> dict[int, int]:
        (clock,) = self._monitor.shared(self._monitor.wire("clock"))
        edges = {edge: stored for stored in side.state.values() for edge in stored.edges}
        for stored, rising in zip(edges.values(), side.shared(map(side.clock, edges)), strict=True):
            if rising != clock:
                raise diagnostics.netlist_not_provable(
                    f"'{stored.name}' is not clocked by the monitor's clock edge"
                )
        leaves = dict(zip(side.state, side.shared(side.state), strict=True))
        self.steps |= zip(leaves.values(), side.shared(side.following.values()), strict=True)
        for own, stored in side.state.items():
            leaf = leaves[own]
            # An FPGA's ROM is a RAM that nothing writes. Its contents are logic, which no reset undoes.
            is_rom = side is self._gates and isinstance(stored.place, MemoryBit) and self.steps[leaf] == leaf
            is_open = stored.init is None or (self.has_reset and not is_rom)
            self.start[leaf] = self.aig.leaf() if is_open else int(bool(stored.init))
            if is_open and stored.init is not None:
                self.declared[self.start[leaf]] = stored.init
        return leaves

    def _tie(self) -> None:
        aig, monitor, ternary = self.aig, self._monitor, self._monitor.logic.ternary
        self.twins = self._twins()
        starts = dict(zip(self.twins, aig.substitute(list(self.twins.values()), self.start), strict=True))
        steps = dict(zip(self.twins, aig.substitute(list(self.twins.values()), self.steps), strict=True))
        built = sorted(monitor.built)
        is_x = dict(
            zip(built, monitor.shared(ternary.is_x(monitor.following[x]) for x in built), strict=True)
        )
        for own, leaf in self.of_monitor.items():
            name = register_name(monitor.state[own].name).removeprefix(plain(_MONITOR))
            if own in monitor.ghosts:  # A netlist cannot know its start by taking its name.
                continue
            if self.start[leaf] > TRUE and leaf in starts:
                self.start[leaf] = starts[leaf]
            elif self.start[leaf] > TRUE and own in is_x:
                self.loose[self.start[leaf]] = name
            if is_x.get(own, FALSE) != FALSE:
                if leaf not in steps:
                    steps[leaf] = aig.leaf()
                    self.loose[steps[leaf]] = name
                (known,) = monitor.shared([ternary.zeroed(monitor.following[own])])
                self.steps[leaf] = aig.mux(is_x[own], steps[leaf], known)

    def _twins(self) -> dict[int, int]:
        monitor, gates = self._monitor, self._gates
        found = {
            own: x for own, each in monitor.state.items() if (x := self._namesake(each.place)) is not None
        }
        twins = {}
        for own, twin in zip(found, gates.as_stored(list(found.values())), strict=True):
            if (leaves := gates.logic.aig.support([twin])) and all(leaf in gates.state for leaf in leaves):
                twins[self.of_monitor[own]] = twin
        return dict(zip(twins, gates.shared(twins.values()), strict=True))

    def _faults(self, bench: Bench, actual: list[int]) -> Iterator[tuple[str, int]]:
        aig, monitor = self.aig, self._monitor
        for name, lit in zip(bench.header.assertions, monitor.shared(monitor.broken), strict=True):
            yield f"'{name}' is violated", lit
        is_x = monitor.shared(map(monitor.logic.ternary.is_x, monitor.expected))
        rows = zip(bench.header.outputs, actual, monitor.shared(monitor.expected), is_x, strict=False)
        for name, has, wants, is_open in rows:
            yield (
                f"the output '{name}' differs from the monitor's",
                aig.and_(aig.xor(has, wants), is_open ^ 1),
            )

    def _invariant(self, bench: Bench) -> int:
        monitor, circuit = self._monitor, bench.hints.invariant
        named = dict(enumerate(monitor.shared(monitor.as_stored(monitor.named))))
        if circuit is None or not named.keys() >= set(circuit.reads):
            return TRUE
        (lit,) = circuit.build(self.aig, named)
        return lit if self.steps.keys() >= set(self.aig.support([lit])) else TRUE

    def signals(self) -> Mapping[str, list[int | None]]:
        """The named ones, as far as the proof depends on them."""
        shown: dict[str, list[int | None]] = {}
        for side, prefix in ((self._monitor, ""), (self._gates, "netlist.")):
            netlist, values = side.netlist, side.logic.values
            lits = dict(zip(values, side.shared(values.values()), strict=True))
            for wire in netlist.user_wires:
                name, nets = prefix + plain(wire.name), netlist.nets(wire.bits)
                if (
                    name.startswith(("monitor.", "netlist."))
                    and not _MADE_UP.match(name)
                    and lits.keys() & nets
                ):
                    shown[name] = [lits.get(net) for net in nets]
        return shown


def _wiring(box: Cell, monitor: MonitorSide, netlist: Netlist) -> tuple[dict[int, int], dict[int, int]]:
    """The monitor's bit for each input bit of the netlist, and the netlist's bit for each output net."""
    inputs, outputs = dict[int, int](), dict.fromkeys(monitor.ports, ZERO)
    ports = {plain(port.name): port for port in netlist.module.ports}
    for name, bits in box.ports.items():
        nets, port = monitor.netlist.nets(bits), ports.get(name)
        direction = "output" if outputs.keys() & nets else "input"
        if port is None or port.width != len(bits) or port.direction not in (direction, "inout"):
            raise diagnostics.netlist_lacks_port(name, direction, len(bits))
        if direction == "output":
            outputs |= zip(nets, port.bits, strict=True)
        elif port.direction == "input":
            inputs |= {
                x: y for x, y in zip(port.bits, bits, strict=True) if netlist.net[x] not in netlist.clashes
            }
    return inputs, outputs
