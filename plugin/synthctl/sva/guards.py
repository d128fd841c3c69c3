"""Conditions on one cycle, as literals of an AIG in which equal functions mostly share a literal.

Random simulation tells nearly all functions apart and SAT settles the rest, so nothing ever lists the
values of the leaves.
"""

from __future__ import annotations

import random
from collections.abc import Iterable
from functools import reduce

from synthctl_engine.toolkit import FALSE, TRUE, Aig, Meter, Solver

_PATTERNS = 512
"""Random values of the leaves. Python's integers take this many bits at about the cost of one."""
_MOST_LOOKALIKES = 3
"""Guards that SAT compares a new one with. Wide conjunctions all look alike in simulation."""
_WORK_PER_GUARD = 10
"""Microseconds, roughly, as the meter counts."""
_ALL = (1 << _PATTERNS) - 1


class Guards:
    def __init__(self) -> None:
        self.aig, self.meter = Aig(), Meter()
        self.leaves: dict[int, int] = {}
        """By the number of the signal."""
        self._random = random.Random(0)
        self._solver = Solver(self.aig, self.meter, easy_calls=True)
        self._values = {FALSE: 0, TRUE: _ALL}
        self._alike: dict[int, list[int]] = {}
        self._conjunctions: dict[tuple[int, int], int] = {}

    def leaf(self, signal: int) -> int:
        if signal not in self.leaves:
            lit = self.leaves[signal] = self.aig.leaf()
            self._enter(lit, self._random.getrandbits(_PATTERNS))
        return self.leaves[signal]

    def and_(self, a: int, b: int) -> int:
        """FALSE whenever the two exclude each other."""
        if a > b:
            a, b = b, a
        if a <= TRUE or a >> 1 == b >> 1:
            return self.aig.and_(a, b)
        if (a, b) not in self._conjunctions:
            self._conjunctions[a, b] = self._conjunction(a, b)
        return self._conjunctions[a, b]

    def or_(self, a: int, b: int) -> int:
        return self.and_(a ^ 1, b ^ 1) ^ 1

    def all_(self, lits: Iterable[int]) -> int:
        return reduce(self.and_, lits, TRUE)

    def any_(self, lits: Iterable[int]) -> int:
        return reduce(self.or_, lits, FALSE)

    def implies(self, a: int, b: int) -> bool:
        return not self._is_possible(a, b ^ 1)

    def widened(self, guard: int, free: int) -> int:
        """A guard with fewer conjuncts that differs from this one only where `free` holds."""
        if self.implies(guard ^ 1, free):
            return TRUE
        kept = self.aig.conjuncts(guard)
        for part in kept[:] if len(kept) > 1 else ():
            others = [each for each in kept if each != part]
            if not self._is_possible(*others, part ^ 1, free ^ 1):
                kept = others
        return guard if kept == self.aig.conjuncts(guard) else self.all_(kept)

    def _is_possible(self, *lits: int) -> bool:
        if FALSE in lits or any(lit ^ 1 in lits for lit in lits):
            return False
        return bool(reduce(int.__and__, map(self._values.__getitem__, lits))) or self._solver.solve(lits)

    def _conjunction(self, a: int, b: int) -> int:
        self.meter.spend(_WORK_PER_GUARD)
        if not self._is_possible(a, b):
            return FALSE
        value = self._values[a] & self._values[b]
        for known in dict.fromkeys([a, b, *self._alike.get(value, ())[:_MOST_LOOKALIKES]]):
            if self._values[known] == value and self._is_conjunction(known, a, b):
                return known
        self._enter(gate := self.aig.and_(a, b), value)
        return gate

    def _is_conjunction(self, lit: int, a: int, b: int) -> bool:
        return self.implies(lit, a) and self.implies(lit, b) and not self._is_possible(a, b, lit ^ 1)

    def _enter(self, lit: int, value: int) -> None:
        for each, pattern in ((lit, value), (lit ^ 1, value ^ _ALL)):
            self._values[each] = pattern
            self._alike.setdefault(pattern, []).append(each)
