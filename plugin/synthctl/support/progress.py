"""Progress on long runs: a live line on a terminal, and plain, rare lines in a log."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TextIO

from synthctl_engine.toolkit import Listener, Progress

_CLEAR_LINE = "\r\x1b[K"


def describe(progress: Progress) -> str:
    parts = [progress.phase, progress.detail]
    if progress.best_ands is not None:
        parts.append(f"best so far {progress.best_ands} gates")
    strategy = f" ({progress.strategy})" if progress.strategy else ""
    return f"[{progress.seconds:.0f} s] {', '.join(filter(None, parts))}{strategy}"


class LogLines:
    """The gap between lines grows with the run, so that a long one does not flood the log."""

    def __init__(self, log: Callable[[str], None]) -> None:
        self._log = log
        self._due = 5.0

    def __call__(self, progress: Progress) -> None:
        if progress.seconds >= self._due:
            self._due = progress.seconds + min(max(progress.seconds / 4, 5), 60)
            self._log(describe(progress))


class LiveLine:
    def __init__(self, terminal: TextIO) -> None:
        self._terminal = terminal
        self._due = 1.0
        self._shown = False

    def __call__(self, progress: Progress) -> None:
        if progress.seconds >= self._due:
            self._due, self._shown = progress.seconds + 0.1, True
            columns = os.get_terminal_size(self._terminal.fileno()).columns or 80
            self._write(_CLEAR_LINE + describe(progress)[: columns - 1])

    def clear(self) -> None:
        if self._shown:
            self._shown = False
            self._write(_CLEAR_LINE)

    def _write(self, text: str) -> None:
        self._terminal.write(text)
        self._terminal.flush()


_live_lines: list[LiveLine] = []


def make_room() -> None:
    """Clear the live line before something else is printed."""
    for line in _live_lines:
        line.clear()


@contextmanager
def display(log: Callable[[str], None] | None = None) -> Iterator[Listener]:
    """A listener that is silent on short runs. Off a terminal it writes to `log`, or standard error."""
    if sys.stderr.isatty() and os.environ.get("TERM") != "dumb":
        _live_lines.append(line := LiveLine(sys.stderr))
        try:
            yield line
        finally:
            _live_lines.pop().clear()
    else:
        yield LogLines(log or (lambda text: print(text, file=sys.stderr, flush=True)))
