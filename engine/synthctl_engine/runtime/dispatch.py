"""Runs tasks side by side, and picks among them without looking at the clock.

A race is won by the task that finishes with the least counted work. A rival is stopped once it has
counted more than that, so the winner is the same however the cores were shared.
"""

from __future__ import annotations

import sys
import time
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ..base.meter import SECOND
from ..base.options import Options
from ..base.progress import Listener, Obstacle, Progress
from ..base.trace import TraceEvent, Tracer
from ..errors import EngineError, GaveUp, WorkerFailed
from .lookahead import Lookahead
from .pool import Event, Job, Pool

_TICK_SECONDS = 0.25
"""Between looks at the clock when no worker speaks, which keeps the progress line alive."""
_SLICE_WORK = SECOND // 4
"""The lead at which a task yields its core. Less would spend the time on switching."""
_RESTING_LEAD, _LONGEST_REST = 4 * SECOND, 12 * SECOND
"""A resting task keeps some lead, so that a winner need not wait for it to count as far."""
_MOST_SILENT_SECONDS = 3
"""A rival that has counted nothing for so long may be stuck in one call, and ends a rest."""
_PHASE_OF = {
    "start": "prepare",
    "reduce": "prepare",
    "guess": "region",
    "region": "region",
    "attack": "region",
    "minimize": "minimize",
    "prove": "prove",
}
"""The report's phase for each phase of progress. All others count as extraction."""


@dataclass(frozen=True)
class Task:
    name: str
    job: Job
    weight: int = 1
    """What a unit of its work counts for, past its `head_start`."""
    head_start: int = SECOND
    label: str = ""
    """Its name in the trace, where that must tell it from a namesake."""
    reason: str = ""
    """Why it runs, for the trace."""
    allowance: int = 0
    """Work that does not count in a race. Below 0, it is a handicap."""
    rests: bool = False
    """Early in the run, it leaves even an idle core alone while it has counted far more than another."""


class Offer(NamedTuple):
    task: Task
    work: int
    value: object


@dataclass(eq=False)
class _Runner:
    place: int
    task: Task
    work: int = 0
    answered_at: tuple[int, int] | None = None
    """Its rank at its first answer in a race."""
    doing: tuple[str, str] = ("start", "")
    since: float = field(default_factory=time.monotonic)
    seconds: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))

    @property
    def rank(self) -> tuple[int, int]:
        """Weighted work, with the place to break a draw."""
        surcharge = (self.task.weight - 1) * max(self.work - self.task.head_start, 0)
        return self.work + surcharge - self.task.allowance, self.place

    @property
    def standing(self) -> tuple[int, int]:
        return self.answered_at or self.rank

    @property
    def elapsed(self) -> float:
        return sum(self.seconds.values())

    def is_resting(self, least: _Runner) -> bool:
        """While `least` has the least rank of all."""
        is_ahead = least.rank[0] < min(self.rank[0] - _RESTING_LEAD, _LONGEST_REST)
        is_heard = time.monotonic() < least.since + _MOST_SILENT_SECONDS
        return self.task.rests and not self.answered_at and is_ahead and is_heard

    def clock(self) -> None:
        began, self.since = self.since, time.monotonic()
        self.seconds[self.doing[0]] += self.since - began


