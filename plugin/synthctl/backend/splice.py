"""Writes the controller into the monitor's RTLIL. Every net is addressed by wire and place, never by name."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import count

from synthctl_engine import Circuit

from ..diagnostics import Failure
from ..lower.monitor import MemoryBit, Monitor
from ..lower.properties import Statement, statements, triggers
from ..netlist.rtlil import MADE_ATTRIBUTE, ZERO, Cell, Module, Wire, X, with_raw_bytes
from .starts import keep_start_states

TAP_ATTRIBUTE = "synthctl_tap"
_PAST = "synthctl_past_"
_MADE_UP = re.compile(r"(?:\$|\\\S*\$func\$)\S+")
_LINE_NUMBER = re.compile(r":\d+(?=\$\d)")
_ROLE_ATTRIBUTE = re.compile(r" *attribute \\synthctl_(control|bad|late|ghost|moore) ")


def spliced(monitor: Monitor, controller: Circuit, keep_props: bool, tapped: bool = False) -> str:
    """`tapped` puts a buffer, marked with the game's literal, on each net that the controller touches."""
    editor = Editor(monitor, tapped)
    editor.add_controller(controller)
    editor.turn_ports_round()
    editor.name_registers()
    editor.fix_memory_contents()
    keep_start_states(editor, monitor, controller.reads)
    for statement in statements(monitor.netlist):
        if not keep_props:
            editor.remove(statement.cell)
        elif len(statement.cell.ports.get("TRG", ())) > 1 and statement.cell.ports["EN"] == [ZERO]:
            editor.untrigger(statement.cell)
        elif len(statement.cell.ports.get("TRG", ())) > 1:
            with suppress(Failure):  # Only a cover can still be in doubt, and it may stay as it is.
                editor.sample_by_flip_flops(statement)
    for bit in monitor.bad_bits if keep_props else ():
        editor.add_cell("$assert", {"A": editor.inverted(editor.signal([bit])), "EN": "1'1"})
    return f"attribute \\{MADE_ATTRIBUTE} 1\n" + _without_line_numbers(editor.text(), monitor.netlist.module)


def _without_line_numbers(text: str, module: Module) -> str:
    """Later passes sort by name, so line numbers in made-up names would let a comment change the gates."""
    names = [*module.wires, *(cell.name for cell in module.cells)]
    shorter = {name: _LINE_NUMBER.sub("", name) for name in names if _MADE_UP.fullmatch(name)}
    if len({shorter.get(name, name) for name in names}) < len(names):
        return text
    return re.sub(f" ({_MADE_UP.pattern})", lambda found: " " + shorter.get(found[1], found[1]), text)


