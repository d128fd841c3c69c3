"""Whether the controls can keep the environment from being fair, and so be excused from every goal."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from ..base.meter import Meter
from ..game.fair_game import FairGame
from ..game.game import Game
from ..logic.aig import FALSE, Lit
from ..solvers.cudd import Bdd
from .fixpoint import Fixpoint


def blocking(game: Game, fairness: Sequence[Lit], meter: Meter) -> Literal["always", "later"] | None:
    """later: a state can be reached from which the environment can keep the assumptions, but not fairly."""
    fixpoint = _fair_runs(game, fairness, meter)
    if not fixpoint.is_lost():
        return "always"
    running = _out_of_reset(fixpoint)
    fair = running.lost_states()
    running.fairness = [fixpoint.manager.true]
    return "later" if _can_reach(fixpoint, running.lost_states() & ~fair) else None


def is_always_free(game: Game, fairness: Sequence[Lit], meter: Meter) -> bool:
    """From every state that it can reach, whatever the controls, the environment can go on fairly."""
    fixpoint = _fair_runs(game, fairness, meter)
    return fixpoint.is_lost() and not _can_reach(fixpoint, ~_out_of_reset(fixpoint).lost_states())


def _fair_runs(game: Game, fairness: Sequence[Lit], meter: Meter) -> Fixpoint:
    """The game that the environment wins by staying fair for ever, out of reset in the end."""
    return Fixpoint(FairGame(replace(game, guarantees=()), ((game.reset or FALSE,),), tuple(fairness)), meter)


def _out_of_reset(fixpoint: Fixpoint) -> Fixpoint:
    """A reset would free nearly any state."""
    return fixpoint.within(~fixpoint.goals[0])


def _can_reach(fixpoint: Fixpoint, states: Bdd) -> bool:
    """In one step or more, since the first cycle may have to be one of reset."""
    sources, before = fixpoint.possible(fixpoint.after(states)), fixpoint.manager.false
    while sources != before:
        before, sources = sources, sources | fixpoint.possible(fixpoint.after(sources))
    return sources.meets(fixpoint.initial)
