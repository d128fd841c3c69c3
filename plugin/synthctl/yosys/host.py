"""What the passes need from the Yosys that they run in: the plugin shim, or pyosys."""

from __future__ import annotations

from typing import Protocol


class Host(Protocol):
    """A pass fails by raising an error, which its host turns into a Yosys error."""

    def run(self, *words: str) -> None:
        """Run one Yosys command. Each word arrives as one argument, whatever characters it holds.

        If the command fails, Yosys ends, or in its interactive shell this raises a BaseException.
        """

    def log(self, line: str) -> None: ...

    def warn(self, message: str) -> None: ...
