"""synthctl solve: SYNTCOMP's safety format in and out."""

from __future__ import annotations

import argparse
import json
import time
from typing import Any

from synthctl_engine import Options, Result, synthesize
from synthctl_engine.syntcomp import (
    AigerFile,
    Specification,
    ascii_aiger,
    binary_aiger,
    check_header,
    read_specification,
)

from .. import diagnostics, files, progress
from ..cli import add_options
from ..failures import print_warning
from ..options import REPORT, SEARCH, engine_options
from ..text import read_bytes

_STATUS = {"realizable": 10, "unrealizable": diagnostics.UNREALIZABLE, "unknown": diagnostics.UNKNOWN}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Prints REALIZABLE, UNREALIZABLE or UNKNOWN, and exits with 10, 20 or 30."
    parser.add_argument("spec", metavar="SPEC.aag", help="the game, in ASCII or binary AIGER; - for stdin")
    parser.add_argument("-o", "--output", metavar="OUT.aag", help="write the solution here, not to stdout")
    parser.add_argument("--witness", metavar="W.aag", help="write the solution's inductive invariant")
    parser.add_argument("--realizability", action="store_true", help="give the verdict alone")
    add_options(parser, {"The search": SEARCH, "The outcome": [REPORT]})


def main(args: argparse.Namespace) -> int:
    if args.realizability and (args.output or args.witness):
        raise diagnostics.bad_usage("--realizability writes no solution and no witness", "synthctl solve")
    files.require_writable(args.output, args.witness, args.report)
    files.require_distinct((args.spec,), args.output, args.witness, args.report)
    started = time.monotonic()
    spec = _read(args.spec)
    seconds = {"read": time.monotonic() - started}
    options = engine_options(vars(args))
    with progress.display() as listener:
        result = synthesize(spec.game, options, listener)
    seconds |= result.seconds

    solved = time.monotonic()
    report: dict[str, Any] = {"format": 1, "verdict": result.verdict}
    contents: dict[str, bytes] = {}
    printed = f"{result.verdict.upper()}\n".encode()
    if result.controller and result.invariant and not options.realizability:
        solution = spec.solution(result.controller)
        added = len(solution.gates) - len(spec.file.gates)
        report["controller"] = {"ands": added, "depth": result.controller.depth}
        if args.output:
            contents[args.output] = _in_form(solution, args.output)
        else:
            printed += ascii_aiger(solution)
        if args.witness:
            contents[args.witness] = _in_form(spec.witness(result.invariant), args.witness)
    if args.report:
        seconds |= {"write": time.monotonic() - solved, "total": time.monotonic() - started}
        report |= _how_it_went(spec, result, options, seconds)
        contents[args.report] = json.dumps(report, indent=2).encode() + b"\n"
    files.write_together(contents)
    if result.limit:
        print_warning(diagnostics.search_cut_short(result.limit, result.verdict != "unknown"))
    files.write_to_stdout(printed)
    return _STATUS[result.verdict]


def _read(path: str) -> Specification:
    spec = read_specification(read_bytes(path, lambda start: check_header(start, path)), path)
    if not spec.game.controls:
        print_warning(diagnostics.no_controllable_input(path))
    if spec.file.bad and spec.file.outputs:
        print_warning(diagnostics.outputs_not_checked(path))
    return spec


def _in_form(file: AigerFile, path: str) -> bytes:
    return binary_aiger(file) if path.lower().endswith(".aig") else ascii_aiger(file)


def _how_it_went(
    spec: Specification, result: Result, options: Options, seconds: dict[str, float]
) -> dict[str, Any]:
    rounded = {phase: round(value, 3) for phase, value in seconds.items()}
    return {"strategy": result.strategy, "limit": result.limit, "seconds": rounded}
