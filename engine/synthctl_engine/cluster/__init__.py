"""Runs jobs as tasks on a Dask cluster.

A task only watches: the job runs in a process of its own, which the task ends once Dask cancels it.
Events come back through a queue on the scheduler. When a worker dies, Dask runs its tasks again
elsewhere; jobs are deterministic, so the pool just skips the events that it has already passed on.
"""

from __future__ import annotations

import contextlib
import logging
import os
import pickle
import subprocess
import sys
import time
import uuid
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from importlib import metadata
from typing import IO, Any, cast

from ..errors import EngineError, MissingTool, WorkerFailed
from ..runtime.pool import Event, Job
from . import relay

_LAYOUT = 2
"""Jobs and events are pickled by module path, so this goes up whenever one of their classes moves."""
CONNECT_SECONDS = 3
"""A scheduler that is up answers well within this."""
_POLL_SECONDS = 0.5
"""Between checks for tasks that died without a word."""


def connect(address: str) -> Any:
    """A `distributed.Client` for the scheduler at `address`."""
    try:
        import distributed
    except ImportError:
        raise MissingTool(
            "-cluster needs the Python package 'distributed'.\n"
            "Install synthctl with its extra 'cluster', or leave -cluster out."
        ) from None
    # Dask logs its failures with tracebacks; we report each once, in words.
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    try:
        if not address.strip():
            raise ValueError("the address is empty")
        return cast(Any, distributed).Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as fault:
        why = f"none answered within {CONNECT_SECONDS} s" if isinstance(fault, OSError) else str(fault)
        raise WorkerFailed(
            f"No Dask scheduler was reached at '{address}': {why}.\n"
            "Check the address, which looks like tcp://HOST:8786, or leave -cluster out."
        ) from None


@dataclass
class _Task:
    future: Any
    offers: int = 0
    work: int = 0


class ClusterPool:
    """Every started job runs at once, each within `memory` megabytes."""

    def __init__(self, address: str, memory: int | None = None) -> None:
        self._address, self._memory = address, memory
        self._client = connect(address)
        self._tasks: dict[int, _Task] = {}
        self._events: deque[Event] = deque()
        self._tickets = 0
        import distributed

        with self._talking():
            self._queue = cast(Any, distributed).Queue(f"synthctl-{uuid.uuid4().hex}", client=self._client)

    def __enter__(self) -> ClusterPool:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def start(self, job: Job) -> int:
        self._tickets += 1
        order = (pickle.dumps((job, self._memory)), _version(), self._queue.name)
        with self._talking():
            future = self._client.submit(
                _watch, self._tickets, *order, key=f"synthctl-{uuid.uuid4().hex}", **self._placement()
            )
        self._tasks[self._tickets] = _Task(future)
        return self._tickets

    def stop(self, ticket: int) -> None:
        self._events = deque(event for event in self._events if event.ticket != ticket)
        if task := self._tasks.pop(ticket, None):
            task.future.release()

    def favour(self, tickets: list[int], spare: Sequence[int] = ()) -> None:
        """The cluster is taken to have a core for every job."""

    def close(self) -> None:
        for ticket in list(self._tasks):
            self.stop(ticket)
        with contextlib.suppress(Exception):  # A scheduler that is gone has nothing to release.
            self._queue.close()
        with contextlib.suppress(Exception):
            self._client.close(timeout=CONNECT_SECONDS)

    def next_event(self, timeout: float) -> Event | None:
        deadline = time.monotonic() + timeout
        while not self._events:
            remaining = max(deadline - time.monotonic(), 0)
            with self._talking():
                self._receive(min(remaining, _POLL_SECONDS))
            if not remaining:
                break
        return self._events.popleft() if self._events else None

    def _placement(self) -> dict[str, Any]:
        """Dask takes a worker whose tasks only watch to be idle, so choose the least busy one."""
        threads, running = self._client.nthreads(), self._client.processing()
        if not threads:
            return {}
        chosen = min(sorted(threads), key=lambda name: len(running.get(name, ())) / threads[name])
        return {"workers": [chosen], "allow_other_workers": True}

    def _receive(self, timeout: float) -> None:
        try:
            message = self._queue.get(timeout=max(timeout, 0.001))
        except TimeoutError:
            self._notice_failures()
            return
        offers_before, event = pickle.loads(message)
        task = self._tasks.get(event.ticket)
        if task is None:
            return
        if relay.is_last(event):
            self._tasks.pop(event.ticket).future.release()
        elif offers_before < task.offers or event.work < task.work:
            return
        task.offers += event.kind == "offer"
        task.work = event.work
        self._events.append(event)

    def _notice_failures(self) -> None:
        for ticket, task in list(self._tasks.items()):
            if task.future.status == "cancelled":
                raise OSError("it cancelled a task")
            if task.future.status == "error":
                del self._tasks[ticket]
                self._events.append(Event(ticket, "failed", task.work, _failure(task.future.exception())))

    @contextlib.contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            yield
        except Exception as fault:  # Dask has no common class for a lost connection.
            raise WorkerFailed(
                f"The Dask scheduler at '{self._address}' was lost: {fault}.\n"
                "Start it again, or leave -cluster out."
            ) from None


def _version() -> str:
    return f"{metadata.version('synthctl')} (layout {_LAYOUT})"


def _failure(fault: BaseException) -> EngineError:
    if isinstance(fault, EngineError):
        return fault
    return WorkerFailed(
        f"A task failed on the cluster: {type(fault).__name__}: {fault}\n"
        "The scheduler and every worker need this version of synthctl installed."
    )


def _watch(ticket: int, order: bytes, version: str, queue_name: str) -> None:
    """The task, on a worker: pass the job's events on until it ends or is cancelled."""
    import distributed

    dask = cast(Any, distributed)
    if (installed := _version()) != version:
        raise WorkerFailed(
            f"A Dask worker has synthctl {installed}, but this is {version}.\n"
            "Install the same version on both."
        )
    state = dask.get_worker().state.tasks[dask.get_worker().get_current_task()]
    dask.secede()  # Give the thread back, so that every job makes progress.
    queue = dask.Queue(queue_name, client=dask.get_client())
    with contextlib.closing(queue), _relay(order) as events:
        offers, phase, sent = 0, None, 0.0
        while state.state != "cancelled":
            event: Event | None = pickle.load(events)
            if event is None:
                continue
            if event.kind == "progress":
                previous, phase = phase, cast(tuple[str, str], event.value)[0]
                if phase == previous and time.monotonic() < sent + relay.BEAT_SECONDS:
                    continue
            queue.put(pickle.dumps((offers, replace(event, ticket=ticket))))
            offers, sent = offers + (event.kind == "offer"), time.monotonic()
            if relay.is_last(event):
                return


@contextlib.contextmanager
def _relay(order: bytes) -> Iterator[IO[bytes]]:
    command = [sys.executable, "-m", relay.__name__]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    pipe = subprocess.PIPE
    with subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=environment
    ) as child:
        assert child.stdin and child.stdout
        try:
            child.stdin.write(order)
            child.stdin.flush()
            yield child.stdout
        except (EOFError, BrokenPipeError):
            raise WorkerFailed(
                "A job's process on a Dask worker ended without an answer.\n"
                "If the worker ran out of memory, set -memory."
            ) from None
