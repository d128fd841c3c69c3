"""Solves a monitor with strong waits: as safety under a growing bound, unless the fixpoint refutes it."""

from __future__ import annotations

from dataclasses import dataclass

from synthctl_engine import Result
from synthctl_engine.explain import Decision, decide, unfairness
from synthctl_engine.toolkit import FALSE, FairGame, Listener, Tracer, cone_of_influence

from .. import diagnostics
from ..lower.monitor import Monitor, Variant
from ..support.options import PassOptions
from ..yosys.host import Host
from .solving import Outcome, Solving

_MOST_COUNTER_BITS = 16
"""Where the fixpoint has shown that some bound works. The search takes a step for each count."""
_MOST_COUNTER_BITS_IN_DOUBT = 6
"""Where it has given up, and so each further bound is likely to be lost too."""


@dataclass(frozen=True)
class Settled:
    monitor: Monitor
    """As it was solved last."""
    solving: Solving
    outcome: Outcome
    starving: Decision | None = None
    """Why it is unrealizable, unless its safety alone is."""
    waits_lost: tuple[int, ...] = ()


def settle(
    monitor: Monitor, solving: Solving, options: PassOptions, listener: Listener | None, tracer: Tracer | None
) -> Settled:
    """`monitor` has the bound 0."""
    assert monitor.varied is not None
    varied, bits, lost = monitor.varied, 0, list[int]()
    outcome = solving.solve(options.allow_vacuous, tracer)
    if outcome.result.verdict == "realizable" or outcome.result.limit:
        return Settled(monitor, solving, outcome)
    unbounded = varied(Variant(bound=None))
    decision = decide(_fair_game(unbounded), _candidates(unbounded), solving.time_left(), listener)
    if decision.outcome == "unsafe":
        solving = solving.of(unbounded)
        return Settled(unbounded, solving, _refuted(solving.solve(True, tracer)))
    if decision.outcome == "starves":
        return Settled(unbounded, solving, Outcome(Result(verdict="unrealizable", strategy="bdd")), decision)
    limit = decision.limit
    while True:
        lost += [monitor.longest_wait] * (outcome.result.verdict == "unrealizable")
        bits += 1
        if limit or bits > (_MOST_COUNTER_BITS if decision.outcome == "won" else _MOST_COUNTER_BITS_IN_DOUBT):
            return Settled(
                monitor, solving, Outcome(Result(verdict="unknown", limit=limit)), None, tuple(lost)
            )
        monitor = varied(Variant(bound=(1 << bits) - 1))
        solving = solving.of(monitor)
        outcome = solving.solve(True, tracer)
        if outcome.result.verdict == "realizable":
            return Settled(monitor, solving, outcome)
        limit = outcome.result.limit


def _refuted(outcome: Outcome) -> Outcome:
    """A controller for the safety alone must never pass for one that keeps the strong waits."""
    if outcome.result.verdict == "realizable":
        raise diagnostics.internal_error("the fixpoint and the safety game disagree")
    return outcome


def _fair_game(monitor: Monitor) -> FairGame:
    fairness = tuple(lit for check in monitor.assumptions for lit in check.progress)
    return FairGame(monitor.game, tuple(check.progress for check in monitor.guarantees), fairness)


def _candidates(monitor: Monitor) -> list[int]:
    """Each value of each input but the reset, which would end any wait."""
    game = monitor.game
    barred = {*cone_of_influence(game, [game.reset or FALSE]), *monitor.unknowns}
    return [lit ^ low for lit in (*game.inputs, *game.late) if lit not in barred for low in (0, 1)]


def check_fairness(
    host: Host, monitor: Monitor, outcome: Outcome, solving: Solving, allow_vacuous: bool
) -> None:
    """A controller may win by keeping the environment from being fair."""
    from ..explain.realizable import over_latches

    fairness = [(check, lit) for check in monitor.assumptions for lit in check.progress]
    if not fairness or outcome.controller is None:
        return
    controller = over_latches(monitor, outcome.controller)
    found = unfairness(monitor.game, [lit for _, lit in fairness], controller, solving.time_left())
    members = range(len(fairness)) if found is None else found.members
    places = list(dict.fromkeys((fairness[k][0].where, fairness[k][0].label) for k in members))
    if found is None:
        host.warn(diagnostics.fairness_undecided(places))
    elif found.from_the_start and not allow_vacuous:
        raise diagnostics.fairness_never_met(places)
    elif places:
        host.warn(diagnostics.fairness_blocked(places))
