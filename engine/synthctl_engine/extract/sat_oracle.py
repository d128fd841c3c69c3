"""M1, M0 and IntLearn on two incremental solvers. Paper, section III-D.

Both solvers hold the strategy S twice: one copy allows its move and the other does not. Assumptions give
one control opposite values in the two copies and keep those not yet learned equal. So the same solvers,
with all that they have learned, serve every control in both polarities. The paper starts new ones for
each control.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ..base.meter import Meter
from ..logic.aig import Cube, constants
from ..solvers.one_way import one_way_clauses
from ..solvers.sat import Solver
from ..strategy.permissive import PermissiveStrategy


class Step(NamedTuple):
    """One more cube of a cover."""

    cube: Cube
    uncovered: float = 0
    """The share of the set's samples that the cover still lacks, if there are samples."""


class Oracle:
    def __init__(self, strategy: PermissiveStrategy, meter: Meter) -> None:
        self.aig = aig = strategy.aig
        self.twin = {control: aig.leaf() for control in strategy.controls}
        self._same = {control: aig.leaf() for control in strategy.controls}
        self._defined: dict[int, int] = {}
        self.finder, self.checker = self._solvers = [Solver(aig, meter, easy_calls=True) for _ in range(2)]
        (refused,) = aig.substitute([strategy.allowed ^ 1], self.twin)
        known = constants(aig.conjuncts(refused))
        both = aig.all_([strategy.care, refused, *aig.substitute([strategy.allowed], known)])
        clauses = one_way_clauses(aig, both, set(strategy.signals)) if strategy.is_large else None
        for solver in self._solvers:
            solver.encode([*strategy.reads, *strategy.signals])
            if clauses is None:
                solver.require(both)
            else:
                solver.add_all(clauses)
        for control, same in self._same.items():
            self._equate(same, control, self.twin[control])

    def _equate(self, when: int, a: int, b: int) -> None:
        for solver in self._solvers:
            solver.add([when ^ 1, a ^ 1, b])
            solver.add([when ^ 1, a, b ^ 1])

    def define(self, control: int, function: int) -> None:
        """From now on, in both copies. This replaces any earlier definition."""
        for solver in self._solvers if control in self._defined else ():
            solver.add([self._defined[control] ^ 1])
        self._defined[control] = active = self.aig.leaf()
        self._equate(active, control, function)
        self._equate(active, self.twin[control], *self.aig.substitute([function], self.twin))

    def m1_m0(self, control: int, dependents: set[int]) -> tuple[list[int], list[int]]:
        """M1 and M0, as assumptions: the points where the control must be 1, and where it must be 0."""
        context = [active for other, active in self._defined.items() if other != control]
        context += [same for other, same in self._same.items() if other not in dependents]
        twin = self.twin[control]
        return [*context, control, twin ^ 1], [*context, control ^ 1, twin]

    def int_learn(self, on: list[int], off: list[int], signals: Sequence[int]) -> Iterator[Step]:
        """IntLearn: minimal cubes over `signals`, clear of `off`, until they cover `on`.

        Early signals are preferred.
        """
        active, signals = self.aig.leaf(), list(signals)
        used: dict[int, None] = {}
        try:
            while self.finder.solve([*on, active]):
                cube = self.checker.minimal_core(self.finder.cube(signals), off)
                assert cube is not None, "the signals do not tell the two sets apart"
                self.finder.add([active ^ 1, *(lit ^ 1 for lit in cube)])
                # Signals already in use go first, which keeps the support small.
                used.update(dict.fromkeys(lit & ~1 for lit in cube))
                signals.sort(key=lambda signal: signal not in used)
                yield Step(tuple(cube))
        finally:
            self.finder.add([active ^ 1])

    def widened(self, cubes: Iterable[Cube], off: list[int]) -> list[Cube]:
        """The cubes, each without the literals that it does not need to stay clear of `off`."""
        return [tuple(core) for cube in cubes if (core := self.checker.minimal_core(cube, off)) is not None]

    def irredundant(self, cubes: Iterable[Cube], on: list[int]) -> list[Cube]:
        """Without the cubes that the others make up for, the longest dropped first."""
        kept = {cube: self.aig.leaf() for cube in sorted(cubes, key=len, reverse=True)}
        guards = list(kept.values())
        for cube, guard in kept.items():
            self.finder.add([guard ^ 1, *(lit ^ 1 for lit in cube)])
        for cube in list(kept):
            if not self.finder.solve(
                [*on, *cube, *(guard for other, guard in kept.items() if other != cube)]
            ):
                del kept[cube]
        for guard in guards:
            self.finder.add([guard ^ 1])
        return list(kept)
