"""synthctl prove: a mapped netlist against its monitor, for all cycles."""

from __future__ import annotations

import argparse
import io

from .. import diagnostics
from ..gatelevel.proof import Counterexample, Proof, elaborate, read_header
from ..hosts.embedded import in_yosys
from ..support import files
from ..support.options import PROOF
from ..yosys.host import Host
from .cli import add_options

_DEFAULT_SECONDS = 600
"""Long enough for most proofs, and short enough that a build ends."""
_PERIOD = 10
"""Nanoseconds, as in the test bench."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bench", metavar="TESTBENCH.v", help="what -testbench wrote")
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="the netlist, and any Verilog models of cells"
    )
    add_options(parser, {"The proof": PROOF})


def main(args: argparse.Namespace) -> int:
    header, libraries = read_header(args.bench), args.liberty or []
    files.require_writable(args.vcd)
    files.require_distinct((args.bench, *args.files, *libraries), args.vcd)

    def job(host: Host) -> None:
        netlist = elaborate(host, [args.bench, *args.files], libraries)
        if found := Proof(netlist, header).run(args.timeout or _DEFAULT_SECONDS):
            if args.vcd is not None:
                files.write_atomically(args.vcd, _waveform(found))
            raise diagnostics.netlist_fails(found.fault, len(found.cycles) - 1, header.has_reset, args.vcd)
        start = "a reset in any state" if header.has_reset else "its initial values"
        print(f"PROVED: from {start}, the netlist '{header.module}' keeps to its monitor in every cycle.")

    return in_yosys(job)


def _waveform(found: Counterexample) -> str:
    from vcd import VCDWriter

    text = io.StringIO()
    writer = VCDWriter(text, timescale="1 ns", date="", version="synthctl")
    variables = {}
    for name, bits in found.cycles[0].items():
        scope, _, signal = name.partition(".")
        variables[name] = writer.register_var(scope, signal, "wire", len(bits))
    for cycle, values in enumerate(found.cycles):
        for name, bits in values.items():
            writer.change(variables[name], cycle * _PERIOD, bits)
    writer.close(len(found.cycles) * _PERIOD)
    return text.getvalue()
