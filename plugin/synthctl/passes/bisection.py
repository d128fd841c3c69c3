"""Which values of a parameter to try for -minimize and -maximize, and what their verdicts show.

The search doubles its stride from the low end, since small values give small games, and then bisects. That
presumes that a looser value never makes a monitor unrealizable, so the values that it skipped are tried too.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice, pairwise

from ..support.options import Goal

REALIZABLE, UNREALIZABLE, UNKNOWN, REFUSED = "realizable", "unrealizable", "unknown", "refused"
_MOST_CHECKS = 24
"""Skipped values that are all tried. Each takes half a second or more."""
_SPOT_CHECKS = 4
"""Tried if there are more. Those next to the best value show a verdict that goes by parity or the like."""


@dataclass
class Bisection:
    goal: Goal
    verdicts: dict[int, str] = field(default_factory=dict)

    def having(self, *verdicts: str) -> list[int]:
        """The tightest first."""
        found = (value for value, verdict in self.verdicts.items() if verdict in verdicts)
        return sorted(found, reverse=self.goal.is_maximum)

    @property
    def best(self) -> int | None:
        return next(iter(self.having(REALIZABLE)), None)

    @property
    def tighter(self) -> range:
        """The values that would beat the best one, the nearest first. All, if there is none."""
        goal, best = self.goal, self.best
        if best is None:
            return range(goal.low, goal.high + 1)
        return range(best + 1, goal.high + 1) if goal.is_maximum else range(best - 1, goal.low - 1, -1)

    @property
    def is_exact(self) -> bool:
        """Each tighter value has been shown to be unrealizable."""
        return all(self.verdicts.get(value) == UNREALIZABLE for value in self.tighter)

    @property
    def exceptions(self) -> list[int]:
        """The unrealizable values that are looser than the best one."""
        return sorted(value for value in self.having(UNREALIZABLE) if value not in self.tighter)

    @property
    def skipped(self) -> list[range]:
        """The tighter values that were not tried."""
        if not (tighter := self.tighter):
            return []
        low, high = sorted((tighter[0], tighter[-1]))
        posts = sorted({low - 1, high + 1, *(value for value in self.verdicts if value in tighter)})
        return [range(a + 1, b) for a, b in pairwise(posts) if b - a > 1]

    def next_step(self) -> int | None:
        """None once the best value has its neighbour's verdict, or there is no hope of one."""
        goal, best = self.goal, self.best
        if not self.verdicts:
            return goal.low
        stride = min(2 * max(self.verdicts) - goal.low + 1, goal.high)
        if best is None:
            is_hopeless = goal.is_maximum and bool(self.having(UNREALIZABLE, UNKNOWN))
            return None if is_hopeless or goal.high in self.verdicts else stride
        if not (tighter := self.tighter) or tighter[0] in self.verdicts:
            return None
        if not (tried := [value for value in self.verdicts if value in tighter]):
            return stride
        return (best + min(tried, key=tighter.index)) // 2

    def checks(self) -> Iterator[int]:
        """Of the skipped values. None if each step was refused, since the fault then lies elsewhere."""
        count = sum(map(len, self.skipped)) if self.having(REALIZABLE, UNREALIZABLE, UNKNOWN) else 0
        untried = (value for value in self.tighter if value not in self.verdicts)
        return islice(untried, count if count <= _MOST_CHECKS else _SPOT_CHECKS)
