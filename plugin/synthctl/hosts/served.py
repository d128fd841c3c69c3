"""The Python end of the plugin: one pass call, served by the shim over a socket. See shim.cc."""

from __future__ import annotations

import os
import signal
import sys
from contextlib import suppress

from .. import signals
from ..passes import entry
from ..support import progress
from ..support.failures import as_failure, indented, print_stopped


class YosysFailed(BaseException):
    """Yosys has met an error of its own, or is gone. All that is left is to clean up."""


class ServedHost:
    def __init__(self, socket: int) -> None:
        self._socket = socket
        self.yosys = os.getppid()
        self.command_failed = False

    def run(self, *words: str) -> None:
        self.send("run", *words)
        try:
            if self._succeeded():
                return
            signals.ignore_stop()
        except KeyboardInterrupt:
            if os.getppid() == self.yosys:
                raise
        self.command_failed = True
        raise YosysFailed

    def log(self, line: str) -> None:
        self.send("log", line)

    def warn(self, message: str) -> None:
        self.send("warn", indented(message, "Warning: "))

    def send(self, *words: str) -> None:
        progress.make_room()
        encoded = [word.encode(errors="surrogateescape").replace(b"\0", b"?") for word in words]
        data = b"\0".join([b"%d" % len(words), *encoded, b""])
        try:
            while data:
                data = data[os.write(self._socket, data) :]
        except OSError:
            signals.ignore_stop()
            raise YosysFailed from None

    def _succeeded(self) -> bool:
        with suppress(OSError):
            return os.read(self._socket, 1) == b"0"
        return False


def _outcome(host: ServedHost, command: str, words: list[str]) -> tuple[str, ...]:
    try:
        if command == "help":
            entry.show_help(host, words[0])
        else:
            entry.execute(host, command, words)
    except Exception as error:
        return "error", indented(str(as_failure(error)))
    return ("done",)


def main() -> None:
    socket, command, *words = sys.argv[1:]
    os.set_inheritable(int(socket), False)
    host = ServedHost(int(socket))
    try:
        signals.raise_on_stop()
        signals.stop_with_parent(host.yosys)
        outcome = _outcome(host, command, words)
        signals.ignore_stop()
    except (YosysFailed, KeyboardInterrupt):
        if signals.received() == signal.SIGINT or not host.command_failed:
            print_stopped(signals.received())
        outcome = ("failed",)
    with suppress(YosysFailed):
        host.send(*outcome)
    os._exit(0)  # Yosys is waiting, and freeing a large design's objects takes time.
