"""Reads AIGER up to version 1.9, ASCII or binary, and refuses whatever is not well formed.

Nothing is allocated on the header's word alone, so a file costs memory in step with its real size.
"""

from __future__ import annotations

import io
import re
from typing import NamedTuple

from ...errors import BadGame
from ..plain_text import plain_text
from .model import AigerFile, GateLoop, LatchLine

LIMITS = {
    "variables": 100_000_000,
    "inputs": 1_000_000,
    "latches": 1_000_000,
    "outputs": 1_000_000,
    "gates": 5_000_000,
    "bad_states": 1_000_000,
    "constraints": 1_000_000,
}
_MAX_DIGITS = 30
"""Far past every limit, and short enough to convert at once."""
_SYMBOL = re.compile(rb"([ilobc])(\d{1,30})[ \t]+([^\0\r]+)")
_REWRITE = "Write the file again with the tool that made it."


class _Header(NamedTuple):
    variables: int
    inputs: int
    latches: int
    outputs: int
    gates: int
    bad_states: int = 0
    constraints: int = 0
    justice: int = 0
    fairness: int = 0


def parse_aiger(data: bytes, name: str) -> AigerFile:
    """Raises BadGame, with a message that starts with `name`."""
    return _Reader(data, name).read()


def check_header(start: bytes, name: str) -> None:
    """Refuse a file by its first bytes, before the rest is loaded."""
    line, is_whole, _ = start.partition(b"\n")
    if is_whole and line.startswith((b"aag ", b"aig ")):
        _Reader(line, name).header()


