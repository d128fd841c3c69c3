"""The losing play as a VCD file, in the design's hierarchy.

Cycle k lasts from 10k ns to 10k + 10 ns, and each cycle but the first begins with the clock's active edge.
"""

from __future__ import annotations

import io
import re
from collections.abc import Mapping, Sequence

from vcd import VCDWriter

from ..lower.monitor import Monitor, Signal
from .names import declared_range, identifier
from .table import binary

_PERIOD = 10
"""Nanoseconds, as in the test bench."""
_SCOPE = re.compile(r"[A-Za-z_][\w$]*(\[\d+\])*")


def waveform(
    monitor: Monitor,
    values: Sequence[int],
    cycles: int,
    failures: Mapping[str, int],
    starts: Mapping[str, int],
) -> str:
    """`values` holds each literal's value in cycle k as bit k, and so does `failures` for each assertion.

    So does `starts`, for the cycle in which the failing attempt of a concurrent assertion began.
    """
    text = io.StringIO()
    writer = VCDWriter(text, timescale="1 ns", date="", version="synthctl")
    top, own = _identifier(monitor.name), "synthctl_" if monitor.name == "synthctl" else "synthctl"
    clock, signals = None, []
    for signal in {
        signal.name: signal for signal in monitor.signals if signal.bits and not signal.owner
    }.values():
        *scope, name = _path(signal)
        reference = f"{_identifier(name)} {declared_range(signal)}".strip()
        variable = writer.register_var((top, *scope), reference, "wire", len(signal.bits))
        if monitor.clock and signal.name == monitor.clock.name:
            clock = variable
        else:
            signals.append((variable, signal))
    counter = writer.register_var((own,), "cycle", "integer", 32)
    flags = [
        (writer.register_var((own, scope), _identifier(name), "wire", 1), bits)
        for scope, group in (("fails", failures), ("begins", starts))
        for name, bits in group.items()
    ]
    rising = monitor.clock is None or monitor.clock.rising
    for cycle in range(cycles):
        time = cycle * _PERIOD
        writer.change(counter, time, cycle)
        for variable, signal in signals:
            writer.change(variable, time, binary(signal, values, cycle))
        for variable, bits in flags:
            writer.change(variable, time, bits >> cycle & 1)
        if clock:
            writer.change(clock, time, int(rising == (cycle > 0)))
            writer.change(clock, time + _PERIOD // 2, int(not rising))
    writer.close(cycles * _PERIOD)
    return text.getvalue()


def _path(signal: Signal) -> list[str]:
    parts = signal.name.split(".")
    is_nested = not signal.direction and all(map(_SCOPE.fullmatch, parts))
    return parts if is_nested else [signal.name]


def _identifier(name: str) -> str:
    return identifier(name).rstrip()
