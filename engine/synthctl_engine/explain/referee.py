"""Decides the many variants of one game that an explanation asks about, in this process.

The region methods take turns under growing budgets. Variants are alike, so the method and the budget
that settled the last one go first for the next.
"""

from __future__ import annotations

from itertools import count

from ..arena import prepare
from ..certificate import Attack
from ..errors import GaveUp
from ..game import Game
from ..meter import SECOND, Meter
from ..region import REGION_METHODS

FASTEST = "bdd"
"""The method whose attacks win in the fewest cycles."""
_QUICK_WORK = SECOND // 8
_PATIENT_WORK = 4 * SECOND


class Referee:
    def __init__(self, meter: Meter, favourite: str = FASTEST) -> None:
        self.meter, self.favourite = meter, favourite
        self._turn = 0

    def attack(self, game: Game, budget: int) -> Attack | None:
        """How the environment wins, or None if it cannot. Raises GaveUp after `budget` work."""
        last = self.meter.work + budget
        for turn in count(self._turn):
            share = _PATIENT_WORK * 4 ** (turn - 1) if turn else _QUICK_WORK
            for method in sorted((FASTEST, "sat"), key=lambda name: name != self.favourite):
                until = min(self.meter.work + share, last)
                if self.meter.work >= last:
                    raise GaveUp("the work budget is spent")
                try:
                    answer = self.by(method, game, until - self.meter.work)
                except GaveUp:
                    self.meter.spend(max(until - self.meter.work, 0))  # A method may give up at no cost.
                    continue
                self.favourite, self._turn = method, turn
                return answer
        raise AssertionError

    def by(self, method: str, game: Game, budget: int) -> Attack | None:
        self.meter.spend(len(game.aig))
        with self.meter.budget(budget):
            arena = prepare(game, self.meter)
            answer = REGION_METHODS[method](arena.game, self.meter)
        return arena.lift_attack(answer) if isinstance(answer, Attack) else None
