"""The JSON report. A field, once there, keeps its meaning for as long as `format` stays the same."""

from __future__ import annotations

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from synthctl_engine import Circuit, Result

from ..lower.monitor import Monitor


class Report:
    def __init__(self) -> None:
        self.fields: dict[str, Any] = {"format": 1, "verdict": "unknown"}
        self._began = time.monotonic()
        self._seconds: dict[str, float] = {}

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        began = time.monotonic()
        yield
        self._add_seconds(name, time.monotonic() - began)

    def _add_seconds(self, phase: str, seconds: float) -> None:
        self._seconds[phase] = self._seconds.get(phase, 0) + seconds

    def add_monitor(self, monitor: Monitor) -> None:
        game, clock = monitor.game, monitor.clock
        controls = set(game.controls)
        self.fields |= {
            "module": monitor.name,
            "ports": [
                {
                    "name": port.name,
                    "width": len(port.bits),
                    "direction": "output" if controls.intersection(port.bits) else port.direction,
                }
                for port in monitor.signals
                if port.direction
            ],
            "controls": [game.names[control] for control in game.controls],
            "clock": clock and {"name": clock.name, "edge": "rising" if clock.rising else "falling"},
            "resets": [{"name": each.name, "active": int(each.active_high)} for each in monitor.resets],
        }

    def add_result(self, result: Result, controller: Circuit | None) -> None:
        self.fields |= {"verdict": result.verdict, "strategy": result.strategy, "limit": result.limit}
        if controller is not None:
            self.fields["controller"] = {"ands": controller.ands, "depth": controller.depth}
        for phase, seconds in result.seconds.items():
            self._add_seconds(phase, seconds)
        if controller is not None and "extract" in result.seconds:
            self._add_seconds("minimize", 0)  # It may end before the worker has told of it.

    def text(self) -> str:
        seconds = {**self._seconds, "total": time.monotonic() - self._began}
        rounded = {phase: round(value, 3) for phase, value in seconds.items()}
        return json.dumps({**self.fields, "seconds": rounded}, indent=2) + "\n"
