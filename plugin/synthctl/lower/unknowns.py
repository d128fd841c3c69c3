"""Drops the unknown bits that can never be seen.

Yosys fills with x every branch that it knows to be dead, such as the default of a full case. Follow x
through the gates as a simulator does: where a gate can be shown never to come out as x, any value of
the unknowns below it gives the same result, so they are replaced there by zero. A gate that cannot be
shown so stays as it is. Either way no function changes.
"""

from __future__ import annotations

import random
from collections.abc import Collection, Sequence

from synthctl_engine.aig import FALSE, TRUE, Aig
from synthctl_engine.cnf import Solver
from synthctl_engine.errors import GaveUp
from synthctl_engine.meter import SECOND, Meter

_PATTERNS = 256
_TOTAL_WORK = 5 * SECOND
_WORK_PER_GATE = SECOND // 20


def without_dead_unknowns(aig: Aig, roots: Sequence[int], unknowns: Collection[int]) -> dict[int, int]:
    """An equal literal for each positive literal under `roots` that has an unknown below it."""
    oracle = _Oracle(aig)
    zeroed = dict.fromkeys(unknowns, FALSE)
    is_x = dict.fromkeys(unknowns, TRUE)
    image = {lit: lit for lit in unknowns}
    for gate in aig.gates(roots):
        a, b = aig.operands(gate)
        if a & ~1 in image or b & ~1 in image:
            a_zeroed, b_zeroed = renamed(zeroed, a), renamed(zeroed, b)
            a_is_x, b_is_x = is_x.get(a & ~1, FALSE), is_x.get(b & ~1, FALSE)
            zeroed[gate] = aig.and_(a_zeroed, b_zeroed)
            shows = aig.or_(aig.and_(a_is_x, aig.or_(b_is_x, b_zeroed)), aig.and_(b_is_x, a_zeroed))
            if oracle.never(shows):
                image[gate] = zeroed[gate]
            else:
                is_x[gate], image[gate] = shows, aig.and_(renamed(image, a), renamed(image, b))
    return image


def renamed(image: dict[int, int], lit: int) -> int:
    return image.get(lit & ~1, lit & ~1) ^ (lit & 1)


class _Oracle:
    def __init__(self, aig: Aig) -> None:
        self._aig, self._meter = aig, Meter()
        self._solver = Solver(aig, self._meter)
        self._random = random.Random(0)
        self._values = [0, (1 << _PATTERNS) - 1]
        self._answers = {FALSE: True}

    def never(self, lit: int) -> bool:
        if lit not in self._answers:
            self._answers[lit] = not self._simulated(lit) and self._refuted(lit)
        return self._answers[lit]

    def _simulated(self, lit: int) -> int:
        values, left, right = self._values, self._aig.left, self._aig.right
        for node in range(len(values) // 2, (lit >> 1) + 1):
            is_leaf = left[node] < 0
            value = (
                self._random.getrandbits(_PATTERNS) if is_leaf else values[left[node]] & values[right[node]]
            )
            values += (value, value ^ values[TRUE])
        return values[lit]

    def _refuted(self, lit: int) -> bool:
        if self._meter.work > _TOTAL_WORK:
            return False
        self._solver.encode([lit])
        try:
            with self._meter.budget(_WORK_PER_GATE):
                return not self._solver.solve([lit])
        except GaveUp:
            return False
