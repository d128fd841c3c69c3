"""Run a command under a time and a memory limit that cover every process it starts."""

from __future__ import annotations

import os
import re
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import psutil

from . import BenchError

MEGABYTE = 1 << 20
SAMPLE_SECONDS = 0.2

interrupted = threading.Event()
"""Once set, every command is ended and its `run` raises KeyboardInterrupt, in whichever thread."""


@dataclass(frozen=True)
class Limits:
    seconds: float
    megabytes: int


@dataclass(frozen=True)
class Ended:
    status: int
    seconds: float
    cpu_seconds: float
    """Of the command and the descendants that it waited for."""
    megabytes: int
    """The largest sampled sum of resident memory; at least the peak of the largest process."""
    exceeded: str | None
    stdout: str
    stderr: str

    @property
    def last_words(self) -> str:
        """The last message, with its indented lines."""
        message = re.split(r"\n(?=\S)", self.stderr.strip() or self.stdout.strip())[-1]
        return " ".join(message.split()) or f"exit status {self.status}"


class _Tree:
    """A process and its descendants. They are remembered, since an orphan can no longer be traced."""

    def __init__(self, pid: int) -> None:
        self._root = psutil.Process(pid)
        self._members = {self._root}

    def _refresh(self) -> None:
        with suppress(psutil.Error):
            self._members.update(self._root.children(recursive=True))
        self._members = {member for member in self._members if member.is_running()}

    def resident_bytes(self) -> int:
        self._refresh()
        total = 0
        for member in self._members:
            with suppress(psutil.Error):
                total += member.memory_info().rss
        return total

    def kill(self) -> None:
        self._refresh()
        with suppress(ProcessLookupError):
            os.killpg(self._root.pid, signal.SIGKILL)
        for member in self._members:
            with suppress(psutil.Error):
                member.kill()


class _Waiter(threading.Thread):
    """Notes the moment of the exit, which polling would round up."""

    def __init__(self, process: subprocess.Popen[bytes]) -> None:
        super().__init__(daemon=True)
        self._process = process
        self.start()

    def run(self) -> None:
        _, status, self.usage = os.wait4(self._process.pid, 0)
        self.ended = time.monotonic()
        self.status = self._process.returncode = os.waitstatus_to_exitcode(status)


def _watch(tree: _Tree, waiter: _Waiter, deadline: float, ceiling: int) -> int:
    """Wait for the exit or a limit, and return the peak memory."""
    peak = 0
    while waiter.is_alive() and peak <= ceiling and (left := deadline - time.monotonic()) > 0:
        if interrupted.is_set():
            raise KeyboardInterrupt
        peak = max(peak, tree.resident_bytes())
        waiter.join(min(left, SAMPLE_SECONDS))
    return peak


def _text(stream: IO[bytes]) -> str:
    stream.seek(0)
    return stream.read().decode(errors="replace")


def run(command: Sequence[str], limits: Limits, folder: Path | None = None) -> Ended:
    ceiling = limits.megabytes * MEGABYTE
    with (
        tempfile.TemporaryFile() as out,
        tempfile.TemporaryFile() as err,
        tempfile.TemporaryDirectory(prefix="bench-", ignore_cleanup_errors=True) as scratch,
    ):
        began = time.monotonic()
        try:
            process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=err,
                cwd=folder,
                env={**os.environ, "TMPDIR": scratch},  # A killed command cannot tidy up.
                start_new_session=True,
            )
        except OSError as fault:
            raise BenchError(f"cannot run {command[0]}: {fault.strerror}") from None
        tree = _Tree(process.pid)
        waiter = _Waiter(process)
        try:
            peak = _watch(tree, waiter, began + limits.seconds, ceiling)
        finally:
            tree.kill()
            waiter.join()
        seconds = waiter.ended - began
        peak = max(peak, waiter.usage.ru_maxrss * 1024)
        exceeded = "memory" if peak > ceiling else "timeout" if seconds >= limits.seconds else None
        cpu_seconds = waiter.usage.ru_utime + waiter.usage.ru_stime
        return Ended(waiter.status, seconds, cpu_seconds, peak // MEGABYTE, exceeded, _text(out), _text(err))
