"""From a lowered monitor to a controller that its netlist can take."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

from synthctl_engine import Circuit, Game, Options, Result, synthesize
from synthctl_engine.toolkit import (
    FALSE,
    SECOND,
    TRUE,
    Listener,
    Meter,
    Preference,
    Property,
    Solution,
    Tracer,
    cone_of_influence,
    has_cudd,
    in_worker,
    kept_alive,
    observation,
    synthesize_traced,
    under_controller,
    vacuity,
)

from .. import diagnostics
from ..backend.own_state import may_have_own_state, with_own_state
from ..lower.leaves import register_name
from ..lower.monitor import Monitor
from ..lower.unwritten import never_known
from ..support.options import PassOptions
from ..yosys.host import Host

_Answer = TypeVar("_Answer")
_VACUITY_WORK = 120 * SECOND
"""Past this the user is asked to check the assumptions, rather than left waiting."""
_SHARE_TO_FINISH = 0.2
"""A circuit that is found at the time-out gets this much more time to be fitted to the netlist."""


@dataclass(frozen=True)
class Outcome:
    result: Result
    """About the game."""
    controller: Circuit | None = None
    """What is spliced. For a latch it reads the net, so it reads no latch that has none."""
    invariant: Circuit | None = None
    """The one that proves what is spliced."""
    monitor: Monitor | None = None
    """With the controller's own flip-flops, if it has any. Both circuits are then over its game."""


class _Undecided(Exception):
    def __init__(self, result: Result) -> None:
        self.result = result


def options_for(monitor: Monitor, options: PassOptions) -> Options:
    engine = options.engine
    if monitor.game.is_restricted and (engine.method, engine.region) != ("auto", "auto"):
        raise diagnostics.method_reads_everything()
    # The module of -verilog is combinational, and has to fit the monitor as it is.
    is_stateless = options.stateless or options.verilog is not None
    return replace(engine, own_state=not is_stateless and may_have_own_state(monitor))