class Dispatcher:
    def __init__(
        self, pool: Pool, options: Options, listener: Listener | None, tracer: Tracer | None = None
    ) -> None:
        self._pool = Lookahead(pool)
        self._options, self._listener, self._tracer = options, listener, tracer
        self._began = time.monotonic()
        self._running: dict[int, _Runner] = {}
        self.limit: Literal["timeout", "memory"] | None = None
        self.failure: EngineError | None = None
        """Why a task gave up, if one did."""
        self.obstacles: list[Obstacle] = []
        self.barren: dict[str, int] = {}
        """For each task of a race that offered nothing, the work up to which it never will."""
        self.best_ands: int | None = None
        """Of the proved controllers. Once there is one, a crash ends only its own task."""
        self.crashes: list[str] = []
        self.seconds: defaultdict[str, float] = defaultdict(float)
        """By phase, along the tasks that counted."""

    def race(
        self,
        tasks: Sequence[Task],
        is_final: Callable[[object], bool] = lambda _: False,
        hear: Callable[[object], str] = str,
        sequel: Callable[[object], Sequence[Task]] = lambda _: (),
    ) -> tuple[str, object] | None:
        """The name and the latest answer of the task that gives its first one with the least work.

        An offer is an answer. If the winner is still at work on better ones, it joins the next `compete`.
        After an answer that `is_final`, no task with an allowance can give one.
        The `sequel` of an answer is what the next `compete` will run if it wins, and may start at once.
        """
        winner: _Runner | None = None
        timed, answer = None, None
        by_clock = self._options.race
        for runner, event in self._events(tasks):
            timed = runner
            if event.kind == "offer":
                self._trace(runner, "offer", hear(event.value))
            if event.kind in ("offer", "done"):
                runner.answered_at = runner.answered_at or runner.rank
                if winner is None or winner is runner or runner.standing < winner.standing:
                    winner, answer = runner, event.value
                    self._pool.expect({each.label: each.job for each in sequel(answer) if not each.allowance})
            elif not runner.answered_at:
                self.barren[runner.task.name] = event.work if event.kind == "progress" else sys.maxsize
            for ticket, rival in list(self._running.items()):
                if (
                    winner
                    and winner is not rival
                    and (
                        by_clock
                        or rival.standing > winner.standing
                        or (rival.task.allowance > 0 and is_final(answer))
                    )
                ):
                    self._stop(ticket, "a rival finished " + ("first" if by_clock else "with less work"))
            if winner and list(self._running.values()) == [winner]:
                winner.place = -1
                break
        self._record(winner or timed)
        if winner is None:
            return None
        self._trace(winner, "win", "finished first" if by_clock else "finished with the least work")
        return winner.task.name, answer

    def follow(self, task: Task) -> object:
        """What one task returns or, if that is None or it is stopped, the last thing that it offered."""
        value, timed = None, None
        for runner, event in self._events([task]):
            timed = runner
            if event.kind in ("offer", "done") and event.value is not None:
                value = event.value
        self._record(timed)
        return value

    def compete(
        self,
        tasks: Sequence[Task],
        grace: Callable[[int, object], int],
        hear: Callable[[object], str],
        overtime: Callable[[object], int] | None = None,
    ) -> list[Offer]:
        """The offers of each task that makes its first one in time, by task and in order.

        A first offer sets a deadline for the others' first: its own work plus `grace(work, offer)`.
        So does the end of a task that has made one: its work plus `overtime(offer)`, for its last offer.
        `hear` gets each offer as it comes, and describes it for the trace.
        """
        offers: dict[int, list[Offer]] = {}
        runners: dict[int, _Runner] = {}
        deadline = (sys.maxsize, 0)
        for runner, event in self._events(tasks):
            runners[runner.place], work = runner, runner.rank[0]
            if event.kind == "offer":
                if runner.place not in offers:
                    runner.answered_at = runner.rank
                    deadline = min(deadline, (work + grace(event.work, event.value), runner.place))
                offers.setdefault(runner.place, []).append(Offer(runner.task, event.work, event.value))
                self._trace(runner, "offer", hear(event.value))
            elif event.kind != "progress" and overtime and runner.place in offers:
                deadline = min(deadline, (work + overtime(offers[runner.place][-1].value), runner.place))
            for ticket, rival in list(self._running.items()):
                is_overdue = self._options.race and rival.place not in offers and self._is_overdue(offers)
                if rival.standing > deadline or is_overdue:
                    self._stop(ticket, "no offer within the grace after a rival's first")
        # A limit can end the run before the one in time has finished; then any proved circuit counts.
        counted = [place for place in sorted(offers) if self.limit or runners[place].standing <= deadline]
        timed = (runners[place] for place in counted or runners)
        self._record(max(timed, key=lambda each: each.elapsed, default=None))
        return [offer for place in counted for offer in offers[place]]

    def declare_winner(self, offer: Offer, reason: str) -> None:
        self._trace(_Runner(0, offer.task, offer.work, doing=("prove", "")), "win", reason)

    def _is_overdue(self, offers: Collection[int]) -> bool:
        """By the clock: some task has made an offer, and none of those is still at work."""
        return bool(offers) and not any(runner.place in offers for runner in self._running.values())

    def _events(self, tasks: Sequence[Task]) -> Iterator[tuple[_Runner, Event]]:
        for place, task in enumerate(tasks):
            self._running[self._pool.start(task.label, task.job)] = started = _Runner(place, task)
            self._trace(started, "start", task.reason)
        while self._running:
            remaining = self._began + (self._options.timeout or float("inf")) - time.monotonic()
            if remaining <= 0 and not self._pool.has_backlog:
                self.limit = "timeout"
                for ticket, stuck in list(self._running.items()):
                    self.obstacles.append(Obstacle(stuck.task.name, *stuck.doing))
                    self._stop(ticket, "the time-out")
                return
            event = self._pool.next_event(min(remaining, _TICK_SECONDS))
            if event is not None and (runner := self._running.get(event.ticket)):
                self._note(runner, event)
                yield runner, event
            self._steer()

    def _note(self, runner: _Runner, event: Event) -> None:
        runner.work = event.work
        runner.clock()
        if event.kind == "progress":
            assert isinstance(event.value, tuple)
            runner.doing = event.value
        elif event.kind != "offer":
            del self._running[event.ticket]
            ends = {"done": "finished", "memory": "the memory limit"}
            self._trace(runner, "stop", ends.get(event.kind) or str(event.value).partition("\n")[0])
        if event.kind == "memory":
            self.limit = self.limit or "memory"
            self.obstacles.append(Obstacle(runner.task.name, *runner.doing))
        elif isinstance(event.value, GaveUp):
            self.failure = event.value
        elif isinstance(event.value, WorkerFailed) and (self.best_ands is not None or self._pool.holds_offer):
            self.crashes.append(str(event.value).partition("\n")[0])
        elif isinstance(event.value, EngineError):
            raise event.value

    def _steer(self) -> None:
        """Give the cores to those that have counted least, and tell the listener."""
        tickets = sorted(self._running, key=lambda ticket: self._running[ticket].rank[0] // _SLICE_WORK)
        if least := min(self._running.values(), key=lambda runner: runner.rank, default=None):
            self._pool.favour([each for each in tickets if not self._running[each].is_resting(least)])
        if self._listener and self._running:
            shown, seconds = next(iter(self._running.values())), time.monotonic() - self._began
            self._listener(Progress(seconds, shown.task.name, *shown.doing, self.best_ands))

    def _stop(self, ticket: int, reason: str) -> None:
        self._pool.stop(ticket)
        runner = self._running.pop(ticket)
        runner.clock()
        self._trace(runner, "stop", reason)

    def _trace(self, runner: _Runner, event: Literal["start", "offer", "stop", "win"], reason: str) -> None:
        if self._tracer:
            member, seconds = runner.task.label or runner.task.name, time.monotonic() - self._began
            self._tracer(TraceEvent(round(seconds, 3), member, event, runner.work, runner.doing[0], reason))

    def _record(self, runner: _Runner | None) -> None:
        while runner and runner.seconds:
            phase, seconds = runner.seconds.popitem()
            self.seconds[_PHASE_OF.get(phase, "extract")] += seconds
