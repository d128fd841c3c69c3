"""Turns Ctrl-C and its relatives into one exception, so that clean-up runs, and runs once."""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

STOPPING = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_PR_SET_PDEATHSIG = 1
"""From Linux's prctl.h."""
_received: list[int] = []


def received() -> int | None:
    """The signal that is stopping this process, if one is."""
    return _received[0] if _received else None


def hold() -> None:
    """Keep signals waiting until `raise_on_stop`, so that Ctrl-C during the imports leaves no traceback."""
    signal.pthread_sigmask(signal.SIG_BLOCK, STOPPING)


def raise_on_stop() -> None:
    def stop(number: int, _frame: object) -> None:
        ignore_stop()
        _received.append(number)
        raise KeyboardInterrupt

    for number in STOPPING:
        if signal.getsignal(number) != signal.SIG_IGN:  # As under nohup.
            signal.signal(number, stop)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, STOPPING)


def ignore_stop() -> None:
    for number in STOPPING:
        signal.signal(number, lambda *_: None)  # With SIG_IGN, Python reports a signal that is pending.


def die_on_stop() -> None:
    """For a process that spends its time in C++, where no Python handler runs."""
    for number in STOPPING:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, signal.SIG_DFL)


def die_by(number: int) -> NoReturn:
    """End as the signal would have, which tells a shell loop or make to stop too."""
    signal.signal(number, signal.SIG_DFL)
    os.kill(os.getpid(), number)
    os._exit(128 + number)


def stop_with_parent(parent: int) -> None:
    """Ask for SIGTERM when `parent` ends, even by SIGKILL."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGTERM), 0, 0, 0)
    if os.getppid() != parent:
        os.kill(os.getpid(), signal.SIGTERM)


@contextmanager
def postponed() -> Iterator[None]:
    before = signal.pthread_sigmask(signal.SIG_BLOCK, STOPPING)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
