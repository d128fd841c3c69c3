"""The losing play as a short table: a row for each signal that matters, a column for each cycle."""

from __future__ import annotations

from collections.abc import Container, Sequence
from dataclasses import dataclass

from ..lower.monitor import Monitor, Signal
from .names import Names

_WIDTH = 100
"""Columns of a usual terminal."""
_MOST_ROWS_OF_A_KIND = 12
"""Signals, so that the table fits a screen. The waveform has all."""
_OPENING_CYCLES = 3
"""Always shown: the reset, and the state that it leaves."""
_CLOSING_CYCLES = 15
"""Shown before the failure, where its cause mostly lies."""
_WIDEST_BINARY = 8
"""Bits. Up to here a bus is mostly a set of flags."""
_WIDEST_DECIMAL = 16
"""Bits. Past this a value is mostly data, and reads better in hexadecimal."""


@dataclass(frozen=True)
class _Row:
    kind: str
    name: str
    cells: list[str]


def binary(signal: Signal, values: Sequence[int], cycle: int) -> str:
    """An input that the monitor ignores is low; any other bit outside the game is x."""
    absent = "0" if signal.direction == "input" else "x"
    return "".join(absent if lit is None else str(values[lit] >> cycle & 1) for lit in reversed(signal.bits))


def play_table(
    monitor: Monitor, names: Names, relevant: Container[int], values: Sequence[int], cycles: int
) -> list[str]:
    """`values` holds each literal's value in cycle k as bit k. Only `relevant` leaves get a row."""
    game = monitor.game
    shown = [cycle for cycle in range(cycles) if cycle < _OPENING_CYCLES or cycle >= cycles - _CLOSING_CYCLES]
    rows, left_out = [_Row("", "cycle", [str(cycle) for cycle in shown])], 0
    kinds = {"input": game.inputs, "control": game.controls, "late": game.late, "state": game.state}
    for kind, leaves in kinds.items():
        group = [
            _Row(kind, signal.name, [_cell(signal, kind, binary(signal, values, cycle)) for cycle in shown])
            for signal, _ in names.grouped(leaf for leaf in leaves if leaf in relevant)
            if not signal.owner
        ]
        if kind == "late":
            group += [
                _Row(
                    "unknown",
                    f"x at {monitor.where[leaf]}",
                    [str(values[leaf] >> cycle & 1) for cycle in shown],
                )
                for leaf in monitor.unknowns
                if leaf in relevant
            ]
        liveliest = sorted(group, key=lambda row: -len(set(row.cells)))[:_MOST_ROWS_OF_A_KIND]
        rows += [row for row in group if row in liveliest]
        left_out += len(group) - len(liveliest)
    return _laid_out(rows, shown) + [f"({left_out} more in the waveform)"] * bool(left_out)


def _cell(signal: Signal, kind: str, bits: str) -> str:
    if len(bits) == 1:
        return bits
    if "x" in bits or (kind != "state" and len(bits) <= _WIDEST_BINARY and not signal.signed):
        return f"b{bits}" if len(bits) <= _WIDEST_DECIMAL else f"h{_hexadecimal(bits)}"
    if len(bits) > _WIDEST_DECIMAL:
        return f"h{_hexadecimal(bits)}"
    return str(int(bits, 2) - (signal.signed and bits[0] == "1") * (1 << len(bits)))


def _hexadecimal(bits: str) -> str:
    nibbles = [bits[max(end - 4, 0) : end] for end in range(len(bits), 0, -4)][::-1]
    digits = "".join("x" if "x" in nibble else f"{int(nibble, 2):x}" for nibble in nibbles)
    return digits.lstrip("0") or "0"


def _laid_out(rows: Sequence[_Row], shown: Sequence[int]) -> list[str]:
    """Where the cycles do not fit, those in the middle give way."""
    kind_width, name_width = max(len(row.kind) for row in rows), max(len(row.name) for row in rows)
    widths = [1 + max(len(row.cells[column]) for row in rows) for column in range(len(shown))]
    columns = list(range(len(shown)))
    room = _WIDTH - kind_width - name_width
    while len(columns) > _OPENING_CYCLES + 2 and sum(widths[column] + 1 for column in columns) > room:
        del columns[_OPENING_CYCLES]
    lines = []
    for row, above in zip(rows, [rows[0], *rows], strict=False):
        line = f"{row.kind if row.kind != above.kind else '':{kind_width}}  {row.name:{name_width}} "
        for column, before in zip(columns, [0, *columns], strict=False):
            line += " ..." * (shown[column] > shown[before] + 1) + f" {row.cells[column]:>{widths[column]}}"
        lines.append(line)
    return lines