class Solving:
    def __init__(self, monitor: Monitor, options: Options, host: Host, listener: Listener | None) -> None:
        self._monitor, self._options, self._host, self._listener = monitor, options, host, listener
        self._began = time.monotonic()
        if not has_cudd():
            host.warn(diagnostics.without_cudd())

    def of(self, monitor: Monitor) -> Solving:
        """For another monitor, within the same time-out."""
        twin = copy(self)
        twin._monitor = monitor
        return twin

    def time_left(self, least_share: float = 0.001) -> Options:
        """The engine's options, with what remains of the time-out."""
        if (timeout := self._options.timeout) is None:
            return self._options
        left = timeout - (time.monotonic() - self._began)
        return replace(self._options, timeout=max(left, least_share * timeout))

    def solve(self, allow_vacuous: bool, tracer: Tracer | None = None) -> Outcome:
        try:
            if not allow_vacuous:
                self._check_assumptions()
            outcome = self._solved(self._monitor.game, tracer)
            if outcome.controller is not None and (stuck := self._unwritten(outcome)):
                outcome = self._with_known_state(stuck, tracer)
        except _Undecided as undecided:
            return Outcome(undecided.result)
        if outcome.controller is not None and outcome.result.invariant is not None:
            self._monitor = outcome.monitor or self._monitor
            self._warn_about_start(outcome.controller, outcome.result.invariant)
        return outcome

    def _solved(self, game: Game, tracer: Tracer | None) -> Outcome:
        result = synthesize_traced(game, self.time_left(), self._listener, tracer)
        if result.solution is not None and result.registers:
            if outcome := self._with_own_state(result, result.solution):
                return outcome
            result = synthesize_traced(
                game, replace(self.time_left(), own_state=False), self._listener, tracer
            )
        if result.solution is None:
            return Outcome(result)
        fitted = self._on_nets(game, result.solution)
        return Outcome(result, fitted.controller, fitted.invariant)

    def _with_own_state(self, result: Result, solution: Solution) -> Outcome | None:
        """None if the netlist cannot feed those flip-flops, or the controller, as the game did."""
        if (built := with_own_state(self._monitor, solution)) is None:
            return None
        monitor, solution = built
        if monitor.seen:
            seen = observation.usable(monitor.game, monitor.seen)
            solution = replace(
                solution, controller=observation.without_hidden(monitor.game, solution.controller, seen)
            )
            if not self._holds_on_nets(solution, seen, monitor.game):
                return None
        return Outcome(result, solution.controller, solution.invariant, monitor)

    def _with_known_state(self, stuck: list[int], tracer: Tracer | None) -> Outcome:
        """The first controller keeps `stuck` at its unknown start value, as by repeating its last output."""
        monitor = self._monitor
        for game in _steered(monitor.game, stuck):
            outcome = self._solved(game, tracer)
            if outcome.result.verdict == "unknown":
                return outcome
            if outcome.controller is not None and not self._unwritten(outcome):
                return outcome
        raise diagnostics.needs_unwritten_state(monitor.where[stuck[0]], _register_names(monitor, stuck))

    def _in_worker(self, name: str, job: Callable[[Meter], _Answer], options: Options) -> _Answer | None:
        """None if the job gives up."""
        run = in_worker(name, job, options, self._listener)
        if run.value is None and run.limit:
            raise _Undecided(Result(verdict="unknown", limit=run.limit))
        return run.value

    def check_assumptions(self) -> None:
        try:
            self._check_assumptions()
        except _Undecided:
            raise diagnostics.assumptions_undecided(
                [x.name for x in self._monitor.game.assumptions]
            ) from None

    def _check_assumptions(self) -> None:
        monitor, game = self._monitor, self._monitor.game
        if (not game.assumptions and game.reset is None) or vacuity.is_plainly_sound(game):
            return

        def check(meter: Meter) -> vacuity.Vacuity:
            with meter.budget(_VACUITY_WORK):
                return vacuity.check_assumptions(game, meter)

        found = self._in_worker("assumptions", check, self.time_left())
        if found is None:
            raise diagnostics.assumptions_undecided([each.name for each in game.assumptions])
        if found.breakable is not None:
            where, name = monitor.assumptions[found.breakable].where, game.assumptions[found.breakable].name
            self._host.warn(diagnostics.assumption_can_be_broken(where, name))
        if found.culprits:
            where = monitor.assumptions[found.culprits[0]].where
            names = [game.assumptions[place].name for place in found.culprits]
            raise diagnostics.assumptions_cannot_be_kept(where, names, found.because_of_controls)
        if not found.can_be_kept:
            raise diagnostics.reset_is_stuck([each.name for each in monitor.resets])

    def _on_nets(self, game: Game, solution: Solution) -> Solution:
        if not self._monitor.seen.keys() & set(solution.controller.reads):
            return solution
        seen = observation.usable(game, self._monitor.seen) | dict.fromkeys(game.ghosts)
        if not game.preferences:  # The proof would not notice a preference that is lost.
            guess = observation.without_hidden(game, solution.controller, seen)
            if self._holds_on_nets(replace(solution, controller=guess), seen):
                return replace(solution, controller=guess)
        else:
            solution = replace(solution, invariant=self._roomy_invariant(game))
        step, latch_behind = observation.one_cycle_game(game, solution.invariant, seen)
        result = synthesize(step, self.time_left(_SHARE_TO_FINISH), self._listener)
        if result.verdict == "unknown":
            raise _Undecided(result)
        aig = game.aig.copy()
        functions = result.controller.build(aig, latch_behind) if result.controller else []
        moore = (lit for control, lit in zip(game.controls, functions, strict=False) if control in game.moore)
        if result.controller is None or not set(aig.support(moore)).isdisjoint(game.inputs):
            hidden = [latch for latch in solution.controller.reads if latch in seen]
            raise diagnostics.needs_hidden_state([game.names[latch] for latch in hidden])
        controller = Circuit.cut(aig, functions)
        if self._options.depth is not None and controller.depth > self._options.depth:
            raise diagnostics.too_deep(self._monitor.name, self._options.depth, controller.depth)
        if not self._holds_on_nets(replace(solution, controller=controller), seen):
            raise diagnostics.internal_error("the controller failed its proof on the netlist's nets")
        return replace(solution, controller=controller)

    def _roomy_invariant(self, game: Game) -> Circuit:
        """One that no preferred move leaves. More effort fits the invariant to a single controller."""
        options = replace(self.time_left(_SHARE_TO_FINISH), effort=0)
        result = synthesize(game, options, self._listener)
        if result.invariant is None:
            raise _Undecided(result)
        return result.invariant

    def _holds_on_nets(self, solution: Solution, seen: observation.Seen, game: Game | None = None) -> bool:
        proof = partial(observation.holds_on_nets, game or self._monitor.game, solution, seen)
        return bool(self._in_worker("netlist", proof, self.time_left(_SHARE_TO_FINISH)))

    def _unwritten(self, outcome: Outcome) -> list[int]:
        """The latches that it needs and that never get a known value, perhaps through its own choices."""
        assert outcome.controller is not None
        monitor, controller = outcome.monitor or self._monitor, outcome.controller
        game = monitor.game
        step = {each.lit: each.next for each in game.latches if each.init is None}
        if not (needed := step.keys() & {*controller.reads, *kept_alive(game, controller.reads)[0]}):
            return []
        aig = game.aig.copy()
        closed = dict(zip(step, under_controller(game, controller, aig, list(step.values())), strict=True))
        return sorted(needed & never_known(aig, closed, monitor.unknowns))

    def _warn_about_start(self, controller: Circuit, invariant: Circuit) -> None:
        monitor, game = self._monitor, self._monitor.game
        if game.reset is not None:
            latches = sorted(game.avoid.intersection(controller.reads))
            self._warn(diagnostics.reads_unknown_flip_flops, latches)
        else:
            built = set(game.state).difference(game.swept).union(kept_alive(game, controller.reads)[0])
            needed = built.intersection(invariant.reads, monitor.places)
            latches = [each.lit for each in game.latches if each.init is not None and each.lit in needed]
            self._warn(diagnostics.leans_on_initial_values, latches)

    def _warn(self, warning: Callable[[str, list[str]], str], latches: list[int]) -> None:
        if latches:
            self._host.warn(warning(self._monitor.where[latches[0]], _register_names(self._monitor, latches)))


def _steered(game: Game, stuck: list[int]) -> Iterator[Game]:
    """Variants in which the controls behind `stuck` take known values: always, or else whenever they can.

    A controller for one of them wins `game` too.
    """
    chosen = {each.control for each in game.preferences}
    behind = cone_of_influence(game, stuck)
    if not (controls := [lit for lit in game.controls if lit in behind and lit not in chosen]):
        return
    if not game.preferences:  # A fixed control could cost the user a preferred move.
        aig = game.aig.copy()
        low = Property("low", aig.any_(controls) ^ 1)
        yield replace(game, aig=aig, guarantees=(*game.guarantees, low))
    for value in (FALSE, TRUE):
        yield replace(game, preferences=(*game.preferences, *(Preference(lit, value) for lit in controls)))


def _register_names(monitor: Monitor, latches: list[int]) -> list[str]:
    """The flip-flops of a concurrent property go by its name."""
    from ..explain.names import Names

    def name(latch: int) -> str:
        if (own := monitor.game.names[latch]).startswith("$past") and latch in places:
            return places[latch][0].name
        return monitor.attempts.get(latch) or register_name(own)

    places = Names(monitor).leaves
    return list(dict.fromkeys(map(name, latches)))