class Editor:
    def __init__(self, monitor: Monitor, tapped: bool) -> None:
        self._monitor, self._netlist, self._tapped = monitor, monitor.netlist, tapped
        module = monitor.netlist.module
        self._lines = ["" if _ROLE_ATTRIBUTE.match(line) else line for line in module.lines[:-1]]
        self._wires: list[str] = []
        self._body: list[str] = []
        self.signal = module.signal
        self._count = 0
        self._words: dict[tuple[str, int], str] = {}
        self._prefix = "$synthctl$"
        while any(name.startswith(self._prefix) for name in (*module.wires, *(c.name for c in module.cells))):
            self._prefix += "$"
        first_control = monitor.places[monitor.game.controls[0]]
        assert isinstance(first_control, int)
        bit = self._netlist.user_bit(first_control) or first_control
        self._src = self._netlist.locate(bit)[0].attributes.get("src")

    def text(self) -> str:
        start = self._lines.index(f"module {self._netlist.module.name}") + 1
        lines = [*self._lines[:start], *self._wires, *self._lines[start:], *self._body, "end", ""]
        return "\n".join(map(with_raw_bytes, lines))

    def _name(self) -> str:
        self._count += 1
        return f"{self._prefix}{self._count}"

    def _wire(self, width: int = 1, init: str | None = None) -> str:
        name = self._name()
        self._wires += [f"  attribute \\init {init}"] * bool(init) + [f"  wire width {width} {name}"]
        return name

    def add_cell(
        self,
        kind: str,
        ports: Mapping[str, str],
        parameters: Mapping[str, object] = {},
        tap: int | None = None,
        like: Cell | None = None,
    ) -> None:
        """It gets the attributes of `like`, or else the place of the first control in the source."""
        attributes = like.attributes if like else {"src": self._src} if self._src else {}
        self._body += [f"  attribute \\{name} {value}" for name, value in attributes.items()]
        self._body += [f"  attribute \\{TAP_ATTRIBUTE} {tap}"] * (tap is not None)
        self._body.append(f"  cell {kind} {self._name()}")
        self._body += [f"    parameter \\{name} {value}" for name, value in parameters.items()]
        self._body += [f"    connect \\{port} {signal}" for port, signal in ports.items()]
        self._body.append("  end")

    def _gate(self, kind: str, *inputs: str, tap: int | None = None) -> str:
        output = self._wire()
        self.add_cell(kind, {**dict(zip("AB", inputs, strict=False)), "Y": output}, tap=tap)
        return output

    def inverted(self, signal: str) -> str:
        return self._gate("$_NOT_", signal)

    def choice(self, select: str, high: str, low: str, width: int) -> str:
        output = self._wire(width)
        self.add_cell("$mux", {"A": low, "B": high, "S": select, "Y": output}, {"WIDTH": width})
        return output

    def connect(self, signal: str, source: str) -> None:
        self._body.append(f"  connect {signal} {source}")

    def set_attribute(self, wire: Wire, name: str, value: str) -> None:
        for number in range(wire.line - len(wire.attributes), wire.line):
            if self._lines[number].startswith(f"  attribute \\{name} "):
                self._lines[number] = ""
        self._lines[wire.line] = f"  attribute \\{name} {value}\n{self._lines[wire.line]}"

    def add_logic(self, circuit: Circuit, reads: Sequence[str]) -> list[str]:
        """The circuit's outputs, given a signal for each leaf that it reads."""
        signals = {0: "1'0", 1: "1'1"} | {2 * node: signal for node, signal in enumerate(reads, 1)}

        def signal_of(lit: int) -> str:
            if lit not in signals:
                signals[lit] = self.inverted(signals[lit ^ 1])
            return signals[lit]

        for node, (a, b) in enumerate(circuit.gates, len(reads) + 1):
            signals[2 * node] = self._gate("$_AND_", signal_of(a), signal_of(b))
        return [signal_of(lit) for lit in circuit.outputs]

    def add_controller(self, controller: Circuit) -> None:
        places = self._monitor.places
        self._untie_controls()
        outputs = self.add_logic(
            controller, [self._tap(self._reading(places[x]), x) for x in controller.reads]
        )
        for control, output in zip(self._monitor.game.controls, outputs, strict=True):
            source = self._tap(output, control)
            self.connect(self._reading(places[control]), source)

    def _untie_controls(self) -> None:
        """From the x that `read_slang` puts on what is undriven."""
        net, controls = self._netlist.net, {self._monitor.places[lit] for lit in self._monitor.game.controls}
        for cell in self._netlist.module.cells:
            pairs = list(zip(cell.ports["Y"], cell.ports["A"], strict=True)) if cell.type == "$buf" else []
            kept = [(bit, source) for bit, source in pairs if source != X or net[bit] not in controls]
            if kept != pairs:
                self.remove(cell)
                self._body += [
                    f"  connect {self.signal([bit])} {self.signal([source])}" for bit, source in kept
                ]

    def _tap(self, signal: str, lit: int) -> str:
        return self._gate("$_BUF_", signal, tap=lit) if self._tapped else signal

    def _reading(self, place: int | MemoryBit) -> str:
        if isinstance(place, int):
            return self.signal([place])
        return f"{self.read_word(place.memory, place.address)} [{place.bit}]"

    def read_word(self, memory: str, address: int) -> str:
        if (memory, address) not in self._words:
            self._words[memory, address] = self._read_port(MemoryBit(memory, address, 0))
        return self._words[memory, address]

    def _read_port(self, word: MemoryBit) -> str:
        module = self._netlist.module
        memory = module.memories[word.memory]
        sibling = next(
            each for each in module.cells if "MEMID" in each.parameters and each.text("MEMID") == word.memory
        )
        data, bits = self._wire(memory.width), max((memory.offset + memory.size - 1).bit_length(), 1)
        shape = {"MEMID": sibling.parameters["MEMID"], "ABITS": bits, "WIDTH": memory.width}
        self.add_cell(
            "$memrd",
            {"CLK": "1'x", "EN": "1'1", "ADDR": f"{bits}'{word.address:0{bits}b}", "DATA": data},
            {**shape, "CLK_ENABLE": 0, "CLK_POLARITY": 0, "TRANSPARENT": 0},
        )
        return data

    def name_registers(self) -> None:
        """A register behind `$past` gets a name that outlives mapping, so that the proof finds it again."""
        monitor, netlist = self._monitor, self._netlist
        nets = (net for lit in monitor.game.state if isinstance(net := monitor.places.get(lit), int))
        wires = dict.fromkeys(netlist.locate(net)[0] for net in nets if netlist.user_bit(net) is None)
        names = (name for number in count(1) if (name := f"\\{_PAST}{number}") not in netlist.module.wires)
        for wire, name in zip(wires, names, strict=False):
            self._wires.append(f"  wire width {wire.width} {name}")
            self.connect(name, wire.name)

    def turn_ports_round(self) -> None:
        for control in self._monitor.game.controls:
            place = self._monitor.places[control]
            port = self._netlist.driver.get(place) if isinstance(place, int) else None
            if isinstance(port, Wire):
                self._lines[port.line] = self._lines[port.line].replace(" input ", " output ", 1)

    def fix_memory_contents(self) -> None:
        """The memory passes want constants on these ports, and not wires that carry constants."""
        for cell in self._netlist.module.cells:
            if cell.type.startswith("$meminit"):
                for port, bits in cell.ports.items():
                    constants = [each for bit in bits if (each := self._netlist.constant(bit)) is not None]
                    if len(constants) == len(bits) and constants != bits:
                        self._set(cell, f"connect \\{port}", self.signal(constants))

    def _span(self, cell: Cell) -> Sequence[int]:
        return range(cell.line - len(cell.attributes), self._lines.index("  end", cell.line) + 1)

    def _set(self, cell: Cell, field: str, value: str) -> None:
        for number in self._span(cell):
            if self._lines[number].replace(" signed ", " ", 1).startswith(f"    {field} "):
                self._lines[number] = f"    {field} {value}"

    def remove(self, cell: Cell) -> None:
        for number in self._span(cell):
            self._lines[number] = ""

    def sample_by_flip_flops(self, statement: Statement) -> None:
        """`async2sync` rejects a `$check` that an asynchronous reset triggers too."""
        cell = statement.cell
        clock, resets = triggers(self._netlist, statement)
        resetting = "1'0"
        for net, rising in resets:
            level = self.signal([net or 0])
            resetting = self._gate("$_OR_", resetting, level if rising else self.inverted(level))
        for port in ("EN", "A"):
            sampled = self._wire(init="1'0")
            ports = {"C": self.signal([clock.net or 0]), "R": resetting, "D": self.signal(cell.ports[port])}
            self.add_cell("$_DFF_PP0_" if clock.rising else "$_DFF_NP0_", {**ports, "Q": sampled})
            self._set(cell, f"connect \\{port}", sampled)
        self.untrigger(cell)

    def untrigger(self, cell: Cell) -> None:
        self._set(cell, "connect \\TRG", "{ }")
        for name, value in (("TRG_ENABLE", "0"), ("TRG_WIDTH", "0"), ("TRG_POLARITY", "0'x")):
            self._set(cell, f"parameter \\{name}", value)
