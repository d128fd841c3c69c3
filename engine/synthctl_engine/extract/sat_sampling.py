"""Cubes chosen from the solvers' models, for a control that minimal cores alone make too large.

A core is minimal but arbitrary, and a run of unlucky ones can take exponentially many cubes where a
few would do. Here each literal is the one that best tells the models of the two sets apart. The
solver still decides whether a cube is clear, and each of its objections becomes one more sample.
Once it has objected twice, the samples say too little, and a core completes the cube.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence

from ..logic.aig import Cube
from ..solvers.sat import Solver
from ..symbolic.samples import Samples, most_telling_literal
from .sat_models import Models
from .sat_oracle import Oracle, Step

_MODELS_PER_DRAW = 10
"""Enough samples to rank the literals, at one SAT call each."""
_FEWEST_UNCOVERED = 3
"""Samples. Fewer would steer the next cube by chance, so more are drawn."""
_MOST_OBJECTIONS = 1
"""To one growing cube. Each is a model, which costs a few times as much as a core."""


def sampled_cubes(
    oracle: Oracle, models: Models, control: int, on: list[int], off: list[int], signals: Sequence[int]
) -> tuple[Iterator[Step], Iterator[Step]]:
    """Yield cubes that cover `on`, and cubes that cover `off`. The two covers share their samples."""
    rng = random.Random(0)
    ones, zeros = _Set(on, signals, rng, models), _Set(off, signals, rng, models)
    for each, rows in zip((ones, zeros), models.forcing(control, signals), strict=True):
        each.extend("".join(rows), range(len(signals)), len(rows))
        each.draw_models(oracle.checker, [])
    return _cover(oracle, ones, zeros), _cover(oracle, zeros, ones)


class _Set(Samples):
    """The points that satisfy some assumptions, as far as they are known."""

    def __init__(
        self, assumptions: list[int], signals: Sequence[int], rng: random.Random, models: Models
    ) -> None:
        super().__init__(signals, rng)
        self.assumptions, self._models = assumptions, models

    def meets(self, solver: Solver, cube: Sequence[int]) -> bool:
        """Whether the set has a point in `cube`. One that is found is kept."""
        solver.prefer([leaf ^ self.rng.getrandbits(1) for leaf in self.leaves])
        if found := solver.solve([*self.assumptions, *cube]):
            self.add(solver.cube(self.leaves))
            self._models.keep(solver)
        solver.meter.spend(len(self.leaves))
        return found

    def draw_models(self, solver: Solver, cube: Sequence[int]) -> bool:
        return all(self.meets(solver, cube) for _ in range(_MODELS_PER_DRAW))


def _cover(oracle: Oracle, on: _Set, off: _Set) -> Iterator[Step]:
    active = oracle.aig.leaf()
    cubes: list[Cube] = []

    def uncovered() -> int:
        points = on.everything
        for cube in cubes:
            points &= ~on.within(cube)
        return points

    try:
        while uncovered().bit_count() >= _FEWEST_UNCOVERED or on.draw_models(oracle.finder, [active]):
            cubes.append(_prime(oracle.checker, _grown(oracle.checker, on, uncovered(), off), off))
            oracle.finder.add([active ^ 1, *(lit ^ 1 for lit in cubes[-1])])
            yield Step(cubes[-1], uncovered().bit_count() / on.width)
    finally:
        oracle.finder.add([active ^ 1])


def _grown(solver: Solver, on: _Set, wanted: int, off: _Set) -> list[int]:
    """A cube that is clear of `off`, and holds as many of the `wanted` points of `on` as it can."""
    cube: list[int] = []
    points, known = wanted, off.width
    while off.within(cube) or off.meets(solver, cube):
        solver.meter.spend(len(on.leaves))
        if off.width - known > _MOST_OBJECTIONS:
            cube = _completed(solver, cube, on, points, off)
            return sorted(cube, key=lambda lit: (wanted & on.columns[lit]).bit_count())
        cube.append(most_telling_literal(on, points, off, off.within(cube)))
        points &= on.columns[cube[-1]]
    return cube


def _completed(solver: Solver, cube: list[int], on: _Set, points: int, off: _Set) -> list[int]:
    """The core of one of the `points`. The solver favours early literals, so the most telling go first."""
    rest = [lit for lit in on.point(points.bit_length() - 1) if lit not in cube]
    rest.sort(key=lambda lit: (-(points & on.columns[lit]).bit_count(), off.columns[lit].bit_count()))
    is_clear = not solver.solve([*off.assumptions, *cube, *rest])
    assert is_clear, "the signals do not tell the two sets apart"
    core = solver.core()
    return [lit for lit in (*cube, *rest) if lit in core]


def _prime(solver: Solver, cube: list[int], off: _Set) -> Cube:
    for lit in cube[:]:
        rest = [other for other in cube if other != lit]
        if lit in cube and not off.within(rest) and not off.meets(solver, rest):
            core = solver.core()
            cube = [other for other in rest if other in core]
    return tuple(cube)
