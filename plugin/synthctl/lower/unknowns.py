"""Follows x through the gates as a simulator does, to learn when a signal is x and if it ever is.

Yosys fills with x every branch that it knows to be dead, such as the default of a full case. Where a gate
can be shown never to come out as x, any value of the unknowns below it gives the same result, so they are
replaced there by zero. A gate that cannot be shown so stays as it is. Either way no function changes.
"""

from __future__ import annotations

import random
from collections.abc import Iterable

from synthctl_engine.toolkit import FALSE, SECOND, TRUE, Aig, GaveUp, Meter, Solver

_PATTERNS = 256
"""Random ones, which show most x without a SAT call."""
_TOTAL_WORK = 5 * SECOND
"""An x that is not ruled out stays in the game, which is safe, so the search for proofs is short."""
_WORK_PER_GATE = SECOND // 20
"""So that one hard gate leaves work for the others."""


class Ternary:
    def __init__(self, aig: Aig) -> None:
        self._aig, self._oracle = aig, _Oracle(aig)
        self._followed = {FALSE}
        self._zeroed: dict[int, int] = {}
        self._is_x: dict[int, int] = {}
        self._cleaned: dict[int, int] = {}
        self._origin: dict[int, int] = {}

    def unknown(self) -> int:
        lit = self._aig.leaf()
        self._zeroed[lit], self._is_x[lit] = FALSE, TRUE
        self._origin[lit] = lit
        return lit

    def redrawn(self, lit: int, unknown: int) -> int:
        """`unknown` whenever `lit` is x, and else `lit`."""
        is_x, zeroed = self.is_x(lit), self.zeroed(lit)
        result = self._aig.mux(is_x, unknown, zeroed)
        if self._aig.is_gate(gate := result & ~1):
            # Following these gates would leave the logic of `is_x` in the game, even where no x shows.
            self._followed.add(gate)
            self._zeroed[gate], self._is_x[gate], self._origin[gate] = zeroed ^ (result & 1), is_x, unknown
        return result

    def is_x(self, lit: int) -> int:
        """When it is x. This does not itself depend on an unknown."""
        self._follow(lit)
        return self._is_x.get(lit & ~1, FALSE)

    def is_always_x(self, lit: int) -> bool:
        return self._oracle.never(self.is_x(lit) ^ 1)

    def zeroed(self, lit: int) -> int:
        """Its value whenever it is not x, with no unknown below it."""
        self._follow(lit)
        return renamed(self._zeroed, lit)

    def cleaned(self, lit: int) -> int:
        """The same function, without the unknowns that cannot be seen."""
        self._follow(lit)
        return renamed(self._cleaned, lit)

    def origin(self, lits: Iterable[int]) -> int:
        """An unknown that can show in one of `lits`, for which `is_x` has been asked."""
        return next(self._origin[lit & ~1] for lit in lits if lit & ~1 in self._origin)

    def _follow(self, root: int) -> None:
        aig, new = self._aig, []
        pending = [root] if self._zeroed else []
        while pending:
            if (lit := pending.pop() & ~1) not in self._followed and aig.is_gate(lit):
                self._followed.add(lit)
                new.append(lit)
                pending += aig.operands(lit)
        for gate in sorted(new):
            a, b = aig.operands(gate)
            if a & ~1 in self._zeroed or b & ~1 in self._zeroed:
                self._follow_gate(gate, a, b)

    def _follow_gate(self, gate: int, a: int, b: int) -> None:
        aig = self._aig
        a_zeroed, b_zeroed = renamed(self._zeroed, a), renamed(self._zeroed, b)
        a_is_x, b_is_x = self._is_x.get(a & ~1, FALSE), self._is_x.get(b & ~1, FALSE)
        self._zeroed[gate] = aig.and_(a_zeroed, b_zeroed)
        shows = aig.or_(aig.and_(a_is_x, aig.or_(b_is_x, b_zeroed)), aig.and_(b_is_x, a_zeroed))
        if self._oracle.never(shows):
            self._cleaned[gate] = self._zeroed[gate]
        else:
            self._is_x[gate], self._origin[gate] = shows, self.origin((a, b))
            self._cleaned[gate] = aig.and_(renamed(self._cleaned, a), renamed(self._cleaned, b))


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
