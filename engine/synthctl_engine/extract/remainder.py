"""What some cubes leave uncovered of a set.

A few dozen cubes can cut a small BDD into an enormous one. When that begins, a SAT solver takes over,
for which each cube is one more clause.
"""

from __future__ import annotations

import random
from collections import deque
from collections.abc import Iterable, Sequence

from ..logic.aig import Aig
from ..solvers.cudd import Bdd
from ..solvers.sat import Solver
from ..symbolic.samples import Samples

_BATCH_NODES = 60
"""Cubes are joined up to this size first: each subtraction walks the whole set."""
_MOST_GROWTH, _FREE_NODES = 8, 3000
"""SAT takes over past this many times the set's BDD nodes, plus a size that is always cheap."""
_MOST_MODELS = 100
"""Samples per draw from SAT, where each costs a call."""


class Remainder:
    def __init__(self, whole: Bdd, aig: Aig, leaves: Sequence[int], rng: random.Random) -> None:
        self._whole, self._aig, self._leaves, self._rng = whole, aig, leaves, rng
        self._left = whole
        self._cubes: list[Sequence[int]] = []
        self._pending = deque[Sequence[int]]()
        self._solver: Solver | None = None

    def remove(self, cubes: Iterable[Sequence[int]]) -> None:
        self._pending.extend(cubes)

    def sample(self, count: int) -> Samples | None:
        """Up to `count` of its points, or None if it is empty."""
        self._subtract()
        samples = Samples(self._leaves, self._rng)
        if (solver := self._solver) is None:
            return None if self._left.is_false else samples.draw(self._left, count)
        while self._pending:
            solver.add([lit ^ 1 for lit in self._pending.pop()])
        for _ in range(min(count, _MOST_MODELS)):
            solver.prefer([leaf ^ self._rng.getrandbits(1) for leaf in self._leaves])
            if not solver.solve():
                return None
            samples.add(solver.cube(self._leaves))
            solver.meter.spend(len(self._leaves))
        return samples

    def _subtract(self) -> None:
        manager = self._whole.manager
        while self._pending and self._solver is None and not self._left.is_false:
            batch = manager.false
            while self._pending and batch.size() < _BATCH_NODES:
                self._cubes.append(self._pending.popleft())
                batch |= manager.cube(self._cubes[-1])
            self._left &= ~batch
            if self._left.size() > _MOST_GROWTH * self._whole.size() + _FREE_NODES:
                aig, self._left = self._aig.copy(), self._whole
                self._solver = Solver(aig, manager.meter, easy_calls=True)
                self._solver.require(manager.export(aig, [self._whole])[0])
                self._pending.extend(self._cubes)
