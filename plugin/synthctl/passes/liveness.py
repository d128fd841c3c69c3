"""Solves a monitor with strong waits: as safety under a growing bound, unless the fixpoint refutes it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from synthctl_engine import Game, Result
from synthctl_engine.explain import Decision, RealizabilityOracle, decide, only, unfairness
from synthctl_engine.toolkit import (
    FALSE,
    SECOND,
    FairGame,
    Listener,
    Meter,
    Tracer,
    cone_of_influence,
    in_worker,
)

from .. import diagnostics
from ..diagnostics import Failure
from ..explain.realizable import over_latches
from ..explain.starving import Starving
from ..lower.monitor import Monitor
from ..support.options import PassOptions
from ..yosys.host import Host
from .solving import Outcome, Solving

_MOST_COUNTER_BITS = 16
"""Where the fixpoint has shown that some bound works. The search takes a step for each count."""
_MOST_COUNTER_BITS_IN_DOUBT = 6
"""Where it has not, and so each further bound is likely to be lost too."""
_MOST_COUNTER_BITS_IN_TURN = 4
"""Past these a lost game is costly, so the bound leaps to the fixpoint's estimate, which may be too high."""
_MOST_NARROW_BITS = 24
"""That a guarantee reads, beside those of the strong waits. Control has fewer, and a data word more."""
_WORK_TO_RULE_OUT = SECOND // 2
"""For each bound, before the whole portfolio starts on it."""


@dataclass(frozen=True)
class Settled:
    monitor: Monitor
    """As it was solved last."""
    solving: Solving
    outcome: Outcome
    starving: Starving | None = None
    """Why it is unrealizable, unless its safety alone is."""
    failure: Failure | None = None
    """Why there is no verdict."""


def settle(
    monitor: Monitor, solving: Solving, options: PassOptions, listener: Listener | None, tracer: Tracer | None
) -> Settled:
    """`monitor` has the bound 0."""
    # The reset starts the turns afresh, so a wait that outlives it is due at once, whatever the bound.
    outliving = [x for x in monitor.guarantees if x.progress and x.cell in monitor.outlive_reset]
    narrow, everything = _narrow(monitor), tuple(range(len(monitor.guarantees)))
    decision, decided = Decision("undecided"), set[tuple[int, ...]]()
    bits, tried, is_checked = 0, list[int](), options.allow_vacuous
    while True:
        places, limit, is_lost = narrow, None, True
        job = partial(_is_plainly_lost, only(monitor.game, narrow))
        if not in_worker("liveness", job, solving.time_left()).value:
            outcome = solving.solve(is_checked, tracer)
            # The caller says so if -depth rules the controller out.
            if outcome.controller is not None or outcome.result.least_depth is not None:
                return Settled(monitor, solving, outcome)
            places, limit, is_checked = everything, outcome.result.limit, True
            is_lost = outcome.result.verdict == "unrealizable"
        if limit:
            break
        tried.append(monitor.longest_wait)
        if decided.isdisjoint([places, everything]):
            decided.add(places)
            unbounded = _varied(monitor, bound=None)
            decision = decide(
                _fair_game(unbounded), places, _inputs(unbounded), solving.time_left(), listener
            )
            if decision.outcome in ("unsafe", "starves"):
                return _lost(unbounded, decision, solving.of(unbounded), is_checked, tracer)
        bits, is_hopeful = bits + 1, decision.outcome == "won" and is_lost and not outliving
        if (limit := decision.limit) or bits > (
            _MOST_COUNTER_BITS if is_hopeful else _MOST_COUNTER_BITS_IN_DOUBT
        ):
            break
        if is_hopeful and bits > _MOST_COUNTER_BITS_IN_TURN:
            bits = min(max(bits, (decision.depth - 1).bit_length()), _MOST_COUNTER_BITS)
        monitor = _varied(monitor, bound=(1 << bits) - 1)
        solving = solving.of(monitor)
    if outliving and not limit:
        failure = diagnostics.liveness_through_reset([(x.where, x.label) for x in outliving])
    else:
        span = diagnostics.spans(tried, monitor.has_fairness) if tried else ""
        failure = diagnostics.no_bound_found(monitor.name, span, limit, monitor.game.is_restricted)
    return Settled(monitor, solving, Outcome(Result(verdict="unknown", limit=limit)), failure=failure)


