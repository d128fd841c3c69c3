"""How every failure becomes one message and an exit status, with no traceback."""

from __future__ import annotations

import errno
import os
import re
import signal
import sys
from contextlib import suppress

from synthctl_engine import EngineError

from .. import diagnostics
from ..diagnostics import Failure
from . import progress


def as_failure(error: Exception) -> Failure:
    if os.environ.get("SYNTHCTL_DEBUG"):
        import traceback

        traceback.print_exception(error)
    if isinstance(error, Failure):
        return error
    if isinstance(error, EngineError):
        return Failure(str(error))
    if isinstance(error, MemoryError):
        return diagnostics.out_of_memory()
    if isinstance(error, OSError):
        # The user's own files are written through files.py, so these come from temporary ones.
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            return diagnostics.no_room(error.strerror)
        if "No usable temporary directory" in str(error):
            return diagnostics.no_room("No folder will take them")
        return diagnostics.system_refused(error.strerror or str(error), error.filename)
    return diagnostics.internal_error(f"{type(error).__name__}: {error}")


def indented(message: str, prefix: str = "ERROR: ") -> str:
    """`message` with its later lines aligned for a first line that follows `prefix`."""
    return re.sub(r"\n(?!\n)", "\n" + " " * len(prefix), message.rstrip())


def print_error(message: str) -> None:
    with suppress(OSError):
        start = "\r\x1b[K" if sys.stderr.isatty() and os.environ.get("TERM") != "dumb" else ""
        print(f"{start}ERROR: {indented(message)}", file=sys.stderr, flush=True)


def print_warning(message: str) -> None:
    progress.make_room()
    print(f"Warning: {indented(message, 'Warning: ')}", file=sys.stderr, flush=True)


def print_stopped(number: int | None) -> None:
    print_error(str(diagnostics.interrupted() if number == signal.SIGINT else diagnostics.terminated()))
