"""The host's side of the pass: which module is meant, and a design to work on that is then thrown away.

`design -push` would do, but it forgets the macros and packages that the script has read so far.
"""

from __future__ import annotations

import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from . import asking, diagnostics, files
from .host import Host
from .netlist import rtlil
from .netlist.high_impedance import may_have_lost_z, restore_z
from .netlist.nets import Netlist
from .netlist.source import line_of, source_ranges

FLATTEN = (
    "setattr -mod -unset keep_hierarchy",
    "setattr -unset keep_hierarchy",
    "proc -noopt",
    "flatten",
    "memory_unpack t:$mem t:$mem_v2",
)
"""None of these resolves an x, as `opt_expr` and `techmap` do."""
_BACKUP = "synthctl_backup"
_SELECTION = "synthctl_selection"
_TARGET = "synthctl_target"
_TOP_ATTRIBUTE = "attribute \\top "


class Workspace:
    def __init__(self, host: Host, folder: Path) -> None:
        self._host, self._folder = host, folder
        self._is_changed = False
        self._instances: set[str] = set()
        self.module = ""
        self.has_parent = False
        self.replacement: str | None = None
        """RTLIL that takes the module's place if the pass succeeds."""

    def choose(self) -> None:
        chosen = self._modules(f"@{_TARGET}")
        if not chosen:
            raise diagnostics.nothing_selected()
        if len(chosen) > 1:
            tops = [name for name in self._modules("A:top") if name in chosen]
            if not tops and chosen == self._modules("*"):
                tops = self._modules("*", "c:*", "%M", "%d")
            if len(tops) != 1:
                raise diagnostics.several_modules(tops or chosen)
            chosen = tops
        self.module = chosen[0]
        if self.module.startswith("$abstract"):
            raise diagnostics.not_elaborated(self.module.removeprefix("$abstract\\"))
        self._check_instances()

    def _check_instances(self) -> None:
        kind = rtlil.escaped(self.module)
        for attributes, cell_type, name, body in _instances(self._said("dump", "=*", "%C")):
            self._instances.update(ranges := source_ranges(attributes))
            self.has_parent |= cell_type == kind
            if cell_type == kind and "\n    parameter " in body:
                where = line_of(ranges[0]) if ranges else ""
                raise diagnostics.instance_with_parameters(where, rtlil.plain(name), self.module)

    def flattened(self) -> Netlist:
        """The module with its processes and submodules turned into cells, and no x resolved."""
        was_top = self.module in self._modules("A:top")
        self._is_changed = True
        self._host.run("hierarchy", "-purge_lib", "-top", self.module)
        self._instances.update(
            each for found in _instances(self._said("dump", "=*", "%C")) for each in source_ranges(found[0])
        )
        modules = self._flatten()
        top = next(each for each in modules.values() if _line_of_top_attribute(each) is not None)
        if not was_top:
            top.lines[_line_of_top_attribute(top) or 0] = ""
        return Netlist(top, modules, self._instances)

    def parents(self, text: str) -> list[Netlist]:
        """Each module above the monitor, flattened, with `text` in the monitor's place."""
        self.restore()
        self._is_changed = True
        self._read(text)
        self._host.run("setattr", "-mod", "-unset", "top", "=*")
        self._host.run("hierarchy")
        roots = self._modules("*", "c:*", "%M", "%d")
        modules = self._flatten()
        return [
            Netlist(each, modules, self._instances)
            for name, each in modules.items()
            if rtlil.shown(name) in roots
        ]

    def _flatten(self) -> dict[str, rtlil.Module]:
        for command in FLATTEN:
            self._host.run(*command.split())
        path = self._folder / "flat.il"
        self._host.run("write_rtlil", str(path))
        text = files.written_by_yosys(path, ending=b"\nend").decode(errors="surrogateescape")
        modules = rtlil.parse(text)
        if may_have_lost_z(text):
            self._host.run("json", "-o", str(path), "*")
            restore_z(modules, files.written_by_yosys(path, ending=b"}"))
        return modules

    def restore(self) -> None:
        if self._is_changed:
            self._host.run("delete", "=*")
            self._host.run("design", "-copy-from", _BACKUP, "=*")
            self._is_changed = False

    def commit(self) -> None:
        if self.replacement is not None:
            self._read(self.replacement)

    def _read(self, text: str) -> None:
        path = self._folder / "spliced.il"
        path.write_bytes(text.encode(errors="surrogateescape"))
        self._host.run("read_rtlil", "-overwrite", str(path))

    def active_module(self) -> str | None:
        """The one that `cd` has entered."""
        found = re.search(
            r"^(\S+)\*?$", self._said("select", "-list") if self._is_inside() else "", re.MULTILINE
        )
        return found[1].partition("/")[0] if found else None

    def _is_inside(self) -> bool:
        return bool((said := self._said("ls")).strip()) and not re.search(
            r"^\d+ modules:$", said, re.MULTILINE
        )

    def _modules(self, *selection: str) -> list[str]:
        return sorted(asking.modules(self._host, self._folder, *selection))

    def _said(self, *command: str) -> str:
        return asking.said(self._host, self._folder, *command)


def _line_of_top_attribute(module: rtlil.Module) -> int | None:
    head = module.lines[: module.lines.index(f"module {module.name}")]
    return next((number for number, line in enumerate(head) if line.startswith(_TOP_ATTRIBUTE)), None)


def _instances(dump: str) -> Iterator[tuple[rtlil.Attributes, str, str, str]]:
    for found in re.finditer(
        r"^((?:  attribute .*\n)*)  cell (\S+) (\S+)((?:\n    .*)*)", dump, re.MULTILINE
    ):
        yield dict(re.findall(r"attribute \\(\S+) (.*)", found[1])), found[2], found[3], found[4]


@contextmanager
def workspace(host: Host, selection: Sequence[str]) -> Iterator[Workspace]:
    """After the block the design is as it was before, but for the replacement if the block succeeds."""
    with tempfile.TemporaryDirectory(prefix="synthctl-") as folder:
        space = Workspace(host, Path(folder))
        host.run("select", "-set", _TARGET, *selection or ["%"])
        host.run("select", "-set", _SELECTION, "%")
        active = space.active_module()
        host.run("select", "-clear")
        host.run("design", "-save", _BACKUP)
        try:
            space.choose()
            yield space
            space.restore()
            space.commit()
        finally:
            space.restore()
            host.run("design", "-delete", _BACKUP)
            if active:
                host.run("cd", active)
            host.run("select", f"@{_SELECTION}")
            host.run("select", "-unset", _SELECTION)
            host.run("select", "-unset", _TARGET)
