"""Borrows the host's design for work that must leave no trace in it.

`design -push` would do that too, but it forgets the macros and packages that the script has read so far.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from .host import Host

_BACKUP = "synthctl_backup"


@contextmanager
def undone(host: Host) -> Iterator[None]:
    """After the block, the modules are as they were before it. Blocks do not nest."""
    host.run("design", "-save", _BACKUP)
    try:
        yield
    finally:
        host.run("delete", "=*")
        host.run("design", "-copy-from", _BACKUP, "=*")
        host.run("design", "-delete", _BACKUP)
