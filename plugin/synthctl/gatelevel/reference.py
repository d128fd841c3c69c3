"""The monitor as a Verilog module that any simulator can run beside the netlist.

It is the user's own logic as Yosys elaborated it, not the game, so a fault in lowering would show.
Its properties become outputs. A control that reaches a port is read from the netlist. One that does
not is gone after mapping, so the proved controller drives it, and the outputs must then agree.
"""

from __future__ import annotations

import re
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from synthctl_engine import Circuit
from synthctl_engine.toolkit import kept_alive

from ..backend.splice import Editor
from ..lower.monitor import Monitor
from ..lower.properties import PROGRESS_ATTRIBUTE, TURNS_ATTRIBUTE, Statement, statements, triggers
from ..netlist.rtlil import ZERO, unquoted
from ..support import files
from ..yosys.host import Host
from ..yosys.scratch import undone
from .bench import Hints
from .pins import Pins
from .waits import and_none_of, bound_check

MODULE = "synthctl_monitor"
_CLOCK = "\\synthctl_clock"
_NOT_LOGIC = (
    "$print",
    "$scopeinfo",
    "$anyconst",
    "$anyseq",
    "$allconst",
    "$allseq",
    "$specify2",
    "$specify3",
)


def reference_rtlil(
    monitor: Monitor, pins: Pins, controller: Circuit | None, invariant: Circuit | None
) -> tuple[str, Hints]:
    """With no controller, the controls that reach no port stay undriven."""
    reference = _Reference(monitor, pins)
    reference.build(controller)
    hints = reference.hints(controller, invariant)
    return reference.text().replace(
        f"module {monitor.netlist.module.name}\n", f"module \\{MODULE}\n", 1
    ), hints


def reference_verilog(host: Host, rtlil: str) -> str:
    with tempfile.TemporaryDirectory(prefix="synthctl-") as folder, undone(host):
        source, result = Path(folder, "monitor.il"), Path(folder, "monitor.v")
        files.write_atomically(source, rtlil)
        host.run("read_rtlil", "-overwrite", str(source))
        host.run("select", MODULE)
        host.run("memory_collect")
        host.run("opt_clean")
        host.run("write_verilog", "-noattr", "-selected", str(result))
        host.run("select", "-clear")
        return files.written_by_yosys(result, ending=b"endmodule").decode(errors="surrogateescape")


