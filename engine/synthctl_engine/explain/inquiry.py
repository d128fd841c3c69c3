"""Explains an unrealizable game in a worker process, which hands over each finding as it is made.

So whenever a limit ends the worker, the caller holds the best explanation so far.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

from ..errors import GaveUp
from ..game import Game
from ..meter import SECOND, Meter
from ..options import Options
from ..progress import Listener
from ..result import Result
from ..verify import check_attack
from .core import Core, first_core, minimal_core, only
from .hints import Hint, HintSearch, Signals
from .limits import Limit, within_limits
from .play import Play, losing_play
from .referee import FASTEST, Referee

_CORE_WORK_BY_EFFORT = (20 * SECOND, 240 * SECOND, 3600 * SECOND)
_SOLVE_WORK_BY_EFFORT = (SECOND, 3 * SECOND, 600 * SECOND)
_HINT_WORK_BY_EFFORT = (SECOND // 2, SECOND, 60 * SECOND)
_FASTEST_ATTACK_WORK = 2 * SECOND
_MOST_HINTS = 8


@dataclass(frozen=True)
class Explanation:
    core: tuple[int, ...]
    """The places of guarantees that are proved to clash."""
    minimal: bool = False
    play: Play | None = None
    hints: tuple[Hint, ...] = ()
    all_hints_tried: bool = False
    limit: Limit | None = None


def explain(
    game: Game, result: Result, signals: Signals, options: Options, listener: Listener | None = None
) -> Explanation:
    """`result` refutes `game`, or a game that differs only in how its guarantees are cut into parts."""
    nothing_yet = Explanation(tuple(range(len(game.guarantees))), minimal=len(game.guarantees) == 1)
    job = partial(investigate, game, result, signals, options.effort)
    explanation, limit = within_limits(job, nothing_yet, options, listener)
    return replace(explanation, limit=limit)


def investigate(game: Game, result: Result, signals: Signals, effort: int, meter: Meter) -> Explanation:
    assert result.attack is not None
    inquiry = _Inquiry(game, Referee(meter, result.strategy), effort)
    inquiry.take(first_core(game, result.attack, result.strategy == FASTEST, meter))
    inquiry.find_play()
    played = inquiry.core.members
    inquiry.shrink_core()
    if inquiry.make_attack_fastest() or inquiry.core.members != played:
        inquiry.find_play()
    inquiry.find_hints(signals)
    return inquiry.found


class _Inquiry:
    core: Core

    def __init__(self, game: Game, referee: Referee, effort: int) -> None:
        self._game, self._referee, self._meter, self._effort = game, referee, referee.meter, effort
        self.found = Explanation(())

    def _publish(self, found: Explanation) -> None:
        self.found = found
        self._meter.offer(found)

    def take(self, core: Core) -> None:
        self.core = core
        self._publish(replace(self.found, core=core.members, minimal=core.minimal))

    def shrink_core(self) -> None:
        self._meter.progress("core")
        budget = _SOLVE_WORK_BY_EFFORT[self._effort]
        with suppress(GaveUp), self._meter.budget(_CORE_WORK_BY_EFFORT[self._effort]):
            self.take(minimal_core(self._game, self.core, self._referee, budget, self.take))

    def make_attack_fastest(self) -> bool:
        """Whether a faster attack was called for, and found."""
        if not self.core.fastest:
            with suppress(GaveUp), self._meter.budget(max(_FASTEST_ATTACK_WORK, self._meter.work // 2)):
                if attack := self._referee.attack_by(FASTEST, only(self._game, self.core.members)):
                    check_attack(only(self._game, self.core.members), attack)
                    self.core = replace(self.core, attack=attack, fastest=True)
                    return True
        return False

    def find_play(self) -> None:
        self._meter.progress("play")
        core = self.core
        with suppress(GaveUp), self._meter.budget(_CORE_WORK_BY_EFFORT[self._effort] // 4):
            play = losing_play(self._game, core.members, core.attack, core.fastest, self._meter)
            self._publish(replace(self.found, play=play))

    def find_hints(self, signals: Signals) -> None:
        self._meter.progress("hints")
        budget = max(_HINT_WORK_BY_EFFORT[self._effort], self._meter.work // 4)
        with suppress(GaveUp), self._meter.budget(budget):
            search = HintSearch(self._game, self.core, self._referee, budget // 3)
            for hint in islice(search.hints(signals), _MOST_HINTS):
                self._publish(replace(self.found, hints=(*self.found.hints, hint)))
            self._publish(replace(self.found, all_hints_tried=search.complete))
