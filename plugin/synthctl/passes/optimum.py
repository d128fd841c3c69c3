"""-minimize and -maximize: read and solve the monitor at value after value, then build it at the best."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from synthctl_engine import Options

from .. import diagnostics
from ..diagnostics import Failure
from ..explain.starving import Starving
from ..explain.unrealizable import Refutation
from ..frontend.read import read_alone
from ..lower.lowering import lower
from ..support import files, progress
from ..support.options import Goal, PassOptions, ReadOptions
from ..yosys.host import Host
from ..yosys.scratch import undone
from ..yosys.workspace import workspace
from .bisection import REALIZABLE, REFUSED, UNKNOWN, UNREALIZABLE, Bisection
from .liveness import Settled, settle
from .report import Report
from .solving import Solving, options_for

Build = Callable[[ReadOptions, PassOptions, Report], None]
"""The ordinary run."""
_SHARE_TO_BUILD = 0.25
"""Of -timeout, kept for the ordinary run at the best value."""
_LEAST_SHARE = 0.02
"""Of -timeout. A step with less would only time out."""
_SECONDS_TO_CHECK = 30
"""For the skipped values together, unless the search took longer. They may be far harder than the others."""


@dataclass(frozen=True)
class _Step:
    seconds: float
    settled: Settled | None = None
    failure: Failure | None = None


class _Muted:
    """Only the best value's warnings matter, and the ordinary run gives those."""

    def __init__(self, host: Host) -> None:
        self._host = host

    def run(self, *words: str) -> None:
        self._host.run(*words)

    def log(self, line: str) -> None:
        pass

    def warn(self, message: str) -> None:
        pass


def optimize(host: Host, reading: ReadOptions, options: PassOptions, build: Build) -> None:
    goal, *others = reading.goals
    if others:
        raise diagnostics.several_goals()
    if any(each.partition("=")[0] == goal.name for each in reading.parameters):
        raise diagnostics.goal_is_set(goal.name)
    report, search = Report(), _Search(host, goal, reading, options)
    with report.phase("search"):
        search.run()
    found = search.found
    report.fields["optimum"] = search.fields()
    if found.best is not None:
        _build_best(host, search, options, report, build)
    elif found.having(UNREALIZABLE) and not found.having(UNKNOWN):
        _explain_loosest(host, search, options, report, build)
    elif unknown := found.having(UNKNOWN):
        if settled := search.steps[unknown[0]].settled:
            report.add_monitor(settled.monitor)
            report.add_result(settled.outcome.result, None)
        files.write_together({options.report: report.text()} if options.report else {})
        raise diagnostics.no_value_found(goal.name, goal.low, goal.high, search.doubts())
    else:
        value, step = max(search.steps.items())
        assert step.failure is not None
        is_general = all(str(each.failure) == str(step.failure) for each in search.steps.values())
        raise step.failure if is_general else diagnostics.at_value(goal.name, value, step.failure)


def _build_best(host: Host, search: _Search, options: PassOptions, report: Report, build: Build) -> None:
    found, goal = search.found, search.found.goal
    assert found.best is not None
    lines = [
        diagnostics.best_value(goal.name, found.best, goal.low, goal.high, goal.is_maximum, found.is_exact)
    ]
    waveform = None
    if not found.tighter:
        lines.append(diagnostics.end_of_range())
    elif found.verdicts.get(neighbour := found.tighter[0]) == UNREALIZABLE:
        with report.phase("explain"):
            refutation = search.refutation(neighbour)
        report.fields["optimum"]["next"] = {"value": neighbour, **refutation.report()}
        heading, *rows = refutation.core_lines()
        lines += [f"{goal.name}={neighbour} is unrealizable. {heading}", *rows]
        waveform = refutation.waveform() if options.vcd else None
    try:
        build(search.reading_at(found.best), search.for_the_rest(), report)
    except Failure as failure:
        raise diagnostics.at_value(goal.name, found.best, failure) from None
    if options.vcd and waveform:
        files.write_atomically(options.vcd, waveform)
        lines.append(f"Its losing play is in {options.vcd}.")
    host.log("\n".join(lines))
    if found.exceptions:
        host.warn(diagnostics.not_monotonic(goal.name, found.best, found.exceptions))
    if not found.is_exact:
        host.warn(diagnostics.may_not_be_best(goal.name, found.best, search.doubts()))


def _explain_loosest(host: Host, search: _Search, options: PassOptions, report: Report, build: Build) -> None:
    found, goal = search.found, search.found.goal
    loosest = found.having(UNREALIZABLE)[-1]
    verdict = diagnostics.no_value_works(goal.name, goal.low, goal.high, search.doubts())
    try:
        build(search.reading_at(loosest), search.for_the_rest(), report)
    except Failure as failure:
        raise Failure(
            f"{verdict}\n{diagnostics.at_value(goal.name, loosest, failure)}", failure.status
        ) from None
    (host.log if found.is_exact else host.warn)(verdict)


