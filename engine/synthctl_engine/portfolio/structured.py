"""The members that use a monitor's structure. They look for one controller, and never refute a game.

Each goes through views of the game, from the most reduced to the game itself, until it wins one.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from dataclasses import replace

from ..base.meter import SECOND, Meter
from ..base.options import Options
from ..check.verify import check_solution
from ..errors import GaveUp, ProofFailed
from ..game.certificate import Solution
from ..game.cost import solution_cost
from ..game.game import Game
from ..learn.candidates import learned_controllers
from ..learn.hiding import blind_controller
from ..reduce.counters import find_counters
from ..reduce.equalities import with_equalities
from ..reduce.history import with_history
from ..reduce.parts import independent_parts, joined
from ..reduce.shared_timer import with_shared_timers
from ..reduce.slots import with_slots
from ..reduce.view import View

_MOST_BDD_LATCHES = 120
"""In one part of a view. Beyond this, the fixpoint is left to the member that does nothing else."""
_LEAST_FURTHER_WORK = SECOND // 2
"""For the views with less state of their own, once there is a controller, however quick that was."""

Solver = Callable[[Game, View, Meter], Iterator[tuple[Solution, tuple[str, ...]]]]
"""Yields solutions of the view, each with the names of any further reductions."""


def by_learning(_original: Game, view: View, meter: Meter) -> Iterator[tuple[Solution, tuple[str, ...]]]:
    if not view.game.preferences:
        yield from ((solution, ()) for solution in learned_controllers(view, meter))


def by_hiding(original: Game, view: View, meter: Meter) -> Iterator[tuple[Solution, tuple[str, ...]]]:
    parts = independent_parts(view.game, meter)
    if view.features or max(len(part.latches) for part in parts) > _MOST_BDD_LATCHES:
        return
    priced = replace(original, latches=(*original.latches, *view.game.latches), swept=view.game.swept)
    priced = replace(priced, words=(*view.game.words, *original.words))
    solutions, shortened = zip(
        *(blind_controller(x, priced, view.meaning, meter) for x in parts), strict=True
    )
    yield joined(view.game, parts, solutions), ("parts",) * (len(parts) > 1) + ("scaling",) * any(shortened)


def solve(game: Game, options: Options, name: str, solver: Solver, meter: Meter) -> Solution:
    """The cheapest solution found, proved on `game`."""
    meter.progress("reduce")
    shared = replace(game, aig=game.aig.copy())
    best: Solution | None = None
    for view in _views(shared, options, meter):
        with meter.attempt(meter.work // 4 + _LEAST_FURTHER_WORK if best else sys.maxsize):
            for solution, steps in solver(shared, view, meter):
                lifted = replace(
                    view.lift(solution, game.controls), method="+".join([*view.steps, *steps, name])
                )
                is_cheaper = best is None or solution_cost(game, lifted) < solution_cost(game, best)
                if is_cheaper and _is_proved(game, lifted, meter):
                    meter.offer(best := lifted)
                    if not options.tuning.improvement_rounds:
                        return best
    if best is None:
        raise GaveUp("no view of the game gave a controller")
    return best


def _views(game: Game, options: Options, meter: Meter) -> Iterator[View]:
    plain, may_add = View(game), options.own_state and game.reset is not None and not game.preferences
    counters = find_counters(game, meter)
    own = plain
    if may_add:
        own = with_shared_timers(own, counters, meter) or own
        own = with_history(own, meter) or own
    for start in [own, plain] if own.steps else [plain]:
        left = [each for each in counters if set(each.bits) <= set(start.game.state)]
        for view in with_slots(start, left, may_add, meter) if not game.preferences else ():
            yield with_equalities(view, meter)
        yield with_equalities(start, meter) if not game.preferences else start


def _is_proved(game: Game, solution: Solution, meter: Meter) -> bool:
    """A view rests on guesses, so a failed proof only ends this try."""
    meter.progress("prove")
    try:
        check_solution(game, solution)
    except ProofFailed:
        return False
    return True
