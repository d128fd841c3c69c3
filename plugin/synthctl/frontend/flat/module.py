"""The flat module while it is written: its signals, its lines, and what is added to it later as RTLIL."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

NAME = "flat"
BIT = "logic"


class Line(NamedTuple):
    text: str
    src: str
    resets: tuple[Clock, ...] = ()
    """The asynchronous inputs of its process, if they are several and so left out of the text."""


class Clock(NamedTuple):
    edge: str
    """'posedge' or 'negedge'."""
    wire: str
    gate: str = ""
    """The wire after `iff`."""


@dataclass(slots=True, eq=False)
class Signal:
    id: str
    type: str
    src: str
    name: str = ""
    """The user's, with its path. One that starts with $ is private."""
    is_private: bool = True
    attributes: dict[str, str] = field(default_factory=dict)
    """Their values are RTLIL."""
    direction: str = ""
    is_signed: bool = False
    is_variable: bool = False
    """A process writes it. Any other signal is a net, so that it may stay undriven."""
    net: str = "wire"
    initial: str = ""
    dimensions: tuple[range, ...] = ()
    """The indices of an unpacked array, from left to right."""
    element: range = range(0)
    """The indices of its bits, or of an element's, from left to right."""


class Temporal(NamedTuple):
    """A property that spans several cycles, as `sva.transport` has it."""

    tree: str
    leaves: tuple[str, ...] = ()
    clocks: tuple[Clock, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Check:
    """An assertion, assumption or cover. It is made of two signals, which no reader can drop."""

    kind: str
    label: str
    src: str
    holds: str
    enable: str
    clock: Clock | None = None
    """Of a concurrent property. It is judged in every cycle, so this must be the design's clock."""
    temporal: Temporal | None = None
    """It stands in for `holds`, and an attempt starts in each cycle with `enable`."""
    attributes: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Instance:
    """Of a module that is not flattened: a black box, or one of Yosys's own cells."""

    type: str
    name: str
    src: str
    ports: dict[str, str]
    parameters: dict[str, str] = field(default_factory=dict)


@dataclass
class FlatModule:
    name: str
    src: str
    attributes: dict[str, str] = field(default_factory=dict)
    signals: dict[str, Signal] = field(default_factory=dict)
    ports: list[Signal] = field(default_factory=list)
    types: dict[str, str] = field(default_factory=dict)
    """The name of each type, by its definition."""
    definitions: list[Line] = field(default_factory=list)
    """Constants and functions."""
    lines: list[Line] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    instances: list[Instance] = field(default_factory=list)
    boxes: dict[str, str] = field(default_factory=dict)
    """The RTLIL of each black box that the source declares."""
    taps: dict[str, str] = field(default_factory=dict)
    """For a flip-flop's signal, the wire that is to show its input."""
    _count: int = 0
    _wires: dict[tuple[str, str], str] = field(default_factory=dict)
    _registers: dict[tuple[str, str, Clock], str] = field(default_factory=dict)
    _first_cycle: str = ""

    def new_id(self) -> str:
        self._count += 1
        return f"_{self._count}_"

    def signal(self, type_: str, src: str, name: str = "", is_variable: bool = False) -> Signal:
        signal = Signal(self.new_id(), type_, src, name, is_variable=is_variable)
        self.signals[signal.id] = signal
        return signal

    def define(self, text: str, src: str) -> None:
        self.definitions.append(Line(text, src))

    def wire(self, value: str, src: str, type_: str = BIT) -> str:
        """A signal that always has this value."""
        if value in self.signals and self.signals[value].type == type_:
            return value
        if (value, type_) not in self._wires:
            wire = self._wires[value, type_] = self.signal(type_, src).id
            self.lines.append(Line(f"assign {wire} = {value};", src))
        return self._wires[value, type_]

    def past(self, value: str, clock: Clock, src: str, type_: str = BIT) -> str:
        """A register with the value that it had at the last tick. It has no initial value and no reset."""
        if (value, type_, clock) not in self._registers:
            register = self._registers[value, type_, clock] = self.signal(type_, src, "$past$", True).id
            gate = f"if ({clock.gate}) " if clock.gate else ""
            self.lines.append(Line(f"always @({clock.edge} {clock.wire}) {gate}{register} <= {value};", src))
        return self._registers[value, type_, clock]

    def first_cycle(self, src: str) -> str:
        if not self._first_cycle:
            self._first_cycle = self.signal(BIT, src).id
            self.instances.append(
                Instance(type="$initstate", name="", src=src, ports={"Y": self._first_cycle})
            )
        return self._first_cycle

    def text(self) -> Iterator[Line]:
        yield Line(f"module {NAME};", self.src)
        yield from (
            Line(f"typedef {each} {name}{suffix};", self.src) for each, name, suffix in self._typedefs()
        )
        for signal in self.signals.values():
            kind = "var" if signal.is_variable or signal.initial else signal.net
            initial = f" = {signal.initial}" if signal.initial else ""
            yield Line(f"{kind} {signal.type} {signal.id}{initial};", signal.src)
        yield from self.definitions
        yield from self.lines
        yield Line("endmodule", self.src)

    def _typedefs(self) -> Iterable[tuple[str, str, str]]:
        for definition, name in self.types.items():
            packed, _, unpacked = definition.partition("$")
            yield packed, name, unpacked
