"""The members that use a monitor's structure. They look for one controller, and never refute a game.

Each goes through views of the game, from the most reduced to the game itself. Many a view is lost, and
that can take long to show, so the views take turns.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

from ..base import tuning
from ..base.meter import SECOND, Meter
from ..base.options import Options
from ..check.verify import check_solution
from ..errors import GaveUp, ProofFailed
from ..game.certificate import Solution
from ..game.cost import solution_cost
from ..game.game import Game
from ..learn.candidates import learned_controllers
from ..learn.hiding import blind_controllers
from ..reduce.counters import find_counters
from ..reduce.equalities import with_equalities
from ..reduce.history import with_history
from ..reduce.parts import independent_parts, joined
from ..reduce.shared_timer import with_shared_timers
from ..reduce.slots import with_slots
from ..reduce.view import View

_LEAST_FURTHER_WORK = SECOND // 2
"""For the views with less state of their own, once there is a controller, however quick that was."""
_MOST_WORK_TO_GO_FURTHER = 2 * SECOND
"""Where a reduced view took longer, a less reduced one has no chance."""
_OPENING_WORK = SECOND // 2
"""What a view has counted when it starts, times its place. So a view that is won soon runs alone."""

Found = tuple[Solution, tuple[str, ...]]
"""A solution of a view, with the names of any further reductions."""
Solver = Callable[[Game, View, Meter], Iterator[Found | None]]
"""None is a pause."""


@dataclass(eq=False)
class _Turn:
    view: View
    search: Iterator[Found | None]
    place: int
    spent: int = 0
    limit: int = sys.maxsize

    @property
    def rank(self) -> int:
        return (self.place + 1) * self.spent + self.place * _OPENING_WORK


def by_learning(_original: Game, view: View, meter: Meter) -> Iterator[Found | None]:
    if not view.game.preferences:
        yield from (None if each is None else (each, ()) for each in learned_controllers(view, meter))


def by_hiding(original: Game, view: View, meter: Meter) -> Iterator[Found]:
    if view.features:
        return
    parts = independent_parts(view.game, meter)
    priced = replace(original, latches=(*original.latches, *view.game.latches), swept=view.game.swept)
    priced = replace(priced, words=(*view.game.words, *original.words))
    searches = [blind_controllers(part, priced, view.meaning, meter) for part in parts]
    found = [next(each) for each in searches]
    while True:
        steps = ("parts",) * (len(parts) > 1) + ("scaling",) * any(shortened for _, shortened in found)
        yield joined(view.game, parts, [solution for solution, _ in found]), steps
        found, before = [next(each, last) for each, last in zip(searches, found, strict=True)], found
        if found == before:
            return


def allowance(game: Game) -> int:
    """The work that is worth spending on a smaller view."""
    return min(tuning.ALLOWANCE_PER_SIGNAL * (len(game.latches) + len(game.controls)), tuning.MOST_ALLOWANCE)


def solve(game: Game, options: Options, name: str, solver: Solver, meter: Meter) -> Solution:
    """The cheapest solution found, proved on `game`."""
    meter.progress("reduce")
    if not game.is_restricted:
        meter.most_nodes = max(allowance(game), options.tuning.rival_work) // tuning.WORK_PER_NODE
    shared = replace(game, aig=game.aig.copy())
    views = enumerate(_views(shared, options, meter))
    waiting = (_Turn(view, solver(shared, view, meter), place) for place, view in views)
    turns: list[_Turn] = []
    best: Solution | None = None
    opened, further = 0, sys.maxsize
    while True:
        if further and all(each.rank > opened * _OPENING_WORK for each in turns):
            turns += (replace(each, limit=further) for each in islice(waiting, 1))
            opened += 1
        if not turns:
            break
        turn = min(turns, key=lambda each: each.rank)
        if found := _advance(turn, meter):
            solution, steps = found
            method = "+".join([*turn.view.steps, *steps, name])
            lifted = replace(turn.view.lift(solution, game.controls), method=method)
            is_cheaper = best is None or solution_cost(game, lifted) < solution_cost(game, best)
            if is_cheaper and _is_proved(game, lifted, meter):
                meter.offer(best := lifted)
                if meter.work > options.tuning.most_work_before_improving:
                    break
                further = _LEAST_FURTHER_WORK if meter.work <= _MOST_WORK_TO_GO_FURTHER else 0
                earlier = [each for each in turns if each.place < turn.place]
                for each in (each for each in turns if each is not turn):
                    limit = allowance(game) // len(earlier) if each in earlier else further
                    each.limit = min(each.limit, limit)
        turns = [each for each in turns if each.spent < each.limit]
    if best is None:
        raise GaveUp("no view of the game gave a controller")
    return best


def _advance(turn: _Turn, meter: Meter) -> Found | None:
    """Run to the next pause. A search that ends has no limit left."""
    found, before, limit, turn.limit = None, meter.work, turn.limit, 0
    with meter.attempt(limit - turn.spent), suppress(StopIteration):
        found, turn.limit = next(turn.search), limit
    turn.spent += meter.work - before
    return found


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
