"""The order in which to learn the controls: the most constrained first.

A free control that is learned early takes a simple function, and leaves the others to make up for it
with complicated ones. Learned late, it can follow them cheaply. The exception is a control that safety
makes a function of the others: learned early, it would have to foresee them.
"""

from __future__ import annotations

import random
from collections.abc import Sequence

from ..logic.circuit import Circuit
from ..solvers.cudd import Bdd
from ..symbolic.samples import Samples
from .symbolic import SymbolicStrategy

_SITUATIONS = 60
"""Sampled states with their inputs: enough to rank the controls, which is all that is needed."""
_MOVES_PER_SITUATION = 5
"""Allowed moves drawn in each, which share its cofactor."""
_GRADES = 2
"""Of freedom. Finer differences are mostly the sample's noise."""


class ControlOrder:
    """Measured on a sample of `moves` in `states`."""

    def __init__(self, strategy: SymbolicStrategy, states: Bdd, moves: Bdd, rng: random.Random) -> None:
        game, manager, care = strategy.game, strategy.manager, states & strategy.matters
        self._strategy, self._controls = strategy, rng.sample(game.controls, len(game.controls))
        self._moves = Samples([*game.inputs, *game.state, *self._controls, *game.late], rng)
        if care.is_false or len(game.controls) < 2:
            return
        situations = Samples([*game.inputs, *game.state], rng).draw(care, _SITUATIONS)
        for index in range(_SITUATIONS):
            situation = manager.cube(situations.point(index))
            self._moves.draw(moves.cofactor(situation) & situation, _MOVES_PER_SITUATION)

    def least_free_first(self) -> list[int]:
        """By how often an allowed move stays allowed when that control alone is flipped."""
        return sorted(self._controls, key=self._freedom().__getitem__)

    def roughly_least_free_first(self) -> list[int]:
        """Controls of like freedom keep the BDDs' order, in which a chain of priorities stays small."""
        freedom, level, width = self._freedom(), self._strategy.manager.level, self._moves.width
        return sorted(self._controls, key=lambda each: (freedom[each] * _GRADES // (width + 1), level(each)))

    def _freedom(self) -> dict[int, int]:
        if not self._moves.width:
            return dict.fromkeys(self._controls, 0)
        return self._surviving_flips(Circuit.cut(self._strategy.aig, [self._strategy.allowed_lit]))

    def followers_last(self, controls: Sequence[int], safe: Bdd) -> list[int]:
        """A follower often has two `safe` values by itself, but seldom once the others have theirs."""
        free = self._free_counts(controls, safe)
        return sorted(controls, key=lambda each: free[each][0] > 4 * free[each][1] + self._moves.width // 10)

    def most_dependent_first(self, safe: Bdd) -> list[int]:
        """By how much of its choice of `safe` values a control loses once the others have theirs."""
        free = self._free_counts(self._strategy.game.controls, safe)
        return sorted(free, key=lambda each: free[each][1] - free[each][0])

    def _free_counts(self, controls: Sequence[int], safe: Bdd) -> dict[int, tuple[int, int]]:
        """In how many moves each control has two `safe` values: by itself, and with the others fixed."""
        aig, manager, moves = self._strategy.aig.copy(), self._strategy.manager, self._moves
        alone = [safe.exists(manager.cube(each for each in controls if each != own)) for own in controls]
        either = [function.forall(manager.var(own)) for function, own in zip(alone, controls, strict=True)]
        by_itself = Circuit.cut(aig, manager.export(aig, either)).evaluate(moves.columns, moves.width)
        among_others = self._surviving_flips(Circuit.cut(aig, manager.export(aig, [safe])))
        return {
            own: (points.bit_count(), among_others[own])
            for own, points in zip(controls, by_itself, strict=True)
        }

    def _surviving_flips(self, condition: Circuit) -> dict[int, int]:
        """For each control, how many moves meet `condition` with it flipped. It is one wide simulation."""
        moves, controls = self._moves, self._controls
        width, copies = moves.width, sum(1 << moves.width * place for place in range(len(controls)))
        columns = {leaf: moves.columns[leaf] * copies for leaf in moves.leaves}
        for place, control in enumerate(controls):
            columns[control] ^= moves.everything << width * place
        (met,) = condition.evaluate(columns, width * len(controls))
        return {
            each: (met >> width * place & moves.everything).bit_count() for place, each in enumerate(controls)
        }


def forced_by_safety(controls: Sequence[int], care: Bdd, safe: Bdd) -> list[int]:
    """Controls that together have one `safe` value at most, once all the others have theirs."""
    forced = []
    for control in controls:
        variable = care.manager.var(control)
        if not safe.forall(variable).meets(care):
            forced.append(control)
            safe = safe.exists(variable)
    return forced