class _Reader:
    def __init__(self, data: bytes, name: str) -> None:
        self._name, self._line = name, 0
        self._is_binary = data.startswith(b"aig")
        try:
            self._stream = io.BytesIO(data if self._is_binary else plain_text(data))
        except ValueError as fault:
            raise self._refusal(f"This is not an AIGER file: {fault}.") from None
        self._top_literal = 1
        self._defined_at = {0: 0}

    def read(self) -> AigerFile:
        header = self.header()
        file = AigerFile(header.variables)
        self._top_literal = 2 * header.variables + 1
        if self._is_binary:
            file.inputs = list(range(2, 2 * header.inputs + 2, 2))
        else:
            file.inputs = [self._define(self._row("an input", 1)[0]) for _ in range(header.inputs)]
        file.latches = [self._latch(2 * (header.inputs + 1 + place)) for place in range(header.latches)]
        file.outputs = [self._row("an output", 1)[0] for _ in range(header.outputs)]
        file.bad = [self._row("a bad state", 1)[0] for _ in range(header.bad_states)]
        file.constraints = [self._row("a constraint", 1)[0] for _ in range(header.constraints)]
        if self._is_binary:
            self._binary_gates(file, header)
        else:
            for _ in range(header.gates):
                gate, a, b = self._row("an AND gate", 3)
                file.gates[self._define(gate)] = a, b
        self._symbols(file, header)
        if not self._is_binary:  # The binary form cannot express these faults.
            self._check_definitions(file)
        return file

    def header(self) -> _Header:
        line = self._next_line() or b""
        magic, *words = line.split(None, 10) or [b""]
        if magic != (b"aig" if self._is_binary else b"aag"):
            found = f"it starts with {_shown(line)}" if line else "it is empty"
            raise self._refusal(
                f"This is not an AIGER file: {found}.",
                "An AIGER file starts with 'aag', or in binary with 'aig'.",
            )
        if not 5 <= len(words) <= 9 or not all(map(_is_number, words)):
            raise self._refusal(f"The header needs five to nine numbers, but is {_shown(line)}.")
        header = _Header(*map(int, words))
        self._check_counts(header)
        if self._is_binary and line.endswith(b"\r\n"):
            raise self._refusal(
                "This binary file has been changed to Windows line ends.", "Copy it in binary mode."
            )
        return header

    def _check_counts(self, header: _Header) -> None:
        for what, limit in LIMITS.items():
            if (count := getattr(header, what)) > limit:
                raise self._refusal(
                    f"The header promises {count:,} {what.replace('_', ' ')}, and the limit is {limit:,}.",
                    "Cut the game down to the logic that its properties depend on.",
                )
        if header.justice or header.fairness:
            raise self._refusal(
                "Justice and fairness are liveness properties, and only safety games are solved.",
                "Bound the wait with a counter, and make its overflow a bad state.",
            )
        needed = header.inputs + header.latches + header.gates
        if needed > header.variables or (self._is_binary and needed != header.variables):
            raise self._refusal(
                f"The header has {header.variables} variables, but {needed} inputs, latches and gates."
            )

    def _next_line(self) -> bytes | None:
        while line := self._stream.readline():
            self._line += 1
            if not line.isspace():
                return line
        return None

    def _row(self, what: str, fewest: int, most: int = 0) -> list[int]:
        line = self._next_line()
        if line is None:
            raise self._refusal(f"The file ends where the header promises {what}.")
        words = line.split(None, 3)
        if not fewest <= len(words) <= (most or fewest) or not all(map(_is_number, words)):
            count = f"{fewest} or {most} numbers" if most else f"{fewest} number{'s' * (fewest > 1)}"
            raise self._refusal(f"The header promises {what} of {count} here, not {_shown(line)}.")
        row = list(map(int, words))
        if max(row) > self._top_literal:
            raise self._refusal(f"Literal {max(row)} is above {self._top_literal}, the header's largest.")
        return row

    def _define(self, lit: int) -> int:
        if lit < 2 or lit & 1:
            raise self._refusal(f"Literal {lit} cannot be defined: that takes an even literal above 1.")
        if lit in self._defined_at:
            raise self._refusal(f"Literal {lit} is defined again, after line {self._defined_at[lit]}.")
        self._defined_at[lit] = self._line
        return lit

    def _latch(self, implied: int) -> LatchLine:
        row = [implied, *self._row("a latch", 1, 2)] if self._is_binary else self._row("a latch", 2, 3)
        latch = LatchLine(*row)
        self._define(latch.lit)
        if latch.start not in (0, 1, latch.lit):
            raise self._refusal(
                f"Latch {latch.lit} starts at {latch.start}, and not at 0, 1 or its own literal."
            )
        return latch

    def _binary_gates(self, file: AigerFile, header: _Header) -> None:
        self._line = 0
        for gate in range(2 * (header.inputs + header.latches + 1), self._top_literal, 2):
            a = gate - self._delta(gate)
            b = a - self._delta(gate)
            if a == gate or b < 0:
                raise self._refusal(f"Gate {gate} reads a literal that does not come before it.")
            file.gates[gate] = a, b

    def _delta(self, gate: int) -> int:
        value = 0
        for shift in range(0, 35, 7):
            if not (byte := self._stream.read(1)):
                raise self._refusal(f"The file ends in gate {gate}, before the header's last.")
            value |= (byte[0] & 127) << shift
            if byte[0] < 128:
                return value
        raise self._refusal(f"Gate {gate} holds a number of more than 5 bytes.")

    def _symbols(self, file: AigerFile, header: _Header) -> None:
        counts = dict(zip("ilobc", (*header[1:4], header.bad_states, header.constraints), strict=True))
        while line := self._next_line():
            if self._is_binary:
                self._line = 0
            symbol = _SYMBOL.fullmatch(line.strip())
            # ABC packs binary data of its own right behind the 'c'.
            if line.strip() == b"c" or (self._is_binary and line.startswith(b"c") and b"\0" in line):
                file.comment = b"" if self._is_binary else self._stream.read()
                return
            if not symbol:
                raise self._refusal(
                    f"After the gates come symbols like 'i0 name' or a line 'c', not {_shown(line)}.",
                    "Check the counts in the header.",
                )
            kind, place = key = symbol[1].decode(), int(symbol[2])
            if place >= counts[kind]:
                raise self._refusal(
                    f"Symbol {kind}{place} names nothing: the header has {counts[kind]} of its kind."
                )
            if key in file.symbols:
                raise self._refusal(f"Symbol {kind}{place} is given twice.")
            file.symbols[key] = symbol[3].decode(errors="surrogateescape")

    def _check_definitions(self, file: AigerFile) -> None:
        readers = [(latch.lit, (latch.next,)) for latch in file.latches]
        for reader, lits in (
            *readers,
            (0, (*file.outputs, *file.bad, *file.constraints)),
            *file.gates.items(),
        ):
            for lit in lits:
                if lit & ~1 not in self._defined_at:
                    self._line = self._defined_at[reader]
                    raise self._refusal(f"Literal {lit} is read, but no input, latch or gate defines it.")
        try:
            file.gate_order()
        except GateLoop as loop:
            self._line = self._defined_at[loop.gate]
            raise self._refusal(
                f"Gate {loop.gate} depends on itself.", "Break the loop with a latch."
            ) from None

    def _refusal(self, cause: str, way_out: str = _REWRITE) -> BadGame:
        place = f"{self._name}:{self._line}" if self._line else self._name
        return BadGame(f"{place}: {cause}\n{way_out}")


def _is_number(word: bytes) -> bool:
    return word.isdigit() and len(word) <= _MAX_DIGITS


def _shown(line: bytes) -> str:
    line = line.strip()
    return repr(line[:40])[1:] + "..." * (len(line) > 40)
