"""The file of -trace: a line of JSON for each event of the portfolio."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict

from synthctl_engine.toolkit import TraceEvent, Tracer

from . import files


@contextmanager
def tracing(path: str | None) -> Iterator[Tracer | None]:
    """The file is written however the block ends, since a failed run needs its trace most."""
    if path is None:
        yield None
        return
    events: list[TraceEvent] = []
    try:
        yield events.append
    finally:
        files.write_atomically(path, "".join(json.dumps(asdict(event)) + "\n" for event in events))
