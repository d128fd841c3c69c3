"""What a caller hears while a game is being solved."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    seconds: float
    strategy: str
    phase: str
    detail: str
    best_ands: int | None
    """The size of the smallest proved controller so far."""


@dataclass(frozen=True)
class Obstacle:
    """What a member was doing when a limit stopped it."""

    member: str
    phase: str
    detail: str


Listener = Callable[[Progress], None]
