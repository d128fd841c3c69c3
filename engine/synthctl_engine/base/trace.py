"""The portfolio's record of what each member did, and why."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class TraceEvent:
    seconds: float
    """Wall time since the search began."""
    member: str
    event: Literal["start", "offer", "stop", "win"]
    work: int
    """Counted so far by this member, before any weight."""
    phase: str
    reason: str


Tracer = Callable[[TraceEvent], None]
