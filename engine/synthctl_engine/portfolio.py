"""Runs strategies side by side, and picks among them without looking at the clock.

A race is won by the strategy that finishes with the least counted work. A rival is stopped once it
has counted more than that, so the winner is the same however the cores were shared.
"""

from __future__ import annotations

import sys
import time
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from .errors import EngineError, GaveUp
from .meter import SECOND
from .options import Options
from .pool import Event, Job, Pool
from .progress import Listener, Progress

_TICK_SECONDS = 0.25
_SLICE_WORK = SECOND // 4


@dataclass(frozen=True)
class Strategy:
    name: str
    job: Job
    weight: int = 1
    """What a unit of its work counts for, past its `head_start`."""
    head_start: int = SECOND


@dataclass
class _Runner:
    place: int
    name: str
    weight: int
    head_start: int
    work: int = 0
    doing: tuple[str, str] = ("start", "")
    since: float = field(default_factory=time.monotonic)
    seconds: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))


class Portfolio:
    def __init__(self, pool: Pool, options: Options, listener: Listener | None) -> None:
        self._pool, self._options, self._listener = pool, options, listener
        self._began = time.monotonic()
        self._running: dict[int, _Runner] = {}
        self.limit: Literal["timeout", "memory"] | None = None
        self.failure: EngineError | None = None
        """Why a strategy gave up, if one did."""
        self.best_ands: int | None = None
        self.seconds: defaultdict[str, float] = defaultdict(float)
        """By phase, along the strategies that counted."""

    def race(self, strategies: Sequence[Strategy]) -> tuple[str, object] | None:
        """The name and the result of the winner, if any strategy finishes."""
        winner: tuple[_Runner, object] | None = None
        timed = None
        for runner, event in self._events(strategies):
            timed = runner
            if event.kind == "done" and not (winner and _rank(winner[0]) < _rank(runner)):
                winner = runner, event.value
            for ticket, rival in list(self._running.items()):
                if winner and (self._options.race or _rank(rival) > _rank(winner[0])):
                    self._stop(ticket)
        self._record(winner[0] if winner else timed)
        return (winner[0].name, winner[1]) if winner else None

    def gather(self, strategies: Sequence[Strategy], take: Callable[[int, str, object], bool]) -> None:
        """Pass each offer to `take`, with its strategy's place and name, until all end or it says to stop."""
        last = None
        for runner, event in self._events(strategies):
            last = runner
            if event.kind == "offer" and take(runner.place, runner.name, event.value):
                for ticket in list(self._running):
                    self._stop(ticket)
        self._record(last)

    def compete(
        self,
        strategies: Sequence[Strategy],
        grace: Callable[[int, object], int],
        hear: Callable[[object], None],
    ) -> list[tuple[str, object]]:
        """The offers of each strategy that makes its first one in time, by strategy and in order.

        A first offer sets a deadline for the others' first: its own work plus `grace(work, offer)`.
        """
        offers: dict[int, list[tuple[int, object]]] = {}
        runners: dict[int, _Runner] = {}
        deadline = (sys.maxsize, 0)
        for runner, event in self._events(strategies):
            runners[runner.place] = runner
            if event.kind == "offer":
                if runner.place not in offers:
                    deadline = min(deadline, (event.work + grace(event.work, event.value), runner.place))
                offers.setdefault(runner.place, []).append((event.work, event.value))
                hear(event.value)
            for ticket, rival in list(self._running.items()):
                if rival.place in offers:
                    late = (offers[rival.place][0][0], rival.place) > deadline
                else:
                    late = _rank(rival) > deadline or (self._options.race and self._is_overdue(offers))
                if late:
                    self._stop(ticket)
        # A limit can end the run before the one in time has finished; then any proved circuit counts.
        counted = [
            place for place in sorted(offers) if self.limit or (offers[place][0][0], place) <= deadline
        ]
        self._record(max((runners[place] for place in counted or runners), key=_elapsed, default=None))
        return [(runners[place].name, offer) for place in counted for _, offer in offers[place]]

    def _is_overdue(self, offers: Collection[int]) -> bool:
        """By the clock: some strategy has made an offer, and none of those is still at work."""
        return bool(offers) and not any(runner.place in offers for runner in self._running.values())

    def _events(self, strategies: Sequence[Strategy]) -> Iterator[tuple[_Runner, Event]]:
        for place, strategy in enumerate(strategies):
            ticket = self._pool.start(strategy.job)
            self._running[ticket] = _Runner(place, strategy.name, strategy.weight, strategy.head_start)
        while self._running:
            remaining = self._began + (self._options.timeout or float("inf")) - time.monotonic()
            if remaining <= 0:
                self.limit = "timeout"
                for ticket in list(self._running):
                    self._stop(ticket)
                return
            event = self._pool.next_event(min(remaining, _TICK_SECONDS))
            if event is not None and (runner := self._running.get(event.ticket)):
                self._note(runner, event)
                yield runner, event
            self._steer()

    def _note(self, runner: _Runner, event: Event) -> None:
        runner.work = event.work + (runner.weight - 1) * max(event.work - runner.head_start, 0)
        _clock(runner)
        if event.kind == "progress":
            assert isinstance(event.value, tuple)
            runner.doing = event.value
        elif event.kind != "offer":
            del self._running[event.ticket]
        if event.kind == "memory":
            self.limit = self.limit or "memory"
        elif isinstance(event.value, GaveUp):
            self.failure = event.value
        elif isinstance(event.value, EngineError):
            raise event.value

    def _steer(self) -> None:
        """Give the cores to those that have counted least, and tell the listener."""
        tickets = sorted(self._running, key=lambda ticket: self._running[ticket].work // _SLICE_WORK)
        self._pool.favour(tickets)
        if self._listener and self._running:
            shown = next(iter(self._running.values()))
            self._listener(Progress(time.monotonic() - self._began, shown.name, *shown.doing, self.best_ands))

    def _stop(self, ticket: int) -> None:
        self._pool.stop(ticket)
        _clock(self._running.pop(ticket))

    def _record(self, runner: _Runner | None) -> None:
        for phase, seconds in runner.seconds.items() if runner else ():
            self.seconds[_PHASE_OF.get(phase, "extract")] += seconds


_PHASE_OF = {
    "start": "prepare",
    "guess": "region",
    "region": "region",
    "attack": "region",
    "minimize": "minimize",
    "prove": "prove",
}


def _rank(runner: _Runner) -> tuple[int, int]:
    return runner.work, runner.place


def _elapsed(runner: _Runner) -> float:
    return sum(runner.seconds.values())


def _clock(runner: _Runner) -> None:
    began, runner.since = runner.since, time.monotonic()
    runner.seconds[runner.doing[0]] += runner.since - began
