"""The pass `synthctl`: lower, solve, splice. The design changes only in the last step."""

from __future__ import annotations

from synthctl_engine.circuit import Circuit

from . import diagnostics, files, progress
from .diagnostics import Failure
from .host import Host
from .lower.lowering import lower
from .monitor import Monitor
from .options import PassOptions
from .report import Report
from .solving import Outcome, Solving
from .splice import spliced
from .workspace import Workspace, workspace

Outputs = dict[str, str]
"""Files to write, by path."""


def run_pass(host: Host, options: PassOptions) -> None:
    report = Report()
    outputs: Outputs = {}
    with workspace(host, options.selection) as space:
        with report.phase("lower"):
            monitor = lower(space.flattened(), options, host)
        report.add_monitor(monitor)
        with progress.display(host.log) as listener:
            solving = Solving(monitor, options.engine, host, listener)
            outcome = solving.solve(options.allow_vacuous)
        report.add_result(outcome.result, outcome.controller)
        if outcome.controller is not None and options.expect == "realizable":
            with report.phase("splice"):
                _splice(space, monitor, outcome.controller, options)
            _describe(host, monitor, outcome, options, solving, report, outputs)
        elif outcome.result.verdict == "unrealizable":
            _explain(host, monitor, outcome, options, solving, report, outputs)
        if options.report is not None:
            outputs[options.report] = report.text()
        files.write_together(outputs)
        if outcome.result.verdict != options.expect:
            raise _unexpected(monitor, outcome)


def _splice(space: Workspace, monitor: Monitor, controller: Circuit, options: PassOptions) -> None:
    if space.has_parent:
        from .parents import check_fit

        for parent in space.parents(spliced(monitor, controller, keep_props=False, tapped=True)):
            check_fit(monitor, parent)
    space.replacement = spliced(monitor, controller, options.keep_props)


def _describe(
    host: Host,
    monitor: Monitor,
    outcome: Outcome,
    options: PassOptions,
    solving: Solving,
    report: Report,
    outputs: Outputs,
) -> None:
    host.log(f"'{monitor.name}' is realizable.")
    if outcome.result.limit:
        host.warn(diagnostics.best_so_far(outcome.result.limit))


def _explain(
    host: Host,
    monitor: Monitor,
    outcome: Outcome,
    options: PassOptions,
    solving: Solving,
    report: Report,
    outputs: Outputs,
) -> None:
    host.log(f"'{monitor.name}' is unrealizable.")


def _unexpected(monitor: Monitor, outcome: Outcome) -> Failure:
    if outcome.result.verdict == "unknown":
        return diagnostics.no_verdict(monitor.name, outcome.result.limit)
    if outcome.result.verdict == "realizable":
        return diagnostics.unexpectedly_realizable(monitor.name)
    return diagnostics.unrealizable(monitor.name)
