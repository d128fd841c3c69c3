"""How much memory workers, and the tools that they started, are using."""

from __future__ import annotations

import contextlib
import os
from pathlib import Path

_PAGES_PER_MEGABYTE = (1 << 20) / os.sysconf("SC_PAGE_SIZE")


class GroupMemory:
    """Resident memory by process group. Remembers strangers, so a busy machine costs little."""

    def __init__(self) -> None:
        self._strangers: set[int] = set()

    def megabytes(self, groups: set[int]) -> dict[int, float]:
        used = dict.fromkeys(groups, 0.0)
        running = {int(name) for name in os.listdir("/proc") if name.isdigit()}
        self._strangers = (self._strangers & running) - groups
        for pid in running - self._strangers:
            with contextlib.suppress(OSError, IndexError):
                if (group := os.getpgid(pid)) in used:
                    used[group] += (
                        int(Path(f"/proc/{pid}/statm").read_text().split()[1]) / _PAGES_PER_MEGABYTE
                    )
                else:
                    self._strangers.add(pid)
        return used
