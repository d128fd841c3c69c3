"""Where strategies run: the interface that local processes and a cluster both provide."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, Protocol

from ..base.meter import Meter

Job = Callable[[Meter], object]
"""Picklable and deterministic, so a job that is lost may simply be run again."""


@dataclass(frozen=True)
class Event:
    """`value` is (phase, detail) for progress, the object for an offer or when done, the EngineError
    when failed, and None when out of memory. The last three kinds end a job."""

    ticket: int
    kind: Literal["progress", "offer", "done", "failed", "memory"]
    work: int
    value: object = None


class Pool(Protocol):
    def start(self, job: Job) -> int:
        """Start a job and return its ticket."""

    def stop(self, ticket: int) -> None:
        """End a job and all that it started. It sends no more events."""

    def favour(self, tickets: list[int], spare: Sequence[int] = ()) -> None:
        """A hint: these jobs, most urgent first, should have the cores. Any others may wait.

        `spare` jobs get the cores that are left, and are the first to go when memory is short.
        """

    def next_event(self, timeout: float) -> Event | None:
        """The next event of any job; those of one job come in order."""

    def close(self) -> None:
        """Stop every job."""
