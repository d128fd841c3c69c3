"""Whether the controls can keep the environment from being fair, and so be excused from every goal."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from ..base.meter import Meter
from ..game.fair_game import FairGame
from ..game.game import Game
from ..logic.aig import FALSE, Lit
from .fixpoint import Fixpoint


def blocking(game: Game, fairness: Sequence[Lit], meter: Meter) -> Literal["always", "later"] | None:
    """later: a state can be reached from which the environment can keep the assumptions, but not fairly."""
    # The environment wins this game by staying fair for ever, out of reset in the end.
    fixpoint = Fixpoint(
        FairGame(replace(game, guarantees=()), ((game.reset or FALSE,),), tuple(fairness)), meter
    )
    if not fixpoint.is_lost():
        return "always"
    running = fixpoint.within(~fixpoint.goals[0])  # A reset would free nearly any state.
    fair = running.lost_states()
    running.fairness = [fixpoint.manager.true]
    doomed, before = running.lost_states() & ~fair, fixpoint.manager.false
    while doomed != before:
        before, doomed = doomed, doomed | fixpoint.possible(fixpoint.after(doomed))
    return "later" if doomed.meets(fixpoint.initial) else None
