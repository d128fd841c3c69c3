"""Whether the closed loop can reach some literals and, where it cannot, whether any controller could."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Literal

from ..base.meter import Meter
from ..base.options import Options
from ..errors import GaveUp
from ..game.game import Game, Property
from ..logic.aig import FALSE
from ..logic.circuit import Circuit
from ..runtime.limits import Run, in_worker
from .idle import closed_loop, never_seen, with_free_controls
from .oracle import RealizabilityOracle

Reach = Literal["reached", "avoided", "unreachable", "undecided"]
"""By this controller; not by this one; by no run that keeps the guarantees; the search gave up."""

_TIMES_IDLE_WORK = 16
"""The user asked for these checks, so they get more than those that come unasked."""


def reach_of(game: Game, goals: Sequence[int], controller: Circuit, options: Options) -> list[Reach]:
    closed, closed_goals = closed_loop(game, controller, goals)
    unseen = never_seen(closed, closed_goals)
    found: list[Reach] = ["undecided" if place in unseen else "reached" for place in range(len(goals))]
    if not unseen:
        return found
    aig = game.aig.copy()
    safe = Property("", aig.or_(game.safe, game.reset or FALSE))
    free = with_free_controls(replace(game, aig=aig, assumptions=(*game.assumptions, safe)))
    questions = {place: ((closed, closed_goals[place]), (free, goals[place])) for place in unseen}
    job = partial(_search, found, questions, _TIMES_IDLE_WORK * options.tuning.idle_work)
    run: Run[list[Reach]] = in_worker("explain", job, options)
    return run.value or found


def _search(
    found: list[Reach],
    questions: dict[int, tuple[tuple[Game, int], tuple[Game, int]]],
    budget: int,
    meter: Meter,
) -> None:
    def can_reach(game: Game, goal: int) -> bool:
        watched = replace(game, guarantees=(Property("", goal ^ 1),))
        return RealizabilityOracle(meter).is_lost(watched, budget // 4)

    with suppress(GaveUp), meter.budget(budget):
        for place, (closed, free) in questions.items():
            with suppress(GaveUp):
                found[place] = "reached" if can_reach(*closed) else "avoided"
                meter.offer(list(found))
                if found[place] == "avoided" and not can_reach(*free):
                    found[place] = "unreachable"
                    meter.offer(list(found))
            meter.spend(0)  # Raises again if it is the whole budget that is spent.
