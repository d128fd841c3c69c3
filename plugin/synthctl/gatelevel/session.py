"""Keeps each monitor for the rest of a Yosys script, so that its gates can be proved once they exist.

It lies in the design's scratchpad, which no pass changes and no backend writes.
"""

from __future__ import annotations

import re
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from .. import diagnostics
from ..netlist.paths import PROPERTIES
from ..netlist.rtlil import shown
from ..support import files
from ..yosys import queries
from ..yosys.host import Host
from ..yosys.scratch import prepare_for_verilog, undone
from .bench import Bench, read_bench, unpacked

if TYPE_CHECKING:
    from .proof import Claim

_MONITORS = "synthctl.monitors"
_TESTBENCH = "synthctl.testbench"
"""A script sets this to the name of a test bench, if its monitor was read in another run."""


def keep(host: Host, bench: Bench) -> None:
    others = [word for word in _kept(host) if unpacked(word).header.module != bench.header.module]
    host.run("scratchpad", "-set", _MONITORS, ",".join([*others, bench.packed()]))


def prove_design(host: Host, claim: Claim) -> None:
    """Each module against its monitor. The claim's Verilog holds models of cells, and no netlist."""
    from .proof import prove_or_warn

    host.run("select", "-clear")
    benches = {bench.header.module: bench for bench in map(unpacked, _kept(host))}
    if path := _value(host, _TESTBENCH):
        named = read_bench(path)
        benches[named.header.module] = named
    if not benches:
        host.warn(diagnostics.no_monitor_to_prove())
    with tempfile.TemporaryDirectory(prefix="synthctl-") as folder:
        present, netlist = queries.modules(host, Path(folder), "*"), Path(folder, "netlist.v")
        for name, bench in benches.items():
            if shown(f"\\{name}") not in present:
                host.warn(diagnostics.module_is_gone(name))
                continue
            with undone(host):
                host.run("hierarchy", "-top", f"\\{name}")
                host.run("delete", *(f"t:{kind}" for kind in sorted({*PROPERTIES, "$print"})))
                host.run("proc")
                prepare_for_verilog(host)
                host.run("write_verilog", "-noattr", str(netlist))
                files.written_by_yosys(netlist, b"endmodule")
                if proved := prove_or_warn(
                    host, bench, replace(claim, verilog=[str(netlist), *claim.verilog])
                ):
                    host.log(proved)


def _kept(host: Host) -> list[str]:
    return re.findall("[^,]+", _value(host, _MONITORS))


def _value(host: Host, key: str) -> str:
    with tempfile.TemporaryDirectory(prefix="synthctl-") as folder:
        said = queries.said(host, Path(folder), "scratchpad", "-get", key).strip("\n")
    return "" if said == f'"{key}" not set' else said
