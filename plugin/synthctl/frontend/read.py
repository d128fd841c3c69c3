"""The reading half of `read_synthctl`: read the files, pick the monitor, and spare what was there before."""

from __future__ import annotations

import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .. import diagnostics
from ..support.files import flows_folder
from ..support.options import ReadOptions
from ..yosys import queries
from ..yosys.host import Host
from .sources import BIND_MACRO, Sources, standard_name_line, yosys_name_line

_BACKUP = "synthctl_before_reading"
_WITH_CONTROLS = ("a:synthctl_control", "w:controllable_*", "%u", "%m")


@contextmanager
def monitor_read(host: Host, options: ReadOptions) -> Iterator[None]:
    """Inside the block, the monitor is the top module. If the block fails, the reading is undone."""
    if not options.files:
        raise diagnostics.no_files()
    with tempfile.TemporaryDirectory(prefix="synthctl-") as folder:
        scratch = Path(folder)
        host.run("design", "-save", _BACKUP)
        try:
            host.run("select", "-clear")
            earlier = _modules(host, scratch)
            (_read_with_slang if options.slang else _read_verilog)(host, options, scratch)
            top = _pick_top(host, options, scratch, earlier)
            is_part = bool(earlier) and _belongs_to_larger_design(host, scratch, top, earlier)
            host.run("hierarchy", "-top", f"\\{top}")
            yield
            host.run("hierarchy", "-top", f"\\{top}")
            if is_part:
                host.run("setattr", "-mod", "-unset", "top")
            if earlier:
                host.run("design", "-copy-from", _BACKUP, "=*")
        except BaseException:
            host.run("design", "-load", _BACKUP)
            raise
        finally:
            host.run("design", "-delete", _BACKUP)


def _include_folders(options: ReadOptions) -> list[str]:
    return [*options.includes, str(flows_folder())]


def _read_verilog(host: Host, options: ReadOptions, scratch: Path) -> None:
    folders = _include_folders(options)
    sources = Sources(scratch, folders, yosys_name_line)
    flags = [*(f"-I{folder}" for folder in folders), *(f"-D{define}" for define in options.defines)]
    for path in options.files:
        readable = sources.readable(path)
        host.run("read_verilog", "-formal", *["-sv"] * (not sources.is_plain_verilog(path)), *flags, readable)
    if sources.binds:
        macros = queries.said(host, scratch, "verilog_defines", "-list")
        host.run("verilog_defines", f"-U{BIND_MACRO}")
        if found := re.search(rf"{BIND_MACRO}\s+(\d+)", macros):
            raise diagnostics.bind_is_ignored(sources.binds[int(found[1])])


def _read_with_slang(host: Host, options: ReadOptions, scratch: Path) -> None:
    if "read_slang [" not in queries.said(host, scratch, "help", "read_slang"):
        raise diagnostics.no_slang()
    folders = _include_folders(options)
    sources = Sources(scratch, folders, standard_name_line)
    readable = [sources.readable(path) for path in options.files]
    sources.require_whole_ports_marked()
    # A copy has left its folder, so includes that only slang can name need to be pointed back.
    folders += [os.path.dirname(path) or "." for path in options.files if path not in readable]
    flags = [word for folder in folders for word in ("-I", folder)]
    flags += [word for define in ("FORMAL", *options.defines) for word in ("-D", define)]
    flags += ["--top", options.top] if options.top else []
    # As with read_verilog -formal, properties under `ifndef SYNTHESIS must count.
    host.run("read_slang", "--single-unit", "--no-synthesis-define", "-j", "1", *flags, *readable)


def _pick_top(host: Host, options: ReadOptions, scratch: Path, earlier: list[str]) -> str:
    candidates = [name for name in _modules(host, scratch) if name not in earlier]
    if options.top is not None:
        if options.top.removeprefix("\\") not in candidates:
            raise diagnostics.no_such_top(options.top, candidates)
        return options.top.removeprefix("\\")
    if not candidates:
        raise diagnostics.no_module(options.files)
    # Instances in the earlier design do not count: the monitor may be a part of it.
    own_roots = ("*", "c:*", *(word for name in earlier for word in (name, "%d")), "%M", "%d")
    for clue in (("A:top",), own_roots, None):
        if len(candidates) > 1:
            fitting = _modules(host, scratch, *clue) if clue else _above_controls(host, scratch)
            candidates = [name for name in candidates if name in fitting] or candidates
    if len(candidates) > 1:
        raise diagnostics.several_tops(candidates)
    return candidates[0]


def _above_controls(host: Host, scratch: Path) -> list[str]:
    """The modules that have a control in or below them."""
    found: list[str] = []
    selection = list(_WITH_CONTROLS)
    while new := [name for name in _modules(host, scratch, *selection) if name not in found]:
        found += new
        selection += "%C", "%m"
    return found


def _belongs_to_larger_design(host: Host, scratch: Path, top: str, earlier: list[str]) -> bool:
    has_own_top = any(name in earlier for name in _modules(host, scratch, "A:top"))
    return has_own_top or top not in _modules(host, scratch, *queries.UNINSTANTIATED)


def _modules(host: Host, scratch: Path, *selection: str) -> list[str]:
    return [name.removeprefix("\\") for name in queries.modules(host, scratch, *selection)]
