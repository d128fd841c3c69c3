"""Counted work, which stands in for the clock so that results are reproducible."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import GaveUp

SECOND = 1_000_000
"""Methods weigh what they count so that this much work takes about a second."""


class Meter:
    """Counts one strategy's work and hears its progress. A worker's meter passes both on."""

    def __init__(self) -> None:
        self.work = 0
        self._ceiling: int | None = None

    def spend(self, work: int) -> None:
        """Count work that depends on the input alone; raise GaveUp past the current budget."""
        self.work += work
        if self._ceiling is not None and self.work > self._ceiling:
            raise GaveUp("the work budget is spent")

    @contextmanager
    def budget(self, work: int) -> Iterator[None]:
        """Allow at most `work` more inside the block."""
        outer = self._ceiling
        self._ceiling = self.work + work if outer is None else min(outer, self.work + work)
        try:
            yield
        finally:
            self._ceiling = outer

    def progress(self, phase: str, detail: str = "") -> None:
        """Say what is under way, as in ("extract", "control 3 of 8")."""

    def offer(self, value: object) -> None:
        """Hand over a result that is usable now, while the search for a better one goes on."""
