"""Cubes chosen from the solvers' models, for a control that minimal cores alone make too large.

A core is minimal but arbitrary, and a run of unlucky ones can take exponentially many cubes where a
few would do. Here each literal is the one that best tells the models of the two sets apart. The
solver still decides whether a cube is clear, and each of its objections becomes one more sample.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence

from ..logic.aig import Cube
from ..solvers.sat import Solver
from ..symbolic.samples import Samples, most_telling_literal
from .sat_oracle import Oracle

_MODELS_PER_DRAW = 40
"""Enough samples to rank the literals, at one SAT call each."""
_FEWEST_UNCOVERED = 12
"""Samples. Fewer would steer the next cube by chance, so more are drawn."""


def sampled_cubes(
    oracle: Oracle, on: list[int], off: list[int], signals: Sequence[int]
) -> tuple[Iterator[Cube], Iterator[Cube]]:
    """Yield cubes that cover `on`, and cubes that cover `off`. The two covers share their samples."""
    rng = random.Random(0)
    ones, zeros = _Set(on, signals, rng), _Set(off, signals, rng)
    for each in (ones, zeros):
        each.draw_models(oracle.checker, [])
    return _cover(oracle, ones, zeros), _cover(oracle, zeros, ones)


class _Set(Samples):
    """The points that satisfy some assumptions, as far as they are known."""

    def __init__(self, assumptions: list[int], signals: Sequence[int], rng: random.Random) -> None:
        super().__init__(signals, rng)
        self.assumptions = assumptions

    def meets(self, solver: Solver, cube: Sequence[int]) -> bool:
        """Whether the set has a point in `cube`. One that is found is kept."""
        solver.prefer([leaf ^ self.rng.getrandbits(1) for leaf in self.leaves])
        if found := solver.solve([*self.assumptions, *cube]):
            self.add(solver.cube(self.leaves))
        solver.meter.spend(len(self.leaves))
        return found

    def draw_models(self, solver: Solver, cube: Sequence[int]) -> bool:
        return all(self.meets(solver, cube) for _ in range(_MODELS_PER_DRAW))


def _cover(oracle: Oracle, on: _Set, off: _Set) -> Iterator[Cube]:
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
            yield cubes[-1]
    finally:
        oracle.finder.add([active ^ 1])


def _grown(solver: Solver, on: _Set, points: int, off: _Set) -> list[int]:
    """A cube that is clear of `off`, and holds as many of the `points` of `on` as it can."""
    cube: list[int] = []
    while off.within(cube) or off.meets(solver, cube):
        solver.meter.spend(len(on.leaves))
        cube.append(most_telling_literal(on, points, off, off.within(cube)))
        points &= on.columns[cube[-1]]
    return cube


def _prime(solver: Solver, cube: list[int], off: _Set) -> Cube:
    for lit in cube[:-1]:
        rest = [other for other in cube if other != lit]
        if not off.within(rest) and not off.meets(solver, rest):
            cube = rest
    return tuple(cube)
