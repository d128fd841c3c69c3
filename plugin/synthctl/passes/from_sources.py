"""Proves a netlist against the monitor's sources. The game is solved only if the proof needs its result."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from .. import diagnostics
from ..frontend.read import monitor_read
from ..gatelevel.bench import Bench
from ..gatelevel.pins import Pins
from ..gatelevel.proof import Claim, prove
from ..gatelevel.testbench import bench_of
from ..lower.lowering import lower
from ..lower.monitor import Variant
from ..support.options import PassOptions, ReadOptions
from ..yosys.host import Host
from ..yosys.workspace import workspace
from .liveness import settle
from .solving import Solving, options_for

Attempt = Callable[[Host, Bench, Claim], str | None]
_SECONDS_WITHOUT_INVARIANT = 5
"""Most proofs need none, and the game can be far harder to solve than they are."""
_LEAST_PATIENCE = 64
"""Rounds. A netlist from elsewhere may end a strong wait later than ours does, and still be right."""


def prove_from_sources(
    host: Host, reading: ReadOptions, options: PassOptions, claim: Claim, attempt: Attempt
) -> str | None:
    deadline = time.monotonic() + claim.seconds

    def within(share: float) -> Claim:
        return replace(claim, seconds=max(round((deadline - time.monotonic()) * share), 1))

    with monitor_read(host, reading, options.engine) as read, workspace(host, ()) as space:
        monitor = lower(space.flattened(), options, host)
    host.log(read.summary)
    solving = Solving(monitor, replace(options_for(monitor, options), timeout=claim.seconds / 2), host, None)
    if not options.allow_vacuous:
        solving.check_assumptions()
    options = replace(options, allow_vacuous=True)
    if monitor.longest_wait:
        settled = settle(monitor, solving, options, None, None)
        solved, outcome = settled.monitor, settled.outcome
        patience = 1 << (max(solved.longest_wait, _LEAST_PATIENCE) - 1).bit_length()
        assert monitor.varied is not None
        monitor = monitor.varied(Variant(bound=patience - 1))
    else:
        with suppress(diagnostics.Unproved):
            brief = replace(claim, seconds=min(claim.seconds / 4, _SECONDS_WITHOUT_INVARIANT))
            return prove(host, bench_of(monitor, None, None), brief)
        solved, outcome = monitor, solving.solve(allow_vacuous=True)
    plain = bench_of(monitor, None, None)
    try:
        if outcome.controller is None:
            return attempt(host, plain, within(1))
        ours = bench_of(outcome.monitor or solved, outcome.controller, outcome.invariant)
        if not monitor.longest_wait and len(Pins(monitor).port_controls) == len(monitor.game.controls):
            return attempt(host, ours, within(1))
        # That bench holds choices of our own, so a netlist that fails it may be right all the same.
        with suppress(diagnostics.Failure):
            return prove(host, ours, replace(within(0.5), vcd=None))
        return attempt(host, plain, within(1))
    except diagnostics.Unproved as doubt:
        raise (diagnostics.proof_undecided(claim.seconds) if doubt.is_out_of_time else doubt) from None
    except diagnostics.Failure as failure:
        is_by_bound = monitor.longest_wait and failure.status == diagnostics.UNREALIZABLE
        span = diagnostics.spans([monitor.longest_wait], monitor.has_fairness)
        raise (diagnostics.by_a_bound(failure, span) if is_by_bound else failure) from None
