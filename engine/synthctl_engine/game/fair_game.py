"""A safety game with liveness on top, and the evidence that the environment wins one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..logic.aig import TRUE, Lit
from ..logic.circuit import Circuit
from .certificate import Round
from .game import Game


@dataclass(frozen=True)
class FairGame:
    """The controller must win the safety game. If the assumptions hold for ever, and each fairness literal
    is true again and again, so must each goal be."""

    game: Game
    goals: tuple[tuple[Lit, ...], ...]
    """Those of each guarantee."""
    fairness: tuple[Lit, ...] = ()

    @property
    def all_goals(self) -> list[Lit]:
        return [goal for goals in self.goals for goal in goals] or [TRUE]

    @property
    def all_fairness(self) -> list[Lit]:
        return [*self.fairness] or [TRUE]

    def only(self, places: Sequence[int]) -> FairGame:
        game = replace(self.game, guarantees=tuple(self.game.guarantees[place] for place in places))
        return FairGame(game, tuple(self.goals[place] for place in places), self.fairness)


@dataclass(frozen=True)
class Phase:
    """From its states the environment starves one goal, and meets each fairness literal in turn."""

    goal: int
    """Its place among all goals."""
    states: Circuit
    pursuits: tuple[tuple[Round, ...], ...]
    """For each fairness literal, rounds that cover the states. Whatever the controls, a round's moves keep
    the assumptions and break a guarantee, or lead to an earlier phase, or else leave the goal false. Then
    they meet the literal and return to the states, or lead to an earlier round."""


Starvation = tuple[Phase, ...]
"""How the environment wins a game without a reset. The states of the last phase include an initial one."""
