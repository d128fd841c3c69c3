"""What runs in the pool's child processes: a worker, its keeper, and a helper that the worker may fork."""

from __future__ import annotations

import contextlib
import gc
import mmap
import os
import pickle
import select
import shutil
import signal
import struct
import tempfile
from collections.abc import Callable
from functools import partial
from typing import BinaryIO, Literal, NoReturn, TypeVar, cast

from ..base.meter import Meter
from ..errors import EngineError, WorkerFailed
from .memory import prefer_huge_pages
from .pool import Job

LENGTH = struct.Struct("Q")
"""Comes before each pickled (kind, work, value) on a pipe."""
_REPORT_EVERY_WORK = 20_000
"""About 20 ms, so that a loser is stopped soon after it has lost."""
_LOOK_EVERY_MILLISECONDS = 10
"""For an idle core, by a helper that waits."""

_First = TypeVar("_First")
_Second = TypeVar("_Second")


def crash(status: int) -> WorkerFailed:
    code = os.waitstatus_to_exitcode(status)
    how = f"signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"status {code}"
    return WorkerFailed(
        f"A worker process ended with {how}.\n"
        "If the machine ran out of memory, set -memory. Otherwise please report this with the monitor."
    )


class _PipeMeter(Meter):
    def __init__(self, pipe: int, has_idle_core: mmap.mmap) -> None:
        super().__init__()
        self._pipe, self._has_idle_core = os.fdopen(pipe, "wb"), has_idle_core
        self._doing = ("start", "")
        self._reported = 0

    def send(self, kind: Literal["progress", "offer", "done", "failed", "memory"], value: object) -> None:
        message = pickle.dumps((kind, self.work, value))
        self._pipe.write(LENGTH.pack(len(message)) + message)
        self._pipe.flush()
        self._reported = self.work

    def spend(self, work: int) -> None:
        super().spend(work)
        if self.work > self._reported + _REPORT_EVERY_WORK:
            self.send("progress", self._doing)

    def progress(self, phase: str, detail: str = "") -> None:
        is_new, self._doing = phase != self._doing[0], (phase, detail)
        if is_new:
            self.send("progress", self._doing)

    def offer(self, value: object) -> None:
        self.send("offer", value)

    def both(self, first: Callable[[], _First], second: Callable[[], _Second]) -> tuple[_First, _Second]:
        """`second` runs in a fork and counts after `first`, so an idle core changes nothing but the time."""
        (from_helper, to_worker), (held, release), began = os.pipe(), os.pipe(), self.work
        with open(from_helper, "rb") as messages, open(release, "wb") as hold:
            try:
                if not (helper := os.fork()):
                    hold.close()
                    self._help(second, held, to_worker)
            except OSError:
                raise MemoryError from None
            finally:
                os.close(to_worker)
                os.close(held)
            try:
                own = first()
                hold.close()
                with contextlib.suppress(EOFError):
                    return own, cast(_Second, self._relayed(messages, began))
            finally:
                os.kill(helper, signal.SIGKILL)
                status = os.waitpid(helper, 0)[1]
        raise crash(status)

    def _help(self, job: Callable[[], object], held: int, pipe: int) -> NoReturn:
        try:
            self._pipe.close()  # Its end must tell the pool of the worker's crash.
            self._pipe = os.fdopen(pipe, "wb")
            release = select.poll()
            release.register(held)
            while not self._has_idle_core[0] and not release.poll(_LOOK_EVERY_MILLISECONDS):
                pass
            self.report(job)
        finally:
            os._exit(1)

    def _relayed(self, messages: BinaryIO, counted: int) -> object:
        """Take over a helper's work past `counted`, its progress, and how it ends."""
        while len(header := messages.read(LENGTH.size)) == LENGTH.size:
            if len(message := messages.read(size := LENGTH.unpack(header)[0])) < size:
                break
            kind, work, value = pickle.loads(message)
            self.work, counted = self.work + work - counted, work
            self.spend(0)
            if kind == "done":
                return value
            if kind != "progress":
                raise MemoryError if kind == "memory" else value
            self.progress(*value)
        raise EOFError

    def report(self, job: Callable[[], object]) -> None:
        """Run a job, and send how it ends."""
        try:
            self.send("done", job())
        except EngineError as error:
            self.send("failed", error)
        except MemoryError:
            self.send("memory", None)
        except Exception as error:
            if os.environ.get("SYNTHCTL_DEBUG"):
                import traceback

                error.args = (traceback.format_exc(),)
            message = f"Internal error in a worker: {type(error).__name__}: {error}\n"
            self.send("failed", WorkerFailed(message + "Please report this with the monitor."))


def serve(job: Job, pipe: int, scratch: str, has_idle_core: mmap.mmap) -> NoReturn:
    try:
        _isolate(but=pipe)
        prefer_huge_pages()
        tempfile.tempdir = os.environ["TMPDIR"] = scratch
        meter = _PipeMeter(pipe, has_idle_core)
        meter.report(partial(job, meter))
    finally:
        os._exit(1)


def keep(group: int, parent_gone: int, scratch: str) -> NoReturn:
    try:
        _isolate(but=parent_gone)
        os.read(parent_gone, 1)
        os.killpg(group, signal.SIGKILL)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        os._exit(0)


def _isolate(but: int) -> None:
    """Let go of the parent's group, files and signal handlers; the parent does all the talking."""
    os.setpgid(0, 0)
    gc.freeze()  # Collecting the parent's objects would copy their pages, and close their files.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGCHLD):
        signal.signal(number, signal.SIG_DFL)
    signal.set_wakeup_fd(-1)
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in {0, 1, 2} - {but}:
        os.dup2(nowhere, stream)
    for other in set(map(int, os.listdir("/dev/fd"))) - {0, 1, 2, but}:
        with contextlib.suppress(OSError):
            os.close(other)
