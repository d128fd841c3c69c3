"""A Yosys module with no processes, and the RTLIL text that it was read from.

The splice edits that same text, so whatever is not understood here still goes back unchanged.
A bit is an integer: one of the four constants, or a wire's `first` plus the place in that wire.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

ZERO, ONE, X, Z = range(4)
FIRST_WIRE_BIT = 4
"""The numbers below it are the four constants."""
MADE_ATTRIBUTE = "from_synthctl"
"""On each module that has got a controller, so that a flow can keep it whole until it is proved."""
_CONSTANTS = {"0": ZERO, "1": ONE, "z": Z}
_STRING_SETTING = re.compile(r'( *(?:attribute|parameter) (?:signed |real )*\S+ )(".*)')
_ESCAPE = re.compile(r"\\([0-7]{3}|.)")

Attributes = Mapping[str, str]


@dataclass(slots=True, eq=False)
class Wire:
    name: str
    first: int
    attributes: Attributes
    line: int
    width: int = 1
    offset: int = 0
    upto: bool = False
    signed: bool = False
    direction: str = ""
    port: int = 0

    @property
    def bits(self) -> range:
        return range(self.first, self.first + self.width)

    @property
    def indices(self) -> range:
        """The Verilog index of each bit."""
        return range(self.offset, self.offset + self.width)[:: -1 if self.upto else 1]

    @property
    def is_public(self) -> bool:
        return self.name[0] == "\\"


@dataclass(slots=True, eq=False)
class Cell:
    type: str
    name: str
    attributes: Attributes
    line: int
    parameters: dict[str, str] = field(default_factory=dict)
    ports: dict[str, list[int]] = field(default_factory=dict)

    def number(self, parameter: str) -> int:
        """0 if it is absent."""
        value = self.parameters.get(parameter, "0")
        return int(value) if value.isdecimal() else as_number(constant_bits(value))

    def constant(self, parameter: str) -> list[int]:
        return constant_bits(self.parameters.get(parameter, "0"))

    def text(self, parameter: str) -> str:
        return unquoted(self.parameters[parameter])


@dataclass(slots=True, eq=False)
class Memory:
    name: str
    attributes: Attributes
    width: int = 1
    size: int = 0
    offset: int = 0


@dataclass(eq=False)
class Module:
    name: str
    lines: list[str]
    """From the module's attributes to its `end`."""
    wires: dict[str, Wire] = field(default_factory=dict)
    cells: list[Cell] = field(default_factory=list)
    memories: dict[str, Memory] = field(default_factory=dict)
    connections: list[tuple[list[int], list[int]]] = field(default_factory=list)
    bit_count: int = FIRST_WIRE_BIT

    @property
    def text(self) -> str:
        return "\n".join(self.lines) + "\n"

    @property
    def ports(self) -> list[Wire]:
        return sorted((wire for wire in self.wires.values() if wire.direction), key=lambda wire: wire.port)

    @cached_property
    def _in_order(self) -> tuple[list[int], list[Wire]]:
        wires = [wire for wire in self.wires.values() if wire.width]
        return [wire.first for wire in wires], wires

    def span(self, cell: Cell) -> range:
        """Its lines, from its attributes to its `end`."""
        return range(cell.line - len(cell.attributes), self.lines.index("  end", cell.line) + 1)

    def locate(self, bit: int) -> tuple[Wire, int]:
        firsts, wires = self._in_order
        wire = wires[bisect_right(firsts, bit) - 1]
        return wire, bit - wire.first

    def signal(self, bits: Iterable[int]) -> str:
        """As RTLIL."""
        parts = [self._bit_text(bit) for bit in bits]
        return parts[0] if len(parts) == 1 else "{ " + " ".join(reversed(parts)) + " }"

    def _bit_text(self, bit: int) -> str:
        if bit < FIRST_WIRE_BIT:
            return f"1'{'01xz'[bit]}"
        wire, place = self.locate(bit)
        return f"{wire.name} [{place}]"


def plain(name: str) -> str:
    return name.removeprefix("\\")


def shown(name: str) -> str:
    """As Yosys prints it outside RTLIL: with its backslash only if it would be ambiguous without."""
    return name if name[1:2] in "$\\0123456789" else plain(name)


def escaped(name: str) -> str:
    return name if name.startswith(("$", "\\")) else f"\\{name}"


def rtlil_string(text: str) -> str:
    special = {"\\": "\\\\", '"': '\\"'}
    return (
        '"' + "".join(special.get(each, each if each >= " " else f"\\{ord(each):03o}") for each in text) + '"'
    )


def unquoted(value: str) -> str:
    def meant(found: re.Match[str]) -> str:
        return chr(int(found[1], 8)) if len(found[1]) == 3 else {"n": "\n", "t": "\t"}.get(found[1], found[1])

    if "\\" not in value:
        return value[1:-1]
    raw = value[1:-1].encode(errors="surrogateescape").decode("latin-1")
    return _ESCAPE.sub(meant, raw).encode("latin-1").decode(errors="surrogateescape")


def with_raw_bytes(line: str) -> str:
    """Newer Yosys misreads the octal escapes that it writes, as in a file name with an accent."""
    if not line.endswith('"') or not (found := _STRING_SETTING.fullmatch(line)):
        return line

    def raw(escape: re.Match[str]) -> str:
        is_octal = len(escape[1]) == 3 and escape[1] != "000"
        return bytes([int(escape[1], 8)]).decode(errors="surrogateescape") if is_octal else escape[0]

    return found[1] + _ESCAPE.sub(raw, found[2])


def constant_bits(value: str) -> list[int]:
    width, tick, digits = value.partition("'")
    if not tick:
        return [int(value) >> place & 1 for place in range(32)]
    bits = [_CONSTANTS.get(digit, X) for digit in reversed(digits.removeprefix("s"))]
    filler = bits[-1] if bits and bits[-1] != ONE else ZERO
    return (bits + [filler] * (int(width) - len(bits)))[: int(width)]


def as_number(bits: list[int]) -> int:
    return sum(1 << place for place, bit in enumerate(bits) if bit == ONE)


def is_set(attributes: Attributes, name: str) -> bool:
    return name in attributes and (attributes[name].startswith('"') or ONE in constant_bits(attributes[name]))