class _Reference(Editor):
    def __init__(self, monitor: Monitor, pins: Pins) -> None:
        super().__init__(monitor, tapped=False)
        self._pins = pins
        self._ports = 0
        self._failed: dict[str, list[str]] = {"assert": [], "assume": []}
        """For each property, the signal that stands for the game's latch, if it is sampled."""
        self._missed_turns: list[str] = []

    def build(self, controller: Circuit | None) -> None:
        self._take_inputs()
        if controller is not None:
            self.add_controller(controller)
        else:
            self._untie_controls()
            for lit, place in self._pins.port_controls.items():
                self.connect(self._reading(self._monitor.places[lit]), f"\\synthctl_outputs [{place}]")
        self.name_registers()
        self._count_bits_from_zero()
        self.fix_memory_contents()
        self._replace_formal_cells()
        monitor, failures = self._monitor, self._failures()
        resets = [self._level(bit, high) for bit, high in self._pins.resets.items()]
        self._give("expected", [self.signal([bit]) for bit in self._pins.outputs])
        self._give("controls", [self.signal([net]) for net in self._pins.controls if isinstance(net, int)])
        self._give("broken", [*failures["assert"], *(self.signal([bit]) for bit in monitor.bad_bits)])
        self._give("unkept", failures["assume"])
        self._give("reset", [self._joined("$_AND_", resets)])
        if ghosts := sorted(monitor.places.keys() & monitor.game.ghosts):
            self._give("ghosts", [self._reading(monitor.places[lit]) for lit in ghosts])

    def hints(self, controller: Circuit | None, invariant: Circuit | None) -> Hints:
        """Also gives the port that they speak of."""
        monitor, game = self._monitor, self._monitor.game
        reads = controller.reads if controller else ()
        built = {*reads, *kept_alive(game, reads)[0]}.intersection(game.state, monitor.places)
        latches = sorted(built.union(invariant.reads if invariant else ()))
        signals = {lit: self._reading(monitor.places[lit]) for lit in latches if lit in monitor.places}
        signals |= {lit: self._first_cycle for lit in latches if game.names[lit] == "$initstate"}
        for kind, rules in (("assert", game.guarantees), ("assume", game.assumptions)):
            for rule, failed in zip(rules, self._failed[kind], strict=False):
                # A sampled property is "its latch is low, or an asynchronous reset is active".
                lits = game.aig.conjuncts(rule.holds ^ 1)
                signals |= {lit: failed for lit in lits if lit in latches and lit not in signals}
        places = {lit: place for place, lit in enumerate(signals)}
        self._give("state", [*signals.values(), *self._missed_turns])
        if invariant is not None and places.keys() >= set(invariant.reads):
            invariant = replace(invariant, reads=tuple(places[lit] for lit in invariant.reads))
        else:
            invariant = None
        if self._missed_turns:
            invariant = and_none_of(invariant, range(len(signals), len(signals) + len(self._missed_turns)))
        return Hints(invariant, tuple(places[lit] for lit in sorted(built)))

    def _port(self, direction: str, name: str, width: int) -> None:
        self._ports += 1
        self._wires.append(f"  wire width {max(width, 1)} {direction} {self._ports} \\synthctl_{name}")

    def _give(self, name: str, bits: Sequence[str]) -> None:
        self._port("output", name, len(bits))
        self._body += [f"  connect \\synthctl_{name} [{i}] {bit}" for i, bit in enumerate(bits or ["1'0"])]

    def _count_bits_from_zero(self) -> None:
        """`write_verilog` misnumbers the bits of some registers that are declared otherwise."""
        for wire in self._netlist.module.wires.values():
            if wire.upto or wire.offset:
                self._lines[wire.line] = re.sub(r" (upto|offset -?\d+)(?= )", "", self._lines[wire.line])

    def _take_inputs(self) -> None:
        pins = self._pins
        for port in self._netlist.module.ports:
            self._lines[port.line] = re.sub(r" (input|output|inout) \d+", "", self._lines[port.line], count=1)
        for name, width in (("clock", 1), ("inputs", len(pins.inputs)), ("outputs", len(pins.outputs))):
            self._port("input", name, width)
        for bit, place in pins.inputs.items():
            source = f"\\synthctl_inputs [{place}]"
            if bit in pins.clocks:
                source = _CLOCK if pins.clocks[bit] else self.inverted(_CLOCK)
            self._body.append(f"  connect {self.signal([bit])} {source}")

    def _tap(self, signal: str, lit: int) -> str:
        place = self._pins.port_controls.get(lit)
        return signal if place is None else f"\\synthctl_outputs [{place}]"

    def _replace_formal_cells(self) -> None:
        for cell in self._netlist.module.cells:
            if cell.type == "$initstate":
                self._body.append(f"  connect {self.signal(cell.ports['Y'])} {self._first_cycle}")
            elif cell.type in ("$ff", "$_FF_"):
                ports = {name: self.signal(cell.ports[name]) for name in ("D", "Q")}
                self.add_cell(
                    "$dff", {"CLK": _CLOCK, **ports}, {"WIDTH": len(cell.ports["Q"]), "CLK_POLARITY": 1}
                )
            elif cell.type not in _NOT_LOGIC:
                continue
            self.remove(cell)

    def _failures(self) -> dict[str, list[str]]:
        failures: dict[str, list[str]] = {"assert": [], "assume": []}
        for statement in statements(self._netlist):
            self.remove(statement.cell)
            if statement.kind in failures:
                fails, awake = self._fails(statement)
                self._failed[statement.kind].append(fails)
                failures[statement.kind].append(self._gate("$_AND_", awake, fails) if awake else fails)
        return failures

    def _fails(self, statement: Statement) -> tuple[str, str]:
        """When it fails, and if it is sampled, when no asynchronous reset hides that."""
        cell = statement.cell
        if TURNS_ATTRIBUTE in cell.attributes:
            return self._fails_by_bound(cell.attributes), ""
        fails = self._gate(
            "$_AND_", self.signal(cell.ports["EN"]), self.inverted(self.signal(cell.ports["A"]))
        )
        if not cell.number("TRG_ENABLE"):
            return fails, ""
        if not cell.ports["TRG"]:
            return self._gate("$_AND_", fails, self._first_cycle), ""
        _, resets = triggers(self._netlist, statement)
        awake = self.inverted(self._joined("$_OR_", [self._level(net or ZERO, high) for net, high in resets]))
        return self._delayed(self._gate("$_AND_", awake, fails), "1'0"), awake

    def _fails_by_bound(self, attributes: Mapping[str, str]) -> str:
        wires = self._netlist.module.wires
        rounds, name = unquoted(attributes[TURNS_ATTRIBUTE]).split()
        goals = wires[unquoted(attributes[PROGRESS_ATTRIBUTE])].bits
        circuit, width = bound_check(len(goals), int(rounds))
        stored = [self._wire(init="1'0") for _ in range(width)]
        signals = [*(self.signal([bit]) for bit in (*goals, *wires[name].bits)), *stored]
        fails, *following = self.add_logic(circuit, [signals[place] for place in circuit.reads])
        for value, wire in zip(following, stored, strict=True):
            self.add_cell("$_DFF_P_", {"C": _CLOCK, "D": value, "Q": wire})
        self._missed_turns.append(stored[0])
        return fails

    @cached_property
    def _first_cycle(self) -> str:
        return self._delayed("1'0", "1'1")

    def _delayed(self, signal: str, start: str) -> str:
        stored = self._wire(init=start)
        self.add_cell("$_DFF_P_", {"C": _CLOCK, "D": signal, "Q": stored})
        return stored

    def _level(self, bit: int, high: bool) -> str:
        return self.signal([bit]) if high else self.inverted(self.signal([bit]))

    def _joined(self, gate: str, signals: Sequence[str]) -> str:
        """Low if there are none."""
        joined, *rest = signals or ["1'0"]
        for signal in rest:
            joined = self._gate(gate, joined, signal)
        return joined
