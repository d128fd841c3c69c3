"""The Yosys of pyosys, with the passes registered in process.

An error in Yosys ends its process on the spot, and no Python handler runs while a pass does. So Yosys
gets a child process, and the parent cleans up, answers Ctrl-C and filters a quiet run's log.
"""

from __future__ import annotations

import ctypes
import os
import re
import signal
import sys
import tempfile
from collections.abc import Callable, Iterable
from typing import Any, NoReturn

from .. import diagnostics, signals
from ..passes import entry
from ..support import progress
from ..support.failures import as_failure, indented
from ..support.manual import PAGES

_ALERT = re.compile(rb"(\S.*:[\d.-]+: )?(?:(ERROR):|(?:Warning|error|warning): )")
_SUMMARY_MARK = "\x01"


class EmbeddedHost:
    def __init__(self, yosys: Any, design: Any, line_prefix: str = "") -> None:
        self._yosys, self._design, self._line_prefix = yosys, design, line_prefix

    def run(self, *words: str) -> None:
        self._design.run_pass([_encoded(word) for word in words])
        if words[:2] == ("design", "-delete") and hasattr(libc := ctypes.CDLL(None), "malloc_trim"):
            libc.malloc_trim(0)  # Python keeps a heap of its own, and may need what Yosys has freed.

    def run_script(self, commands: str) -> None:
        """Run text in Yosys's own syntax, as `yosys -p` does."""
        self._design.run_pass(_encoded(commands))

    def log(self, line: str) -> None:
        progress.make_room()
        self._yosys.log(_encoded("".join(f"{self._line_prefix}{each}\n" for each in line.split("\n"))))
        self._yosys.log_flush()

    def warn(self, message: str) -> None:
        progress.make_room()
        self._yosys.log_warning(_encoded(indented(message, "Warning: ") + "\n"))


Job = Callable[[EmbeddedHost], None]


def in_yosys(job: Job, quiet: bool = True, summary: bool = False) -> int:
    """Run `job` in a fresh Yosys, and return its exit status. A failure has been reported by then.

    `quiet` hides the log but for warnings and errors; `summary` also lets the job's own lines through.
    """
    with tempfile.TemporaryDirectory(prefix="synthctl-", ignore_cleanup_errors=True) as scratch:
        from_child, to_parent = os.pipe()
        parent = os.getpid()
        sys.stdout.flush()
        if not (child := os.fork()):
            _be_yosys(parent, scratch, to_parent, job, quiet, summary)
        try:
            os.close(to_parent)
            with open(from_child, "rb") as log:
                _show_alerts(log)
        except BaseException:
            os.kill(child, signal.SIGTERM)
            raise
        finally:
            status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if status == -signal.SIGPIPE:
        raise BrokenPipeError
    if status < 0:
        raise diagnostics.yosys_crashed(f"signal {-status} ({signal.strsignal(-status)})")
    return status


def _show_alerts(log: Iterable[bytes]) -> None:
    """Pass on warnings with their indented lines, the summary, and everything from an error on."""
    in_alert = has_failed = False
    for line in log:
        alert = _ALERT.match(line)
        has_failed = has_failed or bool(alert and alert[2])
        in_alert = bool(alert) or (in_alert and line.startswith(b" "))
        if has_failed or in_alert or line.startswith(_SUMMARY_MARK.encode()):
            sys.stderr.buffer.write(line.removeprefix(_SUMMARY_MARK.encode()))
            sys.stderr.buffer.flush()


def _be_yosys(parent: int, scratch: str, pipe: int, job: Job, quiet: bool, summary: bool) -> NoReturn:
    def guarded(yosys: Any, design: Any) -> None:
        try:
            job(EmbeddedHost(yosys, design, _SUMMARY_MARK if quiet and summary else ""))
        except Exception as error:
            yosys.log_flush()
            _fail(error, pipe)

    try:
        signals.die_on_stop()
        signals.stop_with_parent(parent)
        tempfile.tempdir = os.environ["TMPDIR"] = scratch
        from pyosys import libyosys as yosys

        design = yosys.yosys_get_design()
        registered = [_register(yosys, name) for name in PAGES]
        if quiet:
            registered.append(_python_pass(yosys, "synthctl_job", "", lambda *_: guarded(yosys, design)))
            design.run_pass(["tee", "-q", "-o", f"/dev/fd/{pipe}", "synthctl_job"])
        else:
            guarded(yosys, design)
        yosys.log_flush()
        _exit(0)
    except Exception as error:
        _fail(error, pipe)
    finally:
        os._exit(1)


def _fail(error: Exception, pipe: int) -> NoReturn:
    failure = as_failure(error)
    os.write(pipe, _encoded(f"ERROR: {indented(str(failure))}\n"))
    _exit(failure.status)


def _exit(status: int) -> NoReturn:
    sys.stdout.flush()
    ctypes.CDLL(None).fflush(None)
    os._exit(status)


def _register(yosys: Any, name: str) -> Any:
    def execute(args: Any, design: Any) -> None:
        yosys.log_header(design, f"Executing {name}.\n")
        yosys.log_push()
        try:
            entry.execute(EmbeddedHost(yosys, design), name, [_word(args, i) for i in range(1, len(args))])
        except Exception as error:
            yosys.log_error(_encoded(indented(str(as_failure(error))) + "\n"))
        yosys.log_pop()

    return _python_pass(yosys, name, PAGES[name].summary, execute)


def _python_pass(yosys: Any, name: str, summary: str, execute: Callable[[Any, Any], None]) -> Any:
    methods = {
        "execute": lambda _, args, design: execute(args, design),
        "help": lambda _: entry.show_help(EmbeddedHost(yosys, None), name) if name in PAGES else None,
    }
    return type(name, (yosys.Pass,), methods)(name, summary)


def _word(args: Any, index: int) -> str:
    try:
        return str(args[index])
    except UnicodeDecodeError as error:
        return error.object.decode(errors="surrogateescape")


def _encoded(text: str) -> bytes:
    return text.encode(errors="surrogateescape")
