"""synthctl run: from a Verilog monitor to a netlist, in the embedded Yosys."""

from __future__ import annotations

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

from .. import diagnostics
from ..hosts.embedded import in_yosys
from ..mapping.library import Library
from ..passes.entry import read_and_run
from ..support import files
from ..support.options import FLOW_PROOF, FLOW_PROOF_SECONDS, FRONTEND_GROUPS, pass_options, read_options
from ..yosys.host import Host
from .cli import add_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", metavar="FILE", help="the monitor's Verilog")
    parser.add_argument("-o", "--output", metavar="OUT.v", help="write the netlist here")
    parser.add_argument(
        "--liberty",
        metavar="LIB",
        action="append",
        help="map to this library's cells, and prove them; may repeat",
    )
    add_options(parser, {"The gates": [replace(FLOW_PROOF[1], name="proof-timeout")]})
    loudness = parser.add_mutually_exclusive_group()
    loudness.add_argument("-q", "--quiet", action="store_true", help="show only warnings and errors")
    loudness.add_argument("-v", "--verbose", action="store_true", help="show the whole log of Yosys")
    add_options(parser, FRONTEND_GROUPS)


def main(args: argparse.Namespace) -> int:
    reading, options = read_options(vars(args)), pass_options(vars(args))
    if not (reading.files or reading.file_lists):
        raise diagnostics.bad_usage("name the monitor's FILE, or a list of files with -f", "synthctl run")
    wants_netlist = options.expect == "realizable"
    if wants_netlist and args.output is None:
        raise diagnostics.bad_usage("name the netlist's file with -o", "synthctl run")
    files.require_writable(args.output)
    files.require_distinct((*reading.files, *(args.liberty or ())), args.output, *options.outputs)
    library = Library(args.liberty) if args.liberty else None
    if library is None and options.rtl is not None:
        raise diagnostics.bad_usage("without --liberty, -o is the RTL: drop --rtl", "synthctl run")
    if library is None:
        options = replace(options, rtl=args.output)

    def job(host: Host) -> None:
        read_and_run(host, reading, options, args.output if library else None)
        if wants_netlist and library is not None:
            seconds = args.proof_timeout or FLOW_PROOF_SECONDS
            files.write_atomically(args.output, _proved_gates(host, library, seconds, options.vcd))

    return in_yosys(job, quiet=not args.verbose, summary=not args.quiet)


def _proved_gates(host: Host, library: Library, seconds: int, vcd: str | None) -> bytes:
    from ..gatelevel.proof import Claim
    from ..gatelevel.session import prove_design
    from ..mapping.cells import map_to_cells

    map_to_cells(host, library)
    prove_design(host, Claim([], library, seconds, vcd))
    host.run("write_verilog", "-noattr", str(path := Path(tempfile.mkdtemp(), "netlist.v")))
    return files.written_by_yosys(path, b"endmodule")
