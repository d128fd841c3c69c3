"""synthctl prove: a netlist against its monitor, for all cycles."""

from __future__ import annotations

import argparse
import re
from collections.abc import Sequence
from dataclasses import replace

from .. import diagnostics
from ..frontend.file_lists import inputs_of
from ..gatelevel.bench import is_bench, read_bench
from ..gatelevel.proof import Claim, prove, prove_or_warn
from ..hosts.embedded import in_yosys
from ..mapping.library import Library
from ..passes.from_sources import prove_from_sources
from ..support import files
from ..support.options import (
    CONTROLLER,
    MONITOR,
    PROOF,
    READING,
    SEARCH,
    pass_options,
    read_options,
)
from ..support.text import read_text
from ..yosys.host import Host
from .cli import add_options

_DEFAULT_SECONDS = 600
"""Long enough for most proofs, and short enough that a build ends."""
_MODULE = re.compile(
    r'//[^\n]*|/\*.*?\*/|"(?:\\.|[^"\\\n])*"|\bmodule\s+(?:automatic\s+)?(?:\\(\S+)|([\w$]+))', re.S
)
_OF_SOURCES = {
    "Reading the monitor's sources": READING,
    "The monitor": MONITOR,
    "The search for its invariant": [each for each in (*CONTROLLER, *SEARCH) if each.name != "timeout"],
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="the monitor's sources or its test bench; then the netlist, and any Verilog models of cells",
    )
    parser.add_argument("--warn", action="store_true", help="fail only if refuted, as the flows do")
    add_options(parser, {"The proof": PROOF, **_OF_SOURCES})


def main(args: argparse.Namespace) -> int:
    reading, libraries = read_options(vars(args)), args.liberty or []
    files.require_writable(args.vcd)
    files.require_distinct((*args.files, *libraries), args.vcd)
    benches = [is_bench(path) for path in args.files]
    if any(benches[1:]):
        raise diagnostics.not_a_testbench(args.files[0])
    if benches[0] and (given := [x for group in _OF_SOURCES.values() for x in group if getattr(args, x.key)]):
        raise diagnostics.bad_usage(
            f"-{given[0].name} is for sources, not for a test bench", "synthctl prove"
        )
    split = 1 if benches[0] else _first_of_netlist(args.files, inputs_of(replace(reading, files=())).files)
    if split == len(args.files):
        raise diagnostics.bad_usage(
            "name the monitor or its test bench, and then the netlist", "synthctl prove"
        )
    library = Library(libraries) if libraries else None
    claim = Claim(args.files[split:], library, args.timeout or _DEFAULT_SECONDS, args.vcd)
    attempt = prove_or_warn if args.warn else prove

    def job(host: Host) -> None:
        if benches[0]:
            proved = attempt(host, read_bench(args.files[0]), claim)
        else:
            options = pass_options({**vars(args), "timeout": claim.seconds})
            sources = replace(reading, files=tuple(args.files[:split]))
            proved = prove_from_sources(host, sources, options, claim, attempt)
        print(proved or "The netlist is neither proved nor refuted.")

    return in_yosys(job, summary=True)


def _first_of_netlist(paths: Sequence[str], listed: Sequence[str]) -> int:
    """The netlist defines the monitor's module a second time. `listed` are the sources in file lists."""
    seen = {name for path in listed for name in _modules(path)}
    for place, path in enumerate(paths):
        if (names := _modules(path)) & seen:
            return place
        seen |= names
    return max(len(paths) - 1, 0 if listed else 1)


def _modules(path: str) -> set[str]:
    return {a or b for a, b in _MODULE.findall(read_text(path))} - {""}
