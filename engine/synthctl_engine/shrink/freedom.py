"""The order in which to learn the controls: the most constrained first.

A free control that is learned early takes a simple function, and leaves the others to make up for it
with complicated ones. Learned late, it can follow them cheaply. The exception is a control that safety
ties to the others: learned early, it would have to foresee them.
"""

from __future__ import annotations

import random
from collections.abc import Sequence

from ..circuit import Circuit
from ..cudd import Bdd
from ..samples import Samples
from .loop import Loop

_SITUATIONS = 60
_MOVES_PER_SITUATION = 5


class Freedom:
    """Measured on a sample of the allowed moves in `states`."""

    def __init__(self, loop: Loop, states: Bdd, rng: random.Random) -> None:
        game, manager, care = loop.game, loop.manager, states & loop.matters
        self._loop, self._controls = loop, rng.sample(game.controls, len(game.controls))
        self._moves = Samples([*game.inputs, *game.state, *self._controls, *game.late], rng)
        if care.is_false or len(game.controls) < 2:
            return
        situations = Samples([*game.inputs, *game.state], rng).draw(care, _SITUATIONS)
        for index in range(_SITUATIONS):
            situation = manager.cube(situations.point(index))
            self._moves.draw(loop.allowed.cofactor(situation) & situation, _MOVES_PER_SITUATION)

    def least_free_first(self) -> list[int]:
        """By how often an allowed move stays allowed when that control alone is flipped."""
        loop, moves, controls = self._loop, self._moves, self._controls
        if not moves.width:
            return controls
        # One wide simulation, with a copy of the moves for each control, flipped.
        width, copies = moves.width, sum(1 << moves.width * place for place in range(len(controls)))
        columns = {leaf: moves.columns[leaf] * copies for leaf in moves.leaves}
        for place, control in enumerate(controls):
            columns[control] ^= moves.everything << width * place
        (allowed,) = Circuit.cut(loop.aig, [loop.allowed_lit]).evaluate(columns, width * len(controls))
        freedom = {
            each: (allowed >> width * place & moves.everything).bit_count()
            for place, each in enumerate(controls)
        }
        return sorted(controls, key=freedom.__getitem__)

    def followers_last(self, controls: Sequence[int], safe: Bdd) -> list[int]:
        """A follower often has two `safe` values by itself, but seldom once the others have theirs."""
        free = self._free_counts(controls, safe)
        return sorted(controls, key=lambda each: free[each][0] > 4 * free[each][1] + self._moves.width // 10)

    def most_tied_first(self, safe: Bdd) -> list[int]:
        """By how much of its choice of `safe` values a control loses once the others have theirs."""
        free = self._free_counts(self._loop.game.controls, safe)
        return sorted(free, key=lambda each: free[each][1] - free[each][0])

    def _free_counts(self, controls: Sequence[int], safe: Bdd) -> dict[int, tuple[int, int]]:
        manager, counts = self._loop.manager, {}
        for control in controls:
            variable, others = manager.var(control), manager.cube(sorted({*controls} - {control}))
            counts[control] = (
                self._count(safe.exists(others).forall(variable)),
                self._count(safe.forall(variable)),
            )
        return counts

    def _count(self, function: Bdd) -> int:
        loop, moves = self._loop, self._moves
        circuit = Circuit.cut(loop.aig, loop.manager.export(loop.aig, [function]))
        return circuit.evaluate(moves.columns, moves.width)[0].bit_count()


def forced_by_safety(controls: Sequence[int], care: Bdd, safe: Bdd) -> list[int]:
    """Controls that together have one `safe` value at most, once all the others have theirs."""
    forced = []
    for control in controls:
        variable = care.manager.var(control)
        if not safe.forall(variable).meets(care):
            forced.append(control)
            safe = safe.exists(variable)
    return forced
