"""Runs jobs in child processes, the only sure way to stop a solver that cannot be interrupted.

Each job leads a process group, which also holds the tools it starts. A keeper process kills that
group and removes the job's scratch folder as soon as the parent is gone, however the parent ended.
"""

from __future__ import annotations

import contextlib
import mmap
import os
import pickle
import select
import shutil
import signal
import tempfile
import time
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field

from ..errors import WorkerFailed
from .child import LENGTH, crash, keep, serve
from .memory import GroupMemory
from .pool import Event, Job

_MEMORY_POLL_SECONDS = 0.05
"""A solver grows by little in this time, and reading /proc costs little of it."""


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass
class _Worker:
    pid: int
    pipe: int
    keeper: int
    lifeline: int
    scratch: str
    received: bytearray = field(default_factory=bytearray)
    work: int = 0
    paused: bool = False


class LocalPool:
    """At most `jobs` of the started jobs run at a time, within `memory` megabytes together."""

    def __init__(self, jobs: int | None = None, memory: int | None = None) -> None:
        self._cores, self._memory = jobs or available_cores(), memory
        self._workers: dict[int, _Worker] = {}
        self._favoured: list[int] = []
        self._spare: Sequence[int] = ()
        self._events: deque[Event] = deque()
        self._tickets = 0
        self._memory_checked = 0.0
        self._usage = GroupMemory()
        self._has_idle_core = mmap.mmap(-1, 1)
        """One byte, which the workers see."""

    def __enter__(self) -> LocalPool:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def start(self, job: Job) -> int:
        try:
            scratch = tempfile.mkdtemp(prefix="synthctl-")
            (from_child, to_parent), (parent_gone, lifeline) = os.pipe(), os.pipe()
            if not (pid := os.fork()):
                serve(job, to_parent, scratch, self._has_idle_core)
            with contextlib.suppress(OSError):  # Whichever side comes first makes the group.
                os.setpgid(pid, pid)
            if not (keeper := os.fork()):
                keep(pid, parent_gone, scratch)
        except OSError as fault:
            raise WorkerFailed(
                f"A worker could not be started: {fault.strerror}.\n"
                "Check that TMPDIR is writable and has room, and that memory is free."
            ) from None
        os.close(to_parent)
        os.close(parent_gone)
        self._tickets += 1
        self._workers[self._tickets] = _Worker(pid, from_child, keeper, lifeline, scratch)
        self._favoured = [*self._favoured, self._tickets]
        self._share_cores()
        return self._tickets

    def stop(self, ticket: int) -> None:
        self._events = deque(event for event in self._events if event.ticket != ticket)
        self._end(ticket)

    def favour(self, tickets: list[int], spare: Sequence[int] = ()) -> None:
        self._favoured, self._spare = [*tickets, *spare], spare
        self._share_cores()

    def close(self) -> None:
        for ticket in list(self._workers):
            self.stop(ticket)

    def next_event(self, timeout: float) -> Event | None:
        deadline = time.monotonic() + timeout
        # A kill for memory is told at once, before other news can change whether its job was spare.
        while not self._events and not self._enforce_memory():
            remaining = max(deadline - time.monotonic(), 0)
            self._receive(min(remaining, _MEMORY_POLL_SECONDS if self._memory else 3600))
            if not remaining:
                break
        return self._events.popleft() if self._events else None

    def _receive(self, timeout: float) -> None:
        poller, tickets = select.poll(), {worker.pipe: ticket for ticket, worker in self._workers.items()}
        for pipe in tickets:
            poller.register(pipe, select.POLLIN)
        for pipe, _ in poller.poll(1000 * timeout):
            if data := os.read(pipe, 1 << 20):
                self._unpack(tickets[pipe], data)
            else:
                work = self._workers[tickets[pipe]].work
                self._events.append(Event(tickets[pipe], "failed", work, crash(self._end(tickets[pipe]))))

    def _unpack(self, ticket: int, data: bytes) -> None:
        worker = self._workers[ticket]
        worker.received += data
        while len(worker.received) >= LENGTH.size:
            end = LENGTH.size + LENGTH.unpack_from(worker.received)[0]
            if len(worker.received) < end:
                return
            kind, worker.work, value = pickle.loads(worker.received[LENGTH.size : end])
            del worker.received[:end]
            self._events.append(Event(ticket, kind, worker.work, value))
            if kind not in ("progress", "offer"):
                self._end(ticket)

    def _end(self, ticket: int) -> int:
        """Kill a job's group, and return the wait status of its leader."""
        worker = self._workers.pop(ticket, None)
        if worker is None:
            return 0
        _signal(worker, signal.SIGKILL)
        status = 0
        with contextlib.suppress(ChildProcessError, ProcessLookupError):  # The host may ignore SIGCHLD.
            os.kill(worker.keeper, signal.SIGKILL)
            os.waitpid(worker.keeper, 0)
            status = os.waitpid(worker.pid, 0)[1]
        os.close(worker.pipe)
        os.close(worker.lifeline)
        shutil.rmtree(worker.scratch, ignore_errors=True)
        self._share_cores()
        return status

    def _share_cores(self) -> None:
        self._favoured = [ticket for ticket in self._favoured if ticket in self._workers]
        self._has_idle_core[0] = len(self._favoured) < self._cores
        for ticket, worker in self._workers.items():
            if worker.paused == (ticket in self._favoured[: self._cores]):
                worker.paused = not worker.paused
                _signal(worker, signal.SIGSTOP if worker.paused else signal.SIGCONT)

    def _enforce_memory(self) -> bool:
        """Whether a job had to go."""
        if not self._memory or time.monotonic() < self._memory_checked + _MEMORY_POLL_SECONDS:
            return False
        self._memory_checked = time.monotonic()
        by_group = self._usage.megabytes({worker.pid for worker in self._workers.values()})
        used = {ticket: by_group[worker.pid] for ticket, worker in self._workers.items()}
        if sum(used.values()) <= self._memory:
            return False
        victim = max(used, key=lambda ticket: (ticket in self._spare, used[ticket]))
        self._events.append(Event(victim, "memory", self._workers[victim].work))
        self._end(victim)
        return True


def _signal(worker: _Worker, number: int) -> None:
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.killpg(worker.pid, number)
