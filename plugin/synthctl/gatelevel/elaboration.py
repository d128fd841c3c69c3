"""Reads each side of a proof with Yosys, and flattens it. No pass here may resolve an x or a short."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path

from .. import diagnostics
from ..frontend.read import read_alone
from ..frontend.sources import Sources, yosys_name_line
from ..mapping.library import Library
from ..netlist.nets import Netlist
from ..netlist.reader import parse
from ..netlist.rtlil import FIRST_WIRE_BIT, Module, plain
from ..support import files
from ..support.options import ReadOptions
from ..support.text import read_text
from ..yosys import queries
from ..yosys.host import Host
from ..yosys.scratch import clear
from .bench import Bench

_CHECK = "\\synthctl_check"
_FLATTEN = (
    "setattr -mod -unset keep_hierarchy =*",
    "setattr -unset keep_hierarchy =*",
    "proc -noopt",
    "flatten -wb",
    "memory_unpack t:$mem t:$mem_v2",
)
_ARITHMETIC = re.compile(
    r"\$(add|sub|neg|mul|div|mod|lt|le|gt|ge|eq|ne|s?sh[lr]|shiftx?|reduce_\w+|logic_\w+)"
)
_IDENTIFIER = re.compile(r"\\(\S+)|([A-Za-z_][\w$]*)")
_PRIMITIVE = re.compile(r"^[ \t]*primitive\s+\S+\s*\(", re.MULTILINE)
_OF_YOSYS = "+/"
"""Starts the name of a file that comes with Yosys."""


class Elaboration:
    """It empties the host's design, which must be a scratch one."""

    def __init__(self, host: Host, scratch: Path) -> None:
        self._host, self._scratch = host, scratch

    def netlist(self, name: str, verilog: Sequence[str], library: Library | None) -> Netlist:
        host, own = self._host, [path for path in verilog if not path.startswith(_OF_YOSYS)]
        words = {word for path in own for word in _words(path)} - {name}
        used = [cell for each, cell in library.cells.items() if each in words] if library else []
        cells = self._written("cells.lib", library.text(used)) if library and used else None
        clear(host)
        if cells:
            host.run("read_liberty", "-ignore_miss_func", cells)
        sources = Sources(self._scratch, [], yosys_name_line)
        for path in own:
            host.run("read_verilog", "-defer", *["-sv"] * path.endswith(".sv"), sources.readable(path))
        if f"$abstract\\{name}" not in queries.modules(host, self._scratch, "=*"):
            raise diagnostics.netlist_lacks_module(name)
        host.run("hierarchy", "-purge_lib", "-top", f"\\{name}")
        if self._has("=m:*", "=w:$mem2reg_*"):
            self._read_with_arrays(name, own, cells)
        else:  # A register's initial value is still a process here. The attribute means nothing to a cell.
            host.run("setattr", "-unset", "init", "=w:*")
        for path in verilog:
            if path not in own:
                # Both silence a warning about its tristate cells, used or not. Each serves one version.
                host.run("logger", "-nowarn", f"tri-state.*{re.escape(Path(path).name)}")
                host.run("tee", "-q", "read_verilog", "-defer", path)
                host.run("hierarchy", "-purge_lib", "-top", f"\\{name}")
        return self._flattened(f"\\{name}")

    def _read_with_arrays(self, name: str, verilog: list[str], cells: str | None) -> None:
        """By the monitor's front end. In `read_verilog`, an index out of range may wrap around."""
        if self._has("=a:init"):
            raise diagnostics.netlist_not_provable("it has both arrays and 'init' attributes")
        clear(self._host)
        if cells:
            self._host.run("read_liberty", "-ignore_miss_func", cells)
            self._host.run("write_verilog", "-noattr", models := str(self._scratch / "cells.v"))
            verilog = [*verilog, models]
            clear(self._host)
        read_alone(self._host, ReadOptions(files=tuple(verilog), top=name))

    def _has(self, *selection: str) -> bool:
        return bool(queries.modules(self._host, self._scratch, *selection))

    def check(self, bench: Bench) -> Netlist:
        """The monitor, with the netlist as a black box."""
        clear(self._host)
        if bench.rtlil:
            self._host.run("read_rtlil", self._written("monitor.il", bench.rtlil))
        self._host.run("read_verilog", "-defer", self._written("bench.v", bench.verilog))
        self._host.run("hierarchy", "-purge_lib", "-top", _CHECK)
        return self._flattened(_CHECK)

    def check_in_gates(self, check: Netlist) -> Netlist | None:
        """The same with Yosys's own gates for its arithmetic, if it has any. This resolves some x."""
        if not (kinds := {cell.type for cell in check.module.cells if _ARITHMETIC.fullmatch(cell.type)}):
            return None
        self._host.run("select", *(f"t:{kind}" for kind in sorted(kinds)))
        self._host.run("techmap")
        self._host.run("select", "-clear")
        return self._dumped(_CHECK)

    def _flattened(self, top: str) -> Netlist:
        for command in _FLATTEN:
            self._host.run(*command.split())
        return self._dumped(top)

    def _dumped(self, top: str) -> Netlist:
        modules = parse(queries.rtlil(self._host, self._scratch))
        return Netlist(modules[top], modules)

    def _written(self, name: str, text: str) -> str:
        files.write_atomically(self._scratch / name, text)
        return str(self._scratch / name)


def _words(path: str) -> set[str]:
    text = read_text(path)
    if found := _PRIMITIVE.search(text):
        line = text.count("\n", 0, found.start()) + 1
        raise diagnostics.primitive_in_models(f"{path}:{line}")
    return {a or b for a, b in _IDENTIFIER.findall(text)}


def require_sound_wiring(netlist: Netlist, macros: Collection[str]) -> None:
    """A short is a fault wherever it is, and a cell with no model could hide one."""
    for cell in netlist.module.cells:
        if netlist.is_black_box(cell) and cell.type not in netlist.others and plain(cell.type) not in macros:
            raise diagnostics.netlist_not_provable(f"there is no model of the cell type '{plain(cell.type)}'")
    for bit in (*netlist.clashes, *_driven_twice(netlist, netlist.module)):
        raise diagnostics.netlist_not_provable(f"'{netlist.bit_name(bit)}' has several drivers")


def _driven_twice(netlist: Netlist, module: Module) -> list[int]:
    """Yosys takes an assignment for a wire, so a second driver would also drive the first one's source."""
    driven = [bit for left, _ in module.connections for bit in left]
    driven += [bit for port in module.ports if port.direction == "input" for bit in port.bits]
    for cell in module.cells:
        driven += [bit for port in netlist.outputs(cell) for bit in cell.ports.get(port, ())]
    return [bit for bit, count in Counter(driven).items() if count > 1 and bit >= FIRST_WIRE_BIT]
