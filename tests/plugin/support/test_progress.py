import os
import pty
import sys

from synthctl.support import progress
from synthctl_engine.base.progress import Progress


def at(seconds, best=None):
    return Progress(seconds, "sl", "extract", "control 3 of 8", best)


def test_a_log_gets_few_plain_lines():
    lines = []
    with progress.display(lines.append) as listener:
        for tenth in range(36_000):
            listener(at(tenth / 10, 120))
    assert lines[0] == "[5 s] extract, control 3 of 8, best so far 120 gates (sl)"
    assert 60 < len(lines) < 80


def test_a_terminal_gets_one_line_that_is_cleared(monkeypatch):
    screen, device = pty.openpty()
    lines = []
    with open(device, "w") as terminal:
        monkeypatch.setattr(sys, "stderr", terminal)
        monkeypatch.setenv("TERM", "xterm")
        with progress.display(lines.append) as listener:
            for seconds in (0.5, 2, 2.01):
                listener(at(seconds))
        print(end=".", file=terminal, flush=True)
        shown = b""
        while not shown.endswith(b"."):
            shown += os.read(screen, 1000)
    os.close(screen)
    assert (shown, lines) == (b"\r\x1b[K[2 s] extract, control 3 of 8 (sl)\r\x1b[K.", [])
