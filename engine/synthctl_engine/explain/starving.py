"""Decides a game with liveness and, if a goal can be starved, finds a core, a loop and missing fairness.

It also finds whether a controller wins by keeping the environment from being fair.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from ..base.meter import Meter
from ..base.options import Options
from ..base.progress import Listener
from ..base.tuning import Tuning
from ..check.verify import check_starvation
from ..errors import GaveUp
from ..game.fair_game import FairGame
from ..game.game import Game
from ..liveness.fixpoint import Fixpoint
from ..liveness.lasso import Lasso, losing_lasso
from ..logic.aig import FALSE, Lit
from ..logic.circuit import Circuit
from ..runtime.limits import Limit, Run, in_worker
from .idle import closed_loop

_TIMES_HINT_WORK = 4
"""A fixpoint with fairness nests three deep, where a safety game's has one level."""
_MOST_HINTS = 8
"""More would not be read."""


@dataclass(frozen=True)
class Decision:
    outcome: Literal["won", "unsafe", "starves", "undecided"]
    """unsafe: even the safety game is lost. starves: a checked counterstrategy starves a goal."""
    core: tuple[int, ...] = ()
    minimal: bool = False
    lasso: Lasso | None = None
    """Its guarantees go by their places in the whole game."""
    hints: tuple[tuple[Lit, bool], ...] = ()
    """Each literal cures the core if it is fair, with whether it cures all."""
    limit: Limit | None = None


def decide(
    fair: FairGame, candidates: Sequence[Lit], options: Options, listener: Listener | None
) -> Decision:
    """`candidates` are the literals that a hint may propose as fair."""
    run: Run[Decision] = in_worker(
        "liveness", partial(investigate, fair, candidates, options.tuning), options, listener
    )
    return replace(run.value or Decision("undecided"), limit=run.limit)


def investigate(fair: FairGame, candidates: Sequence[Lit], tuning: Tuning, meter: Meter) -> Decision:
    meter.progress("liveness")
    found = Decision("undecided")
    with suppress(GaveUp), meter.budget(tuning.core_work):
        fixpoint = Fixpoint(fair, meter)
        if not fixpoint.initial <= fixpoint.safety_region():
            return Decision("unsafe")
        if not fixpoint.is_lost():
            return Decision("won")
        core = list(range(len(fair.goals)))
        meter.offer(found := _refuted(fair, core, meter))
        for place in reversed(range(len(fair.goals))):
            if Fixpoint(fair.only(rest := [each for each in core if each != place]), meter).is_lost():
                core = rest
        meter.offer(
            found := replace(
                found if len(core) == len(found.core) else _refuted(fair, core, meter), minimal=True
            )
        )
        with meter.budget(_TIMES_HINT_WORK * tuning.hint_work):
            for lit in candidates:
                wider = replace(fair, fairness=(*fair.fairness, lit))
                if not Fixpoint(wider.only(core), meter).is_lost() and _fair_runs(wider, meter).is_lost():
                    hint = lit, not Fixpoint(wider, meter).is_lost()
                    meter.offer(found := replace(found, hints=(*found.hints, hint)[:_MOST_HINTS]))
    return found


def _refuted(fair: FairGame, core: Sequence[int], meter: Meter) -> Decision:
    fixpoint = Fixpoint(fair.only(core), meter)
    starvation = fixpoint.starvation() or ()
    check_starvation(fixpoint.fair, starvation)
    lasso = losing_lasso(fixpoint, starvation)
    return Decision(
        "starves", tuple(core), lasso=replace(lasso, starved=tuple(core[k] for k in lasso.starved))
    )


def _fair_runs(fair: FairGame, meter: Meter) -> Fixpoint:
    """The game that the environment wins by staying fair for ever, out of reset in the end."""
    return Fixpoint(
        FairGame(replace(fair.game, guarantees=()), ((fair.game.reset or FALSE,),), fair.fairness), meter
    )


@dataclass(frozen=True)
class Unfairness:
    members: tuple[int, ...]
    """Places of fairness literals that the closed loop can keep from all being met, if there are any."""
    from_the_start: bool = False


def unfairness(
    game: Game, fairness: Sequence[Lit], controller: Circuit, options: Options
) -> Unfairness | None:
    """None if the search gave up."""
    closed, lits = closed_loop(game, controller, fairness)
    run: Run[Unfairness] = in_worker("liveness", partial(_unfairness, closed, lits, options.tuning), options)
    return run.value


def _unfairness(closed: Game, fairness: Sequence[Lit], tuning: Tuning, meter: Meter) -> Unfairness | None:
    def blocked(members: Sequence[int]) -> Unfairness | None:
        """Whether a state can be reached from which the assumptions can be kept, but not fairly."""
        fixpoint = _fair_runs(FairGame(closed, (), tuple(fairness[place] for place in members)), meter)
        if not fixpoint.is_lost():
            return Unfairness(tuple(members), from_the_start=True)
        running = copy(fixpoint)  # A reset would free nearly any state.
        running.assumed &= ~fixpoint.goals[0]
        fair, running.fairness = running.lost_states(), [fixpoint.manager.true]
        doomed, before = running.lost_states() & ~fair, fixpoint.manager.false
        while doomed != before:
            before, doomed = doomed, doomed | fixpoint.forced(fixpoint.after(doomed))
        return Unfairness(tuple(members)) if doomed.meets(fixpoint.initial) else None

    with suppress(GaveUp), meter.budget(tuning.core_work // 8):
        if (found := blocked(range(len(fairness)))) is None:
            return Unfairness(())
        meter.offer(found)
        alone = (blocked([place]) for place in range(len(fairness)))
        return next((each for each in alone if each and each.from_the_start == found.from_the_start), found)
    return None
