"""Questions to the host, whose answers come back through a file in a scratch folder."""

from __future__ import annotations

from pathlib import Path

from ..support.files import written_by_yosys
from .host import Host

UNINSTANTIATED = ("*", "c:*", "%M", "%d")
"""Selects the modules that no other instantiates."""
_LAST_LINE = "end."


def said(host: Host, scratch: Path, *command: str) -> str:
    """The log of a command that cannot fail."""
    path = scratch / "said"
    host.run("tee", "-q", "-o", str(path), *command)
    host.run("tee", "-q", "-a", str(path), "log", _LAST_LINE)
    text = written_by_yosys(path, _LAST_LINE.encode()).decode(errors="surrogateescape")
    return text.rpartition(_LAST_LINE)[0]


def dump(host: Host, scratch: Path, *selection: str) -> str:
    """Part of the design as RTLIL."""
    return said(host, scratch, "dump", *_by_name(host, scratch), *selection)


def rtlil(host: Host, scratch: Path) -> str:
    """The whole design."""
    host.run("write_rtlil", *_by_name(host, scratch), str(path := scratch / "design.il"))
    return written_by_yosys(path, ending=b"\nend").decode(errors="surrogateescape")


def _by_name(host: Host, scratch: Path) -> list[str]:
    """From 0.71 on, Yosys prints numbers in place of names unless it gets this flag."""
    return ["-readable"] if "-readable" in said(host, scratch, "help", "dump") else []


def modules(host: Host, scratch: Path, *selection: str) -> list[str]:
    """Those of which anything is selected, named as `ls` names them."""
    lines = said(host, scratch, "ls", *selection).split("\n")
    return sorted(line.strip().removesuffix("*") for line in lines if line.startswith("  "))
