"""Counted work, which stands in for the clock so that results are reproducible."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

from ..errors import GaveUp

SECOND = 1_000_000
"""Methods weigh what they count so that this much work takes about a second."""

_First = TypeVar("_First")
_Second = TypeVar("_Second")


class Meter:
    """Counts one strategy's work and hears its progress. A worker's meter passes both on."""

    def __init__(self) -> None:
        self.work = 0
        self.most_nodes = sys.maxsize
        """BDD nodes. Sifting a large heap takes far longer than it counts, so a short job sets a cap."""
        self._ceiling: int | None = None
        self._discount = 1

    def spend(self, work: int) -> None:
        """Count work that depends on the input alone; raise GaveUp past the current budget."""
        self.work += work // self._discount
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

    @contextmanager
    def attempt(self, work: int = sys.maxsize) -> Iterator[None]:
        """A budget for something optional: if it gives up, go on, unless an outer budget is spent too."""
        with suppress(GaveUp), self.budget(work):
            yield
        self.spend(0)

    @contextmanager
    def discounted(self, divisor: int) -> Iterator[None]:
        """For a block that runs this much quicker than it counts."""
        outer, self._discount = self._discount, divisor
        try:
            yield
        finally:
            self._discount = outer

    def both(self, first: Callable[[], _First], second: Callable[[], _Second]) -> tuple[_First, _Second]:
        """Run two jobs, on two cores if one is idle. `second` makes no offer, and only its result is kept."""
        return first(), second()

    def progress(self, phase: str, detail: str = "") -> None:
        """Say what is under way, as in ("extract", "control 3 of 8")."""

    def offer(self, value: object) -> None:
        """Hand over a result that is usable now, while the search for a better one goes on."""
