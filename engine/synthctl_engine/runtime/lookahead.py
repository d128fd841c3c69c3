"""Starts jobs before it is sure that they are needed, on the cores that the others leave idle."""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping
from dataclasses import replace
from itertools import chain

from .pool import Event, Job, Pool


class Lookahead:
    """A pool that holds back the events of a job that was started early, until it is started in earnest."""

    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._early: dict[str, int] = {}
        self._held: dict[int, list[Event]] = {}
        self._released: deque[Event] = deque()

    @property
    def holds_offer(self) -> bool:
        return any(event.kind == "offer" for event in chain(self._released, *self._held.values()))

    @property
    def has_backlog(self) -> bool:
        """Events from before a job was started in earnest are yet to be read."""
        return bool(self._released)

    def expect(self, jobs: Mapping[str, Job]) -> None:
        """Start these early, by name, in place of any others."""
        for ticket in self._early.values():
            self._pool.stop(ticket)
        self._early = {name: self._pool.start(job) for name, job in jobs.items()}
        self._held = {ticket: [] for ticket in self._early.values()}

    def start(self, name: str, job: Job) -> int:
        if name not in self._early:
            return self._pool.start(job)
        ticket = self._early.pop(name)
        events = self._held.pop(ticket)
        if events and events[-1].kind == "memory":  # The jobs that it shared the limit with have ended.
            ticket = self._pool.start(job)
            events = [replace(event, ticket=ticket) for event in events if event.kind == "offer"]
        self._released += events
        return ticket

    def stop(self, ticket: int) -> None:
        self._released = deque(event for event in self._released if event.ticket != ticket)
        self._pool.stop(ticket)

    def favour(self, tickets: list[int]) -> None:
        self._pool.favour(tickets, spare=[*self._early.values()])

    def next_event(self, timeout: float) -> Event | None:
        if self._released:
            return self._released.popleft()
        event = self._pool.next_event(timeout)
        if event and event.ticket in self._held:
            self._held[event.ticket].append(event)
            return None
        return event
