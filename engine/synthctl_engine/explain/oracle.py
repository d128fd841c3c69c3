"""Decides the many variants of one game that an explanation asks about, in this process.

The region methods take turns under growing budgets. Variants are alike, so the method and the budget
that settled the last one go first for the next. Writing down a counterstrategy costs more than finding that
there is one, so that is skipped where the verdict is enough.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from itertools import count
from typing import TypeVar

from ..base.meter import SECOND, Meter
from ..errors import GaveUp
from ..game.certificate import Counterstrategy
from ..game.game import Game
from ..reduce.reduced import reduce_game
from ..region import REGION_METHODS

FASTEST = "bdd"
"""The method whose counterstrategies win in the fewest cycles."""
_QUICK_WORK = SECOND // 8
"""Each method's first turn, in which most variants are settled."""
_PATIENT_WORK = 4 * SECOND
"""Its second turn. Each later one is four times as long."""

_Answer = TypeVar("_Answer")


class RealizabilityOracle:
    """Raises GaveUp when a budget is spent."""

    def __init__(self, meter: Meter, favourite: str = FASTEST) -> None:
        self.meter, self.favourite = meter, favourite
        self._turn = 0

    def is_lost(self, game: Game, budget: int = sys.maxsize) -> bool:
        def decide(method: str) -> bool:
            try:
                return _solve(method, game, _Aside(self.meter, stop_at="attack")) is not None
            except _Stopped:
                return True

        return self._in_turns(decide, budget)

    def counterstrategy(self, game: Game) -> Counterstrategy | None:
        """How the environment wins, if it can. Afterwards `favourite` is the method that said so."""
        return self._in_turns(lambda method: self.counterstrategy_by(method, game), sys.maxsize)

    def counterstrategy_by(self, method: str, game: Game) -> Counterstrategy | None:
        return _solve(method, game, _Aside(self.meter))

    def _in_turns(self, ask: Callable[[str], _Answer], budget: int) -> _Answer:
        meter, last = self.meter, self.meter.work + budget
        for turn in count(self._turn):
            share = _PATIENT_WORK * 4 ** (turn - 1) if turn else _QUICK_WORK
            for method in sorted((FASTEST, "sat"), key=lambda name: name != self.favourite):
                if meter.work >= last:
                    raise GaveUp("the work budget is spent")
                until = min(meter.work + share, last)
                try:
                    with meter.budget(until - meter.work):
                        answer = ask(method)
                except GaveUp:
                    meter.spend(max(until - meter.work, 0))  # A method may give up at no cost.
                else:
                    self.favourite, self._turn = method, turn
                    return answer
        raise AssertionError


def _solve(method: str, game: Game, meter: Meter) -> Counterstrategy | None:
    meter.spend(len(game.aig))
    reduced = reduce_game(game, meter)
    answer = REGION_METHODS[method](reduced.game, meter)
    return reduced.lift_counterstrategy(answer) if isinstance(answer, Counterstrategy) else None


class _Stopped(Exception):
    pass


class _Aside(Meter):
    """Passes on a method's work but not its progress, and can stop it as a phase begins."""

    def __init__(self, outer: Meter, stop_at: str = "") -> None:
        super().__init__()
        self._outer, self._stop_at = outer, stop_at

    def spend(self, work: int) -> None:
        self._outer.spend(work)
        super().spend(work)

    def progress(self, phase: str, detail: str = "") -> None:
        if phase == self._stop_at:
            raise _Stopped