def _narrow(monitor: Monitor) -> tuple[int, ...]:
    """The places of the guarantees that read no wide data. What these alone lose is lost, and soon found."""
    game, checks = monitor.game, monitor.guarantees
    near = cone_of_influence(game, [lit for x in (*checks, *monitor.assumptions) for lit in x.progress])
    far = {*game.inputs, *game.controls, *game.late, *game.state} - near
    return tuple(
        place
        for place, rule in enumerate(game.guarantees)
        if checks[place].progress or len(far & cone_of_influence(game, [rule.holds])) <= _MOST_NARROW_BITS
    )


def _lost(
    monitor: Monitor, decision: Decision, solving: Solving, is_checked: bool, tracer: Tracer | None
) -> Settled:
    if decision.outcome == "starves":
        why = Starving(monitor, decision, _cured_by_disabling(monitor, solving))
        return Settled(monitor, solving, Outcome(Result(verdict="unrealizable", strategy="bdd")), why)
    outcome = solving.solve(is_checked, tracer)
    if outcome.result.verdict == "realizable":  # It must never pass for one that keeps the strong waits.
        raise diagnostics.internal_error("the fixpoint and the safety game disagree")
    return Settled(monitor, solving, outcome)


def _is_plainly_lost(game: Game, meter: Meter) -> bool:
    """A loss under a bound proves nothing, so it needs no certificate."""
    return RealizabilityOracle(meter).is_lost(game, _WORK_TO_RULE_OUT)


def _varied(monitor: Monitor, **changes: Any) -> Monitor:
    assert monitor.varied is not None
    return monitor.varied(replace(monitor.variant, **changes))


def _cured_by_disabling(monitor: Monitor, solving: Solving) -> list[str]:
    """The names of the properties that outlive the reset, if it is realizable once they do not."""
    if not (checks := [x for x in monitor.guarantees if x.cell in monitor.outlive_reset]):
        return []
    edited = _varied(monitor, disabled_in_reset=frozenset(x.cell for x in checks))
    is_cured = (
        decide(_fair_game(edited), range(len(edited.guarantees)), (), solving.time_left(), None).outcome
        == "won"
    )
    return [x.label or x.where for x in checks] * is_cured


def _fair_game(monitor: Monitor) -> FairGame:
    fairness = tuple(lit for check in monitor.assumptions for lit in check.progress)
    return FairGame(monitor.game, tuple(check.progress for check in monitor.guarantees), fairness)


def _inputs(monitor: Monitor) -> list[int]:
    """All but the reset, which would end any wait."""
    game = monitor.game
    barred = {*cone_of_influence(game, [game.reset or FALSE]), *monitor.unknowns}
    return [lit for lit in (*game.inputs, *game.late) if lit not in barred]


def without_blocked_fairness(
    host: Host, settled: Settled, options: PassOptions, listener: Listener | None, tracer: Tracer | None
) -> Settled:
    """A controller may win by keeping the environment from being fair. Look for one that has no need to."""
    monitor, solving = settled.outcome.monitor or settled.monitor, settled.solving
    fairness = [(check, lit) for check in monitor.assumptions for lit in check.progress]
    if not fairness or settled.outcome.controller is None:
        return settled
    controller = over_latches(monitor, settled.outcome.controller)
    found = unfairness(monitor.game, [lit for _, lit in fairness], controller, solving.time_left())
    checks = [fairness[place][0] for place in (range(len(fairness)) if found is None else found.members)]
    places = list(dict.fromkeys((each.where, each.label) for each in checks))
    if found is None:
        host.warn(diagnostics.fairness_undecided(places))
    elif checks:
        unused = monitor.variant.unused_fairness | {each.cell for each in checks}
        stricter = _varied(settled.monitor, bound=0, unused_fairness=unused)
        again = settle(stricter, solving.of(stricter), replace(options, allow_vacuous=True), listener, tracer)
        if again.outcome.controller is not None:
            host.log(diagnostics.fairness_not_used(places))
            return without_blocked_fairness(host, again, options, listener, tracer)
        if found.from_the_start and not options.allow_vacuous:
            raise diagnostics.fairness_never_met(places)
        host.warn(diagnostics.fairness_blocked(places))
    return settled
