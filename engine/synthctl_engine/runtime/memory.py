"""The memory of workers, and of the tools that they start."""

from __future__ import annotations

import contextlib
import ctypes
import os
from pathlib import Path

_PAGES_PER_MEGABYTE = (1 << 20) / os.sysconf("SC_PAGE_SIZE")
_HEAP_BYTES = 1 << 30
"""Address space, not memory. Most searches stay within it."""
_HUGE_PAGE_BYTES = 1 << 21
"""On x86-64, and on AArch64 with 4 kB pages."""
_M_TRIM_THRESHOLD, _M_MMAP_MAX, _MADV_HUGEPAGE = -1, -4, 14
"""From glibc's malloc.h and Linux's mman.h."""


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
                    used[group] += _resident(pid) if pid == group else _unshared(pid)
                else:
                    self._strangers.add(pid)
        return used


def _resident(pid: int) -> float:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) / _PAGES_PER_MEGABYTE


def _unshared(pid: int) -> float:
    """A worker's fork has most of its pages in common with the worker, and those must count once."""
    try:
        lines = Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines()
    except OSError:  # Not every kernel has the file.
        return _resident(pid)
    return sum(int(line.split()[1]) for line in lines if line.startswith("Private_")) / 1024


def prefer_huge_pages() -> None:
    """Ask for huge pages under the C heap, where the system gives them only on request.

    BDD and SAT work is all random access, and runs about a third faster with them.
    """
    libc = ctypes.CDLL(None)
    if not hasattr(libc, "gnu_get_libc_version"):
        return
    libc.malloc.restype, libc.malloc.argtypes = ctypes.c_void_p, [ctypes.c_size_t]
    libc.madvise.argtypes, libc.free.argtypes = (
        [ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int],
        [ctypes.c_void_p],
    )
    libc.mallopt(_M_MMAP_MAX, 0)
    libc.mallopt(_M_TRIM_THRESHOLD, -1)
    # The block is never touched: it only stretches the heap, which keeps the advice once it is freed.
    if block := libc.malloc(_HEAP_BYTES):
        first = (block + 4 * _HUGE_PAGE_BYTES) & -_HUGE_PAGE_BYTES
        libc.madvise(first, _HEAP_BYTES - 5 * _HUGE_PAGE_BYTES, _MADV_HUGEPAGE)
        libc.free(block)
