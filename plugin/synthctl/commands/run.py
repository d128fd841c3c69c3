"""synthctl run: from a Verilog monitor to a netlist, in the embedded Yosys."""

from __future__ import annotations

import argparse
import os
import tempfile
from pathlib import Path

from .. import diagnostics
from ..frontend.read import monitor_read
from ..hosts.embedded import in_yosys
from ..passes.entry import run_pass
from ..support import files
from ..support.options import FRONTEND_GROUPS, pass_options, read_options
from ..support.text import require_readable
from ..yosys.host import Host
from .cli import add_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="the monitor's Verilog")
    parser.add_argument("-o", "--output", metavar="OUT.v", help="write the netlist here")
    parser.add_argument("--liberty", metavar="LIB", help="map to the standard cells of this library")
    loudness = parser.add_mutually_exclusive_group()
    loudness.add_argument("-q", "--quiet", action="store_true", help="show only warnings and errors")
    loudness.add_argument("-v", "--verbose", action="store_true", help="show the whole log of Yosys")
    add_options(parser, FRONTEND_GROUPS)


def main(args: argparse.Namespace) -> int:
    reading, options = read_options(vars(args)), pass_options(vars(args))
    wants_netlist = options.expect == "realizable"
    if wants_netlist and args.output is None:
        raise diagnostics.bad_usage("name the netlist's file with -o", "synthctl run")
    files.require_writable(args.output)
    files.require_distinct((*reading.files, *filter(None, [args.liberty])), args.output, *options.outputs)
    if args.liberty is not None:
        require_readable(args.liberty)

    def job(host: Host) -> None:
        with monitor_read(host, reading):
            run_pass(host, options)
        if wants_netlist:
            files.write_atomically(args.output, _netlist(host, args.liberty, Path(tempfile.mkdtemp())))

    return in_yosys(job, quiet=not args.verbose, summary=not args.quiet)


def _netlist(host: Host, liberty: str | None, scratch: Path) -> bytes:
    host.run("proc")
    if liberty is not None:
        cells = scratch / "cells.lib"  # Yosys pastes this name into a script for ABC.
        cells.symlink_to(os.path.abspath(liberty))
        host.run("synth", "-flatten")
        host.run("dfflibmap", "-liberty", str(cells))
        host.run("abc", "-liberty", str(cells))
    host.run("opt_clean", *["-purge"] * (liberty is not None))
    host.run("write_verilog", "-noattr", str(scratch / "netlist.v"))
    return files.written_by_yosys(scratch / "netlist.v", b"endmodule")
