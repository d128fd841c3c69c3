"""What the trace of one run says about the portfolio: who won, and how long it went on for nothing."""

from __future__ import annotations

import json
import re
from pathlib import Path

from .results import Row


def read_trace(row: Row, path: Path) -> None:
    try:
        events = [json.loads(line) for line in path.read_text().splitlines()]
    except (OSError, ValueError):
        return
    row.winners = [each["member"] for each in events if each["event"] == "win"]
    offers = [
        (each["seconds"], int(gates[1]))
        for each in events
        if each["event"] == "offer" and (gates := re.search(r"(\d+) gates", each["reason"]))
    ]
    if offers and offers[0][1] == min(gates for _, gates in offers):
        row.idle_seconds = round(events[-1]["seconds"] - offers[0][0], 3)
