"""Reads what `write_rtlil` prints for modules with no processes, and remembers where each part stands.

A large netlist takes several times its text in objects, so equal lines and equal parameters are shared,
and attributes stay in the text until they are asked for.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from sys import intern

from .. import diagnostics
from .rtlil import Attributes, Cell, Memory, Module, Wire, constant_bits, plain

_ATTRIBUTE = "  attribute "


def parse(text: str) -> dict[str, Module]:
    modules, name = {}, ""
    lines: list[str] = []
    for found in re.finditer(r"^(?!#|autoidx ).+", text, re.MULTILINE):
        line = found[0]
        lines.append(intern(line) if line.startswith(("    parameter ", "  end")) else line)
        if line.startswith("module "):
            name = line.removeprefix("module ")
        elif line == "end":
            if not name:
                raise diagnostics.unknown_rtlil()
            modules[name] = _Reader(Module(name, lines)).read()
            lines = []
    return modules


def extended(module: Module, without: Collection[Cell], lines: Sequence[str]) -> Module:
    """A copy without those cells, and with what these lines of RTLIL declare. Its old bits stay valid."""
    text = [*module.lines[:-1], *lines, "end"]
    for cell in without:
        for number in module.span(cell):
            text[number] = ""
    cells = [cell for cell in module.cells if cell not in without]
    copy = replace(
        module, lines=text, wires=dict(module.wires), cells=cells, connections=list(module.connections)
    )
    return _Reader(copy).read(len(module.lines) - 1)


class _AttributesAbove(Mapping[str, str]):
    """Those on the lines just above a declaration."""

    __slots__ = ("_declaration", "_lines")

    def __init__(self, lines: list[str], declaration: int) -> None:
        self._lines, self._declaration = lines, declaration

    def _texts(self) -> list[str]:
        first = self._declaration
        while self._lines[first - 1].startswith(_ATTRIBUTE):
            first -= 1
        return self._lines[first : self._declaration]

    def __contains__(self, name: object) -> bool:
        return f"\n{_ATTRIBUTE}\\{name} " in "\n".join(["", *self._texts()])

    def __getitem__(self, name: str) -> str:
        start = f"{_ATTRIBUTE}\\{name} "
        for text in self._texts():
            if text.startswith(start):
                return text[len(start) :]
        raise KeyError(name)

    def __iter__(self) -> Iterator[str]:
        return (text.split()[1][1:] for text in self._texts())

    def __len__(self) -> int:
        return len(self._texts())


class _Reader:
    def __init__(self, module: Module) -> None:
        self._module = module
        self._parameters: dict[tuple[str, ...], dict[str, str]] = {}
        self._whole_wires: dict[str, list[int]] = {}

    def read(self, first_line: int = 0) -> Module:
        module, lines = self._module, self._module.lines
        for number, line in enumerate(lines[first_line:], first_line):
            if line.startswith("  cell "):
                module.cells.append(self._cell(number))
            elif line.startswith("  wire "):
                self._wire(line.split(" "), _AttributesAbove(lines, number), number)
            elif line.startswith("  connect "):
                left, right = self._signals(line.removeprefix("  connect "))
                module.connections.append((left, right))
            elif line.startswith("  memory "):
                *words, name = line.removeprefix("  memory ").split(" ")
                shape = {word: int(value) for word, value in zip(words[::2], words[1::2], strict=True)}
                module.memories[name] = Memory(name, _AttributesAbove(lines, number), **shape)
        return module

    def _cell(self, number: int) -> Cell:
        lines = self._module.lines
        kind, name = lines[number].removeprefix("  cell ").split(" ")
        body = lines[number + 1 : lines.index("  end", number)]
        settings = tuple(line for line in body if line.startswith("    parameter "))
        if settings not in self._parameters:
            pairs = (re.search(r" [\\$](\S+) (.*)", line) for line in settings)
            self._parameters[settings] = {found[1]: found[2] for found in pairs if found}
        cell = Cell(intern(kind), name, _AttributesAbove(lines, number), number, self._parameters[settings])
        for line in body:
            if line.startswith("    connect "):
                port, _, signal = line.removeprefix("    connect ").partition(" ")
                cell.ports[intern(plain(port))] = self._signal(signal)
        return cell

    def _signal(self, text: str) -> list[int]:
        if (wire := self._module.wires.get(text)) is None:
            return self._signals(text)[0]
        if wire.name not in self._whole_wires:
            self._whole_wires[wire.name] = list(wire.bits)
        return self._whole_wires[wire.name]

    def _wire(self, words: list[str], attributes: Attributes, line: int) -> None:
        wire = Wire(words.pop(), self._module.bit_count, attributes, line)
        for place, word in enumerate(words):
            if word in ("width", "offset"):
                setattr(wire, word, int(words[place + 1]))
            elif word in ("upto", "signed"):
                setattr(wire, word, True)
            elif word in ("input", "output", "inout"):
                wire.direction, wire.port = word, int(words[place + 1])
        self._module.wires[wire.name] = wire
        self._module.bit_count += wire.width

    def _signals(self, text: str) -> list[list[int]]:
        """The signals that follow each other in `text`."""
        groups: list[list[Sequence[int]]] = [[]]
        for word in text.split(" "):
            parts = groups[-1]
            if word.startswith(("\\", "$")):
                parts.append(self._module.wires[word].bits)
            elif word.startswith("["):
                high, _, low = word[1:-1].partition(":")
                parts[-1] = parts[-1][int(low or high) : int(high) + 1]
            elif word == "{":
                groups.append([])
            elif word == "}":
                groups.pop()
                groups[-1].append([bit for part in reversed(parts) for bit in part])
            elif word:
                parts.append(constant_bits(word))
        return [list(part) for part in groups[0]]
