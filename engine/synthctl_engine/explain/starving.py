"""Decides a game with liveness and, if a goal can be starved, finds a core, a loop and missing fairness.

It also finds whether a controller wins by keeping the environment from being fair.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, combinations, islice
from typing import Literal

from ..base.meter import Meter
from ..base.options import Options
from ..base.progress import Listener
from ..base.tuning import Tuning
from ..check.verify import check_starvation
from ..errors import GaveUp
from ..game.cone import cone_of_influence
from ..game.fair_game import FairGame
from ..game.game import Game
from ..liveness.blocking import blocking, is_always_free
from ..liveness.fixpoint import Fixpoint
from ..liveness.lasso import Lasso, losing_lasso
from ..logic.aig import Lit
from ..logic.circuit import Circuit
from ..runtime.limits import Limit, Run, in_worker
from .idle import closed_loop

_TIMES_HINT_WORK = 4
"""A fixpoint with fairness nests three deep, where a safety game's has one level."""
_SHARE_FOR_FAIRNESS = 8
"""The check of a controller gets this much less work than a core, since it runs when all is well."""
_MOST_HINTS = 8
"""More would not be read."""


@dataclass(frozen=True)
class FairnessHint:
    """The core can be kept if this condition is fair."""

    lits: tuple[Lit, ...]
    joined_by: Literal["and", "or"]
    cures_all: bool | None = None
    """None if the whole game is too hard to tell."""


@dataclass(frozen=True)
class Decision:
    outcome: Literal["won", "unsafe", "starves", "undecided"]
    """unsafe: even the safety game is lost. starves: a checked counterstrategy starves a goal."""
    core: tuple[int, ...] = ()
    minimal: bool = False
    lasso: Lasso | None = None
    """Its guarantees go by their places in the whole game."""
    hints: tuple[FairnessHint, ...] = ()
    depth: int = 0
    """If it is won, about the most rounds of fairness that a goal takes, from any state."""
    limit: Limit | None = None


def decide(
    fair: FairGame, places: Sequence[int], inputs: Sequence[Lit], options: Options, listener: Listener | None
) -> Decision:
    """Only the guarantees at `places` count. `inputs` are those that a hint may speak of."""
    run: Run[Decision] = in_worker(
        "liveness", partial(investigate, fair, places, inputs, options.tuning), options, listener
    )
    return replace(run.value or Decision("undecided"), limit=run.limit)


def investigate(
    fair: FairGame, places: Sequence[int], inputs: Sequence[Lit], tuning: Tuning, meter: Meter
) -> Decision:
    meter.progress("liveness")
    found = Decision("undecided")
    with suppress(GaveUp), meter.budget(tuning.core_work):
        fixpoint = Fixpoint(fair.only(places), meter)
        if not fixpoint.initial <= fixpoint.safety_region():
            return Decision("unsafe")
        if not fixpoint.is_lost():
            return Decision("won", depth=fixpoint.depth)
        core = list(places)
        meter.offer(found := _refuted(fair, core, meter))
        for place in reversed(places):
            if Fixpoint(fair.only(rest := [each for each in core if each != place]), meter).is_lost():
                core = rest
        meter.offer(
            found := replace(
                found if len(core) == len(found.core) else _refuted(fair, core, meter), minimal=True
            )
        )
        with meter.budget(_TIMES_HINT_WORK * tuning.hint_work):
            for hint in islice(_hints(fair, core, inputs, tuning.hint_work, meter), _MOST_HINTS):
                meter.offer(found := replace(found, hints=(*found.hints, hint)))
    return found


def _hints(
    fair: FairGame, core: Sequence[int], inputs: Sequence[Lit], work: int, meter: Meter
) -> Iterator[FairnessHint]:
    """Single literals or, if none helps, pairs. Only those that the environment alone can keep fair."""
    clash = fair.only(core)
    near = cone_of_influence(fair.game, [clash.game.safe, *clash.all_goals])
    singles = [lit ^ low for lit in sorted(inputs, key=lambda x: x not in near) for low in (0, 1)]
    close = [lit for lit in singles if lit & ~1 in near]
    controls = [lit ^ low for lit in fair.game.controls if lit in near for low in (1, 0)]
    answers = (FairnessHint((control, lit), "or") for control in controls for lit in close)
    together = (FairnessHint(pair, "and") for pair in combinations(close, 2) if pair[0] != pair[1] ^ 1)
    for candidates in ((FairnessHint((lit,), "and") for lit in singles), chain(together, answers)):
        has_helped = False
        for hint in candidates:
            game = replace(fair.game, aig=(aig := fair.game.aig.copy()))
            lit = (aig.all_ if hint.joined_by == "and" else aig.any_)(hint.lits)
            wider = FairGame(game, fair.goals, (*fair.fairness, lit))
            if Fixpoint(wider.only(core), meter).is_lost() or blocking(game, [lit], meter):
                continue
            if not fair.fairness or blocking(game, wider.fairness, meter) != "always":
                has_helped, cures_all = True, None
                with meter.attempt(work):
                    cures_all = not Fixpoint(wider, meter).is_lost()
                yield replace(hint, cures_all=cures_all)
        if has_helped:
            return


def _refuted(fair: FairGame, core: Sequence[int], meter: Meter) -> Decision:
    fixpoint = Fixpoint(fair.only(core), meter)
    starvation = fixpoint.starvation() or ()
    check_starvation(fixpoint.fair, starvation)
    lasso = losing_lasso(fixpoint, starvation)
    return Decision(
        "starves", tuple(core), lasso=replace(lasso, starved=tuple(core[k] for k in lasso.starved))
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
    job = partial(_unfairness, game, fairness, controller, options.tuning.core_work // _SHARE_FOR_FAIRNESS)
    run: Run[Unfairness] = in_worker("liveness", job, options)
    return run.value


def _unfairness(
    game: Game, fairness: Sequence[Lit], controller: Circuit, work: int, meter: Meter
) -> Unfairness | None:
    # Without the controller, only what the assumptions read is in play.
    with suppress(GaveUp), meter.budget(work // 4):
        if is_always_free(game, fairness, meter):
            return Unfairness(())
    closed, lits = closed_loop(game, controller, fairness)
    with suppress(GaveUp), meter.budget(work):
        if (when := blocking(closed, lits, meter)) is None:
            return Unfairness(())
        meter.offer(found := Unfairness(tuple(range(len(lits))), from_the_start=when == "always"))
        alone = tuple(place for place, lit in enumerate(lits) if blocking(closed, [lit], meter) == when)
        return replace(found, members=alone or found.members)
    return None
