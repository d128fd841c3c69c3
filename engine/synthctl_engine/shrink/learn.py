"""A first controller: one cover for each control in turn, with the later controls quantified away.

A control may read the earlier ones, whose values are by then fixed wherever it matters. A control
whose cover grows large waits for the next round. By then the controls already learned have put many
states out of reach, often the very ones that made it large.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence

from ..circuit import Circuit
from ..cover import Cover, factored
from ..cudd import Bdd, simplified
from ..meter import SECOND
from .freedom import Freedom, forced_by_safety
from .loop import Loop
from .separate import separate

_FIRST_ROUND_LITERALS, _HURRIED_LITERALS = 50, 1800
_LITERALS_GROWTH = 6
_MOST_WASTED_WORK = 3 * SECOND // 2
"""On a large game, failing one control after another costs more than large covers do."""


def learn_controller(
    loop: Loop, states: Bdd, most_nodes: int, hurry: bool, rng: random.Random
) -> tuple[Circuit, Bdd]:
    """A controller, and the part of `states` that it is right in and never leaves.

    No allowed move may leave `states`. Exact sets of reachable states are used up to `most_nodes`.
    In a `hurry`, only a very large cover makes a control wait, and those that safety forces come last.
    """
    learner = _Learner(loop, states, rng)
    freedom = Freedom(loop, states, rng)
    order = freedom.least_free_first()
    if hurry:
        care, safe = loop.safe_moves(states)
        forced = forced_by_safety(freedom.most_tied_first(safe), care, safe)
        completable = safe.exists(loop.manager.cube(forced))
        learner.allowed = simplified(learner.allowed, learner.care).exists(loop.manager.cube(forced))
        free = freedom.followers_last([each for each in order if each not in forced], completable)
        learner.learn(free, _HURRIED_LITERALS, most_nodes)
        # The one safe value is the winning one, so these controls need not look at the region.
        learner.care, learner.allowed, order = care & completable, safe, forced
    learner.learn(order, _FIRST_ROUND_LITERALS, most_nodes)
    return factored(loop.aig, learner.covers, loop.source.controls), learner.states


class _Learner:
    def __init__(self, loop: Loop, states: Bdd, rng: random.Random) -> None:
        self.loop, self.states, self.rng = loop, states, rng
        self.care, self.allowed = loop.demands(states)
        self.covers: dict[int, Cover] = {}
        self._ties: list[Bdd] = []
        self._ties_explored = 0

    def learn(self, controls: Sequence[int], most_literals: int, most_nodes: int) -> None:
        while controls and (controls := self._one_round(controls, most_literals)):
            most_literals *= _LITERALS_GROWTH
            self.drop_unreachable(most_nodes)

    def _one_round(self, controls: Sequence[int], most_literals: int) -> list[int]:
        """Learn those of `controls` that have a small enough cover, and return the rest."""
        loop, manager, total = self.loop, self.loop.manager, len(self.loop.game.controls)
        self.allowed = simplified(self.allowed, self.care)
        waiting: list[int] = []
        wasted = 0
        for control, completable in zip(controls, _completable(self.allowed, controls), strict=False):
            loop.meter.progress("extract", f"control {len(self.covers) + 1} of {total}")
            began = loop.meter.work
            variable, possible = manager.var(control), completable.exists(manager.cube(waiting))
            on, off = (self.care & ~possible.cofactor(value) for value in (~variable, variable))
            limit = most_literals * (_LITERALS_GROWTH if wasted > _MOST_WASTED_WORK else 1)
            cover = separate(on, off, loop.aig, self._tiers(), limit, self.rng)
            if cover is None:
                waiting.append(control)
                wasted += loop.meter.work - began
                continue
            if isinstance(cover, Bdd):
                cover = Cover((tuple(manager.export(loop.aig, [cover])),), inverted=False)
            self.covers[control] = cover
            if len(self.covers) < total:
                self._ties.append(~(variable ^ manager.build(loop.aig, [cover.build(loop.aig)])[0]))
                self.care &= self._ties[-1]
        return waiting

    def drop_unreachable(self, most_nodes: int) -> None:
        if len(self._ties) > self._ties_explored and 2 * self.states.size() < most_nodes:
            self._ties_explored = len(self._ties)
            if (reached := self.loop.closure(self._ties, self.states)).size() <= most_nodes:
                self.states = reached
                self.care &= self.loop.demands(reached)[0]

    def _tiers(self) -> list[list[int]]:
        """What the next control may read: for free, at the cost of a flip-flop, and as a last resort."""
        game, readable = self.loop.source, self.loop.readable
        paid = set(self.loop.aig.support(lit for cover in self.covers.values() for lit in cover.reads))
        avoided = [leaf for leaf in readable if leaf in game.avoid and leaf not in paid]
        costly = [leaf for leaf in readable if leaf in game.swept and leaf not in paid | game.avoid]
        dear = {*avoided, *costly}
        return [[leaf for leaf in (*self.covers, *readable) if leaf not in dear], costly, avoided]


def _completable(allowed: Bdd, controls: Sequence[int]) -> Iterator[Bdd]:
    """For each control, the moves up to it that the later controls can complete."""
    chain = [allowed]
    for control in reversed(controls[1:]):
        chain.append(chain[-1].exists(allowed.manager.var(control)))
    while chain:
        yield chain.pop()
