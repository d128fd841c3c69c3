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


def modules(host: Host, scratch: Path, *selection: str) -> list[str]:
    """Those of which anything is selected, named as `ls` names them."""
    lines = said(host, scratch, "ls", *selection).split("\n")
    return sorted(line.strip().removesuffix("*") for line in lines if line.startswith("  "))
