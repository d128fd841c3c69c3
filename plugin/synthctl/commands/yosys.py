"""synthctl yosys: a script in the embedded Yosys."""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path

from .. import diagnostics
from ..hosts.embedded import EmbeddedHost, in_yosys
from ..support.text import read_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-q", dest="quiet", action="store_true", help="show only warnings and errors")
    parser.add_argument("-s", dest="script", metavar="SCRIPT", help="run this script file")
    parser.add_argument(
        "-p", dest="commands", metavar="COMMANDS", action="append", help="run these, after the script"
    )


def main(args: argparse.Namespace) -> int:
    if args.script is None and args.commands is None:
        raise diagnostics.bad_usage("give commands with -p, or a script with -s", "synthctl yosys")
    script = None if args.script is None else read_text(args.script)

    def job(host: EmbeddedHost) -> None:
        if script is not None:
            copy = Path(tempfile.mkdtemp(), "script.ys")
            copy.write_text(script + "\n", encoding="utf-8", errors="surrogateescape")
            host.run("script", str(copy))
        for commands in args.commands or ():
            host.run_script(commands)
        host.run("logger", "-check-expected")

    return in_yosys(job, quiet=args.quiet)
