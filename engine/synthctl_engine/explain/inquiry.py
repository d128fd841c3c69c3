"""Explains an unrealizable game in a worker process, which hands over each finding as it is made.

So whenever a limit ends the worker, the caller holds the best explanation so far.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

from ..base.meter import SECOND, Meter
from ..base.options import Options
from ..base.progress import Listener
from ..base.tuning import Tuning
from ..check.verify import check_counterstrategy
from ..errors import GaveUp
from ..game.game import Game
from ..game.result import Result
from ..runtime.limits import Limit, Run, in_worker
from .core import Core, first_core, minimal_core, only
from .hints import Hint, HintSearch, Signals
from .oracle import FASTEST, RealizabilityOracle
from .play import Play, losing_play

_FASTEST_PLAY_WORK = 2 * SECOND
"""The least that is spent on a shorter play, which is only easier to read."""
_MOST_HINTS = 8
"""More would not be read."""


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
    job = partial(investigate, game, result, signals, options.tuning)
    run: Run[Explanation] = in_worker("explain", job, options, listener)
    return replace(run.value or nothing_yet, limit=run.limit)


def investigate(game: Game, result: Result, signals: Signals, tuning: Tuning, meter: Meter) -> Explanation:
    assert result.attack is not None
    inquiry = _Inquiry(game, RealizabilityOracle(meter, result.strategy), tuning)
    inquiry.take(first_core(game, result.attack, result.strategy == FASTEST, meter))
    inquiry.find_play()
    played = inquiry.core.members
    inquiry.shrink_core()
    if inquiry.make_fastest() or inquiry.core.members != played:
        inquiry.find_play()
    inquiry.find_hints(signals)
    return inquiry.found


class _Inquiry:
    core: Core

    def __init__(self, game: Game, oracle: RealizabilityOracle, tuning: Tuning) -> None:
        self._game, self._oracle, self._meter, self._tuning = game, oracle, oracle.meter, tuning
        self.found = Explanation(())

    def _publish(self, found: Explanation) -> None:
        self.found = found
        self._meter.offer(found)

    def take(self, core: Core) -> None:
        self.core = core
        self._publish(replace(self.found, core=core.members, minimal=core.minimal))

    def shrink_core(self) -> None:
        self._meter.progress("core")
        budget = self._tuning.solve_work
        with suppress(GaveUp), self._meter.budget(self._tuning.core_work):
            self.take(minimal_core(self._game, self.core, self._oracle, budget, self.take))

    def make_fastest(self) -> bool:
        """Whether a faster counterstrategy was called for, and found."""
        if not self.core.fastest:
            with suppress(GaveUp), self._meter.budget(max(_FASTEST_PLAY_WORK, self._meter.work // 2)):
                if counterstrategy := self._oracle.counterstrategy_by(
                    FASTEST, only(self._game, self.core.members)
                ):
                    check_counterstrategy(only(self._game, self.core.members), counterstrategy)
                    self.core = replace(self.core, counterstrategy=counterstrategy, fastest=True)
                    return True
        return False

    def find_play(self) -> None:
        self._meter.progress("play")
        core = self.core
        with suppress(GaveUp), self._meter.budget(self._tuning.core_work // 4):
            play = losing_play(self._game, core.members, core.counterstrategy, core.fastest, self._meter)
            self._publish(replace(self.found, play=play))

    def find_hints(self, signals: Signals) -> None:
        self._meter.progress("hints")
        budget = max(self._tuning.hint_work, self._meter.work // 4)
        with suppress(GaveUp), self._meter.budget(budget):
            search = HintSearch(self._game, self.core, self._oracle, budget // 3)
            for hint in islice(search.hints(signals), _MOST_HINTS):
                self._publish(replace(self.found, hints=(*self.found.hints, hint)))
            self._publish(replace(self.found, all_hints_tried=search.complete))
