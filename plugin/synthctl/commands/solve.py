"""synthctl solve: SYNTCOMP's safety format in and out."""

from __future__ import annotations

import argparse
import json
import time
from dataclasses import replace
from functools import partial
from typing import Any

from synthctl_engine import Game, Options, Result
from synthctl_engine.toolkit import (
    AigerFile,
    Limit,
    Listener,
    Specification,
    ascii_aiger,
    binary_aiger,
    check_header,
    has_cudd,
    in_worker,
    read_specification,
    synthesize_traced,
    vacuity,
)

from .. import diagnostics
from ..support import files, progress
from ..support.failures import print_warning
from ..support.options import ALLOW_VACUOUS, REPORT, SEARCH, TRACE, engine_options
from ..support.text import read_bytes
from ..support.trace import tracing
from .cli import add_options

_STATUS = {"realizable": 10, "unrealizable": diagnostics.UNREALIZABLE, "unknown": diagnostics.UNKNOWN}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Prints REALIZABLE, UNREALIZABLE or UNKNOWN, and exits with 10, 20 or 30."
    parser.add_argument("spec", metavar="SPEC.aag", help="the game, in ASCII or binary AIGER; - for stdin")
    parser.add_argument("-o", "--output", metavar="OUT.aag", help="write the solution here, not to stdout")
    parser.add_argument("--witness", metavar="W.aag", help="write the solution's inductive invariant")
    parser.add_argument("--realizability", action="store_true", help="give the verdict alone")
    add_options(parser, {"The game": [ALLOW_VACUOUS], "The search": SEARCH, "The outcome": [REPORT, TRACE]})


def main(args: argparse.Namespace) -> int:
    if args.realizability and (args.output or args.witness):
        raise diagnostics.bad_usage("--realizability writes no solution and no witness", "synthctl solve")
    files.require_writable(args.output, args.witness, args.report, args.trace)
    files.require_distinct((args.spec,), args.output, args.witness, args.report, args.trace)
    options = engine_options(vars(args))
    started = time.monotonic()
    spec = _read(args.spec)
    if not has_cudd():
        print_warning(diagnostics.without_cudd())
    seconds = {"read": time.monotonic() - started}
    with progress.display() as listener, tracing(args.trace) as tracer:
        limit = None
        if spec.game.assumptions and not args.allow_vacuous:
            limit = _check_constraints(spec.game, args.spec, options, listener)
        result = Result(verdict="unknown", limit=limit)
        if limit is None:
            result = synthesize_traced(spec.game, _time_left(options, started), listener, tracer)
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
    for crash in result.crashes[:1]:
        print_warning(diagnostics.proved_despite(crash))
    files.write_to_stdout(printed)
    return _STATUS[result.verdict]


def _check_constraints(game: Game, path: str, options: Options, listener: Listener) -> Limit | None:
    """Refuse constraints that a controller could cheat. Returns the limit that left this open, if any."""
    if vacuity.is_plainly_sound(game):
        return None
    run = in_worker("assumptions", partial(vacuity.check_assumptions, game), options, listener)
    found, limit = run.value, run.limit
    names = [each.name for each in game.assumptions]
    if found is None:
        if limit is None:
            raise diagnostics.assumptions_undecided(names)
        return limit
    if not found.can_be_kept:
        culprits = [names[place] for place in found.culprits]
        raise diagnostics.assumptions_cannot_be_kept(path, culprits, found.because_of_controls)
    if found.breakable is not None:
        print_warning(diagnostics.assumption_can_be_broken(path, names[found.breakable]))
    return None


def _time_left(options: Options, started: float) -> Options:
    if options.timeout is None:
        return options
    return replace(options, timeout=max(options.timeout - (time.monotonic() - started), 0.001))


def _core(game: Game, result: Result, options: Options) -> dict[str, Any]:
    members: tuple[int, ...] = (0,)
    minimal = True
    if len(game.guarantees) > 1:
        from synthctl_engine.explain import Signals, explain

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