class _Search:
    def __init__(self, host: Host, goal: Goal, reading: ReadOptions, options: PassOptions) -> None:
        self._host, self._reading, self._options = host, reading, options
        self._began = time.monotonic()
        self.found = Bisection(goal)
        self.steps: dict[int, _Step] = {}

    def run(self) -> None:
        self._bisect()
        deadline = time.monotonic() + max(_SECONDS_TO_CHECK, self._elapsed)
        pending = list(self.found.checks())
        while pending and self._try(value := pending.pop(0), deadline - time.monotonic()):
            if self.found.verdicts[value] == REALIZABLE:
                self._bisect()
                pending = list(self.found.checks())

    def reading_at(self, value: int) -> ReadOptions:
        setting = f"{self.found.goal.name}={value}"
        return replace(self._reading, parameters=(*self._reading.parameters, setting), goals=())

    def for_the_rest(self) -> PassOptions:
        """The options, with what is left of the time-out."""
        if (timeout := self._options.engine.timeout) is None:
            return self._options
        left = max(timeout - self._elapsed, timeout * _LEAST_SHARE)
        return replace(self._options, engine=replace(self._options.engine, timeout=left))

    def refutation(self, value: int) -> Refutation | Starving:
        settled = self.steps[value].settled
        assert settled is not None
        if settled.starving:
            return settled.starving
        least = (self._options.engine.timeout or 0) * _LEAST_SHARE
        options = _within(self._options.engine, max(self._spare_seconds, least))
        with progress.display(self._host.log) as listener:
            return Refutation(settled.monitor, settled.outcome.result, options, listener)

    def doubts(self) -> list[str]:
        """What is not known of the tighter values."""
        found, causes = self.found, dict[str, list[range]]()
        for value in sorted(found.having(UNKNOWN, REFUSED)):
            if value in found.tighter:
                causes.setdefault(_cause(self.steps[value]), []).append(range(value, value + 1))
        if found.skipped:
            causes[diagnostics.not_tried()] = found.skipped
        return [diagnostics.doubt(found.goal.name, values, cause) for cause, values in causes.items()]

    def fields(self) -> dict[str, Any]:
        found, goal = self.found, self.found.goal
        return {
            "goal": "maximize" if goal.is_maximum else "minimize",
            "parameter": goal.name,
            "low": goal.low,
            "high": goal.high,
            "value": found.best,
            "exact": found.is_exact,
            "monotonic": not found.exceptions,
            "steps": [
                {"value": value, "verdict": found.verdicts[value], "seconds": round(step.seconds, 3)}
                for value, step in self.steps.items()
            ],
            "next": None,
        }

    @property
    def _elapsed(self) -> float:
        return time.monotonic() - self._began

    @property
    def _spare_seconds(self) -> float:
        """For one step: half of what the ordinary run can do without, so that one hard value ends nothing."""
        if (timeout := self._options.engine.timeout) is None:
            return math.inf
        best = self.found.best
        kept = max(timeout * _SHARE_TO_BUILD, 0 if best is None else 2 * self.steps[best].seconds)
        return (timeout - self._elapsed - kept) / 2

    def _bisect(self) -> None:
        while (value := self.found.next_step()) is not None and self._try(value):
            pass

    def _try(self, value: int, most_seconds: float = math.inf) -> bool:
        """False if there is no time for it."""
        if most_seconds <= 0 or self._spare_seconds < (self._options.engine.timeout or 0) * _LEAST_SHARE:
            return False
        began, seconds = time.monotonic(), min(self._spare_seconds, most_seconds)
        try:
            settled, failure = self._settled(value, seconds), None
            verdict: str = settled.outcome.result.verdict
        except Failure as error:
            if error.status == diagnostics.BAD_USAGE:
                raise
            settled, failure = None, error
            verdict = UNKNOWN if error.status == diagnostics.UNKNOWN else REFUSED
        self.found.verdicts[value] = verdict
        self.steps[value] = _Step(time.monotonic() - began, settled, failure)
        if verdict != REFUSED:
            self._host.log(f"{self.found.goal.name}={value}: {verdict}")
        return True

    def _settled(self, value: int, seconds: float) -> Settled:
        host, options, began = _Muted(self._host), self._options, time.monotonic()
        with undone(host):
            host.run("select", "-clear")
            read_alone(host, self.reading_at(value), _within(options.engine, seconds))
            with workspace(host, ()) as space:
                monitor = lower(space.flattened(), options, host)
        left = max(seconds - (time.monotonic() - began), seconds * _LEAST_SHARE)
        engine = _within(options_for(monitor, options), left)
        if not monitor.game.is_restricted and engine.depth is None:  # Else more effort may find a controller.
            engine = replace(engine, effort=0)
        with progress.display(self._host.log) as listener:
            solving = Solving(monitor, engine, host, listener)
            if monitor.longest_wait:
                return settle(monitor, solving, options, listener, None)
            return Settled(monitor, solving, solving.solve(options.allow_vacuous))


def _within(options: Options, seconds: float) -> Options:
    return replace(options, timeout=None if math.isinf(seconds) else seconds)


def _cause(step: _Step) -> str:
    if step.settled is None:
        return str(step.failure).partition("\n")[0]
    return diagnostics.step_cut_short(step.settled.outcome.result.limit)
