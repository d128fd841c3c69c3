"""The host's side of the pass: which module is meant, its flattened netlist, and its replacement.

Yosys flattens in place, so the design is saved first and put back at once.
"""

from __future__ import annotations

import os
import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

from .. import diagnostics
from ..netlist.high_impedance import may_have_lost_z, restore_z
from ..netlist.nets import Netlist
from ..netlist.reader import parse
from ..netlist.rtlil import Module, escaped, is_set, plain, shown
from ..netlist.source import line_of, source_ranges
from ..support import files
from . import queries
from .host import Host
from .scratch import undone

FLATTEN = (
    "setattr -mod -unset keep_hierarchy",
    "setattr -unset keep_hierarchy",
    "proc -noopt",
    "flatten",
    "memory_unpack t:$mem t:$mem_v2",
)
"""None of these resolves an x, as `opt_expr` and `techmap` do."""
_SELECTION = "synthctl_selection"
_TARGET = "synthctl_target"
_INSTANCE = re.compile(r"^((?:  attribute .*\n)*)  cell (\S+) (\S+)(\n    parameter )?", re.MULTILINE)
_LIBRARY_INSTANCES = re.compile(r"attribute \\library_src (.*)")
_EDGE = re.compile(r"^ +sync (?:pos|neg)edge ", re.MULTILINE)
_PAST = re.compile(r"^ +update \$past\$(\S*:\d+)\$", re.MULTILINE)
_ENCODED_BYTE = re.compile(rb"\$([0-9a-f]{2})")


class _Instance(NamedTuple):
    module: str
    name: str
    src: list[str]
    has_parameters: bool
    is_ghost: bool


class Workspace:
    def __init__(self, host: Host, folder: Path) -> None:
        self._host, self._folder = host, folder
        self._modules = partial(queries.modules, host, folder)
        self.module = self._chosen()
        uses = [each for each in self._instances() if each.module == escaped(self.module)]
        for use in uses:
            if use.has_parameters:
                where = line_of(use.src[0]) if use.src else ""
                raise diagnostics.instance_with_parameters(where, plain(use.name), self.module)
        self.has_parent = bool(uses)
        self.replacement: Path | None = None

    def _chosen(self) -> str:
        chosen = self._modules(f"@{_TARGET}")
        if not chosen:
            raise diagnostics.nothing_selected()
        if len(chosen) > 1:
            tops = [name for name in self._modules("A:top") if name in chosen]
            if not tops and chosen == self._modules("*"):
                tops = self._modules(*queries.UNINSTANTIATED)
            if len(tops) != 1:
                raise diagnostics.several_modules(tops or chosen)
            chosen = tops
        if chosen[0].startswith("$abstract"):
            raise diagnostics.not_elaborated(chosen[0].removeprefix("$abstract\\"))
        return chosen[0]

    def flattened(self) -> Netlist:
        """The module with its processes and submodules turned into cells."""
        was_top = self.module in self._modules("A:top")
        with undone(self._host):
            self._host.run("hierarchy", "-purge_lib", "-top", self.module)
            instances = list(self._instances())
            around = {src for each in instances for src in each.src}
            ghosts = {src for each in instances if each.is_ghost for src in each.src}
            dump = self._flatten()
        modules = self._read(*dump)
        top = modules[escaped(self.module)]
        if not was_top:
            top.lines[top.lines.index("attribute \\top 1")] = ""
        marks = (found[1] for line in top.lines if (found := _LIBRARY_INSTANCES.fullmatch(line)))
        netlist = Netlist(top, modules, around.union(*(source_ranges({"src": each}) for each in marks)))
        netlist.ghost_instances = ghosts
        return netlist

    def parents(self, text: str) -> list[Netlist]:
        """The modules that nothing instantiates, flattened, with `text` in the monitor's place."""
        with undone(self._host):
            self._host.run("read_rtlil", "-overwrite", str(self._written(text)))
            self._host.run("setattr", "-mod", "-unset", "top")
            self._host.run("hierarchy")
            roots = self._modules(*queries.UNINSTANTIATED)
            dump = self._flatten()
        modules = self._read(*dump)
        return [Netlist(each, modules) for name, each in modules.items() if shown(name) in roots]

    def replace_by(self, text: str) -> None:
        """RTLIL that takes the module's place if the pass succeeds."""
        self.replacement = self._written(text)

    def _flatten(self) -> tuple[str, Path | None]:
        """The RTLIL, and a file of JSON if that is needed too."""
        self._require_past_on_one_edge()
        for command in FLATTEN:
            self._host.run(*command.split())
        text = queries.rtlil(self._host, self._folder)
        if not may_have_lost_z(text):
            return text, None
        self._host.run("json", "-o", str(path := self._folder / "design.json"), "*")
        return text, path

    def _require_past_on_one_edge(self) -> None:
        """`proc` would end Yosys, with a message about its own made-up names."""
        processes = queries.dump(self._host, self._folder, "w:$past$*", "%m", "p:*", "%i")
        for process in processes.split("\n  process "):
            if len(_EDGE.findall(process)) > 1 and (past := _PAST.search(process)):
                where = _ENCODED_BYTE.sub(
                    lambda found: bytes.fromhex(found[1].decode()), os.fsencode(past[1])
                )
                raise diagnostics.past_under_reset(os.fsdecode(where))

    @staticmethod
    def _read(text: str, json_file: Path | None) -> dict[str, Module]:
        modules = parse(text)
        if json_file is not None:
            restore_z(modules, files.written_by_yosys(json_file, ending=b"}"))
        return modules

    def _written(self, text: str) -> Path:
        path = self._folder / "spliced.il"
        path.write_bytes(text.encode(errors="surrogateescape"))
        return path

    def _instances(self) -> Iterator[_Instance]:
        for found in _INSTANCE.finditer(queries.dump(self._host, self._folder, "=*", "%C")):
            attributes = dict(re.findall(r"attribute \\(\S+) (.*)", found[1]))
            is_ghost = is_set(attributes, "synthctl_ghost")
            yield _Instance(found[2], found[3], source_ranges(attributes), bool(found[4]), is_ghost)


def _active_module(host: Host, folder: Path) -> str | None:
    """The one that `cd` has entered. There, `ls` lists no modules."""
    listing = queries.said(host, folder, "ls")
    if not listing.strip() or re.search(r"^\d+ modules:$", listing, re.MULTILINE):
        return None
    return queries.said(host, folder, "select", "-list").split()[0].partition("/")[0]


@contextmanager
def workspace(host: Host, selection: Sequence[str]) -> Iterator[Workspace]:
    """After the block the design is as it was before, but for the replacement if the block succeeds."""
    with tempfile.TemporaryDirectory(prefix="synthctl-") as folder:
        host.run("select", "-set", _TARGET, *selection or ["%"])
        host.run("select", "-set", _SELECTION, "%")
        active = _active_module(host, Path(folder))
        host.run("select", "-clear")
        try:
            yield (space := Workspace(host, Path(folder)))
            if space.replacement is not None:
                host.run("read_rtlil", "-overwrite", str(space.replacement))
        finally:
            if active:
                host.run("cd", active)
            host.run("select", f"@{_SELECTION}")
            host.run("select", "-unset", _SELECTION)
            host.run("select", "-unset", _TARGET)
