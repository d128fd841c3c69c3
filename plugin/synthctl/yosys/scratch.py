"""Borrows the host's design for work that must leave no trace in it.

`design -push` would do that too, but it forgets the macros and packages that the script has read so far.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from ..netlist.high_impedance import may_have_lost_z, restore_z
from ..netlist.reader import parse
from ..netlist.rtlil import Module
from ..support.files import written_by_yosys
from . import queries
from .host import Host

_FILLER = "synthctl_filler"
"""A module, because Yosys warns if there is none to copy or delete."""
_NUMBERS = count()


@contextmanager
def undone(host: Host) -> Iterator[None]:
    """After the block, the modules are as they were before it."""
    host.run("add", "-mod", _FILLER)
    host.run("design", "-save", backup := f"synthctl_backup_{next(_NUMBERS)}")
    host.run("delete", _FILLER)
    try:
        yield
    finally:
        clear(host)
        host.run("design", "-copy-from", backup, "=*")
        host.run("design", "-delete", backup)
        host.run("delete", _FILLER)


def clear(host: Host) -> None:
    host.run("add", "-mod", _FILLER)
    host.run("delete", "=*")


def dumped(host: Host, folder: Path) -> dict[str, Module]:
    """The design, which must have no processes."""
    text = queries.rtlil(host, folder)
    modules = parse(text)
    if may_have_lost_z(text):
        host.run("json", "-o", str(path := folder / "design.json"), "*")
        restore_z(modules, written_by_yosys(path, ending=b"}"))
    return modules


def prepare_for_verilog(host: Host) -> None:
    """`write_verilog` misnumbers the bits of a word with both set and reset, unless they count down to 0."""
    host.run("simplemap", "%", "t:$dffsr", "t:$dffsre", "%u", "%i")
    host.run("opt_clean")
