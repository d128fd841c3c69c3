"""synthctl solve: SYNTCOMP's safety format in and out."""

from __future__ import annotations

import argparse
import json
import time
from dataclasses import replace
from typing import Any

from synthctl_engine import Game, Options, Result, synthesize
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
    options = engine_options(vars(args))
    started = time.monotonic()
    spec = _read(args.spec)
    seconds = {"read": time.monotonic() - started}
    with progress.display() as listener:
        result = synthesize(spec.game, options, listener)
    seconds |= result.seconds

    report: dict[str, Any] = {"format": 1, "verdict": result.verdict, "strategy": result.strategy}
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
        if result.verdict == "unrealizable":
            report |= _core(spec.game, result, _time_left(options, started))
        seconds["total"] = time.monotonic() - started
        report |= {"limit": result.limit, "seconds": {phase: round(seconds[phase], 3) for phase in seconds}}
        contents[args.report] = json.dumps(report, indent=2).encode() + b"\n"
    files.write_together(contents)
    if result.limit:
        print_warning(diagnostics.search_cut_short(result.limit, result.verdict != "unknown"))
    files.write_to_stdout(printed)
    return _STATUS[result.verdict]


def _time_left(options: Options, started: float) -> Options:
    if options.timeout is None:
        return options
    return replace(options, timeout=max(options.timeout - (time.monotonic() - started), 0.001))


def _core(game: Game, result: Result, options: Options) -> dict[str, Any]:
    members: tuple[int, ...] = (0,)
    minimal = True
    if len(game.guarantees) > 1:
        from synthctl_engine.explain.hints import Signals
        from synthctl_engine.explain.inquiry import explain

        explanation = explain(game, result, Signals(), options)
        members, minimal = explanation.core, explanation.minimal
    return {"core": [game.guarantees[place].name for place in members], "core_minimal": minimal}


def _read(path: str) -> Specification:
    spec = read_specification(read_bytes(path, lambda start: check_header(start, path)), path)
    if not spec.game.controls:
        print_warning(diagnostics.no_controllable_input(path))
    if spec.file.bad and spec.file.outputs:
        print_warning(diagnostics.outputs_not_checked(path))
    return spec


def _in_form(file: AigerFile, path: str) -> bytes:
    return binary_aiger(file) if path.lower().endswith(".aig") else ascii_aiger(file)
