"""The pass `synthctl`: lower, solve, splice. The design changes only in the last step."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from synthctl_engine import Circuit, Result
from synthctl_engine.toolkit import kept_alive

from .. import diagnostics
from ..backend.splice import spliced
from ..diagnostics import Failure
from ..explain import methods
from ..gatelevel import session
from ..gatelevel.testbench import bench_of, testbench
from ..lower.leaves import register_name
from ..lower.lowering import lower
from ..lower.misread import misreadings
from ..lower.monitor import Monitor
from ..support import files, progress
from ..support.options import PassOptions, ReadOptions
from ..support.trace import tracing
from ..yosys.host import Host
from ..yosys.workspace import Workspace, workspace
from .report import Report
from .solving import Outcome, Solving, options_for

if TYPE_CHECKING:
    from ..explain.starving import Starving

Outputs = dict[str, str]
"""Files to write, by path."""


def run_pass(
    host: Host,
    options: PassOptions,
    counted: str = "",
    reading: ReadOptions | None = None,
    report: Report | None = None,
) -> None:
    """`counted` is the summary's line about the source, if our own front end has read it."""
    report = report or Report()
    outputs: Outputs = {}
    why, bench, live = "", None, None
    with workspace(host, options.selection) as space:
        with report.phase("lower"), _without_collection():
            monitor = lower(space.flattened(), options, host)
            for warning in () if counted else misreadings(monitor):
                host.warn(warning)
        report.add_monitor(monitor)
        with progress.display(host.log) as listener, tracing(options.trace) as tracer:
            solving = Solving(monitor, options_for(monitor, options), host, listener)
            if monitor.longest_wait:
                from .liveness import settle, without_blocked_fairness

                live = settle(monitor, solving, options, listener, tracer)
                live = without_blocked_fairness(host, live, options, listener, tracer)
                monitor, solving, outcome = live.monitor, live.solving, live.outcome
            else:
                outcome = solving.solve(options.allow_vacuous, tracer)
        monitor = outcome.monitor or monitor
        report.add_result(outcome.result, outcome.controller)
        if live and outcome.controller is not None:
            report.fields["longest_wait"] = monitor.longest_wait
        if outcome.controller is not None and options.expect == "realizable":
            with report.phase("splice"):
                rtlil = _splice(space, monitor, outcome.controller, options)
            for line in filter(None, (f"'{monitor.name}' is realizable.", counted)):
                host.log(line)
            _describe(host, monitor, outcome, options, solving, report, outputs)
            if options.rtl is not None:
                from ..backend.rtl import module_verilog

                outputs[options.rtl] = module_verilog(
                    host, monitor.netlist.module.name, rtlil, options, reading
                )
            bench = bench_of(monitor, outcome.controller, outcome.invariant)
            if options.testbench is not None:
                outputs[options.testbench] = testbench(host, monitor, bench, solving.time_left())
        elif outcome.result.verdict == "unrealizable":
            starving = live.starving if live else None
            why = _explain(host, monitor, outcome, options, solving, report, outputs, starving)
        if options.report is not None:
            outputs[options.report] = report.text()
        files.write_together(outputs)
        if live and live.failure:
            raise live.failure
        if outcome.result.verdict != options.expect:
            raise _unexpected(monitor, outcome, options, why)
    if bench is not None:
        session.keep(host, bench)


@contextmanager
def _without_collection() -> Iterator[None]:
    """A netlist is many small objects and no garbage, which the collector would walk again and again."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def _splice(space: Workspace, monitor: Monitor, controller: Circuit, options: PassOptions) -> str:
    if space.has_parent:
        from ..backend.parents import check_fit

        for parent in space.parents(spliced(monitor, controller, keep_props=False, tapped=True)):
            check_fit(monitor, parent)
    space.replace_by(rtlil := spliced(monitor, controller, options.keep_props))
    return rtlil


def _describe(
    host: Host,
    monitor: Monitor,
    outcome: Outcome,
    options: PassOptions,
    solving: Solving,
    report: Report,
    outputs: Outputs,
) -> None:
    from ..explain import realizable

    assert outcome.controller is not None
    with report.phase("explain"):
        for line in realizable.summary(monitor, outcome.controller):
            host.log(line)
        if outcome.result.strategy:
            host.log(methods.how_found(outcome.result.strategy))
        for warning in realizable.warnings(monitor, outcome.controller, solving.time_left()):
            host.warn(warning)
        if covers := realizable.cover_outcomes(monitor, outcome.controller, solving.time_left()):
            host.log(f"Covers reached: {sum(found == 'reached' for _, found in covers)} of {len(covers)}.")
            report.fields["covers"] = [{"name": each.name, "outcome": found} for each, found in covers]
        for warning in realizable.cover_warnings(covers):
            host.warn(warning)
    kept = set(kept_alive(monitor.game, outcome.controller.reads)[0])
    own = kept.intersection(monitor.own)
    report.fields["controller"]["flip_flops"] = len(kept - own)
    report.fields["own_flip_flops"] = len(own)
    if options.verilog is not None:
        from ..explain.verilog import controller_verilog

        outputs[options.verilog] = controller_verilog(monitor, outcome.controller)
    if outcome.result.limit:
        host.warn(diagnostics.best_so_far(outcome.result.limit))
    for crash in outcome.result.crashes[:1]:
        host.warn(diagnostics.proved_despite(crash))


def _explain(
    host: Host,
    monitor: Monitor,
    outcome: Outcome,
    options: PassOptions,
    solving: Solving,
    report: Report,
    outputs: Outputs,
    starving: Starving | None,
) -> str:
    """An explanation that was not expected is left for the error, which even a quiet run shows."""
    from ..explain.unrealizable import Refutation

    with report.phase("explain"), progress.display(host.log) as listener:
        refutation = starving or Refutation(monitor, outcome.result, solving.time_left(), listener)
    report.fields |= refutation.report()
    if options.vcd is not None and (waveform := refutation.waveform()):
        outputs[options.vcd] = waveform
    lines = refutation.lines(options.vcd)
    if options.expect == "unrealizable":
        for line in [f"'{monitor.name}' is unrealizable.", *lines]:
            host.log(line)
    return "\n".join(lines)


def _unexpected(monitor: Monitor, outcome: Outcome, options: PassOptions, why: str) -> Failure:
    if outcome.result.verdict == "unknown":
        return _no_verdict(monitor, outcome.result, options)
    if outcome.result.verdict == "realizable":
        return diagnostics.unexpectedly_realizable(monitor.name)
    return diagnostics.unrealizable(monitor.name, why)


def _no_verdict(monitor: Monitor, result: Result, options: PassOptions) -> Failure:
    game = monitor.game
    if result.least_depth is not None and options.engine.depth is not None:
        return diagnostics.too_deep(monitor.name, options.engine.depth, result.least_depth)
    if game.is_restricted and not result.limit:
        ghosts = dict.fromkeys(register_name(game.names[latch]) for latch in sorted(game.ghosts))
        moore = dict.fromkeys(register_name(game.names[control]) for control in sorted(game.moore))
        return diagnostics.none_within_sight(monitor.name, list(ghosts), list(moore))
    return diagnostics.no_verdict(monitor.name, result.limit, methods.why_stuck(monitor, result))
