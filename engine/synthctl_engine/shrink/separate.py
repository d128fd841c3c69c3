"""Learns a sum of products that covers one set and avoids another.

Sampled points choose each cube's literals by information gain, which finds few and large cubes; the
BDDs then say exactly whether the cube is clear, and supply more points where the samples misled.
Dropping the variables that the two sets do not need to stay apart keeps the later work small.
"""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Sequence
from math import log

from ..cover import Cover
from ..cudd import Bdd
from .samples import Samples

_SAMPLES = 400
_FIRST_LITERAL_LIMIT = 40
_SMALL_LITERALS = 14


def separate(on: Bdd, off: Bdd, tiers: Sequence[Sequence[int]], rng: random.Random) -> Cover:
    """A function that is 1 on `on` and 0 on `off`. A leaf in a later tier is read only if it must be."""
    if on.is_false or off.is_false:
        return Cover((), inverted=not on.is_false)
    leaves = list(tiers[0])
    for tier in reversed(tiers[1:]):
        on, off, kept = _narrowed(on, off, tier, first_stride=len(tier))
        leaves += kept
    usefulness = Counter[int]()
    best = _smaller_polarity(on, off, leaves, _FIRST_LITERAL_LIMIT, usefulness, rng)
    if best and best.literals <= max(len(best.reads) + 1, _SMALL_LITERALS):
        return best
    leaves.sort(key=lambda leaf: -usefulness[leaf])
    on, off, leaves = _narrowed(on, off, leaves, first_stride=len(leaves) - len(usefulness))
    limit = best.literals if best else 4 * _FIRST_LITERAL_LIMIT
    while not (best := _smaller_polarity(on, off, leaves, limit, usefulness, rng) or best):
        limit *= 4
    return best


def _narrowed(on: Bdd, off: Bdd, leaves: Sequence[int], first_stride: int) -> tuple[Bdd, Bdd, list[int]]:
    """Project away as many of `leaves` as leaves the sets apart, the last ones first."""
    kept: list[int] = []
    waiting, stride = list(leaves), max(first_stride, 1)
    while waiting:
        cube = on.manager.cube(waiting[-stride:])
        if not (wider := on.exists(cube)).meets(off):
            on, off = wider, off.exists(cube)
            del waiting[-stride:]
            stride = min(stride, max(len(waiting) // 8, 1))
        elif stride > 1:
            stride //= 2
        else:
            kept.insert(0, waiting.pop())
    return on, off, kept


def _smaller_polarity(
    on: Bdd, off: Bdd, leaves: Sequence[int], limit: int, usefulness: Counter[int], rng: random.Random
) -> Cover | None:
    best = None
    for inverted, (inside, outside) in enumerate(((on, off), (off, on))):
        learner = _Learner(inside, outside, leaves, rng)
        if learner.finishes_within(limit * 3 // 2):
            cover = Cover(learner.irredundant_cubes(), bool(inverted))
            if cover.literals <= limit:
                best, limit = cover, cover.literals - 1
        for place, cube in enumerate(learner.cubes):
            usefulness.update({lit & ~1: 1000 // (place + 2) for lit in cube})
    return best


class _Learner:
    def __init__(self, on: Bdd, off: Bdd, leaves: Sequence[int], rng: random.Random) -> None:
        self.on, self.off, self.leaves, self.rng = on, off, leaves, rng
        self.manager = on.manager
        self.avoid = Samples(leaves, rng).draw(off, 4 * _SAMPLES)
        self.cubes: list[tuple[int, ...]] = []

    def finishes_within(self, literals: int) -> bool:
        uncovered = self.on
        while not uncovered.is_false:
            wanted = Samples(self.leaves, self.rng).draw(uncovered, _SAMPLES)
            points, covered = wanted.everything, self.manager.false
            # The last few points say too little about what else is uncovered.
            while points.bit_count() > _SAMPLES // 16:
                cube = self._prime(self._grow(wanted, points))
                self.cubes.append(cube)
                if (literals := literals - len(cube)) < 0:
                    return False
                points &= ~wanted.within(cube)
                covered |= self.manager.cube(cube)
            uncovered &= ~covered
        return True

    def _grow(self, wanted: Samples, points: int) -> list[int]:
        cube: list[int] = []
        clashes = self.avoid.everything
        while True:
            if not clashes:
                function = self.manager.cube(cube)
                if not function.meets(self.off):
                    return cube
                clashes = self.avoid.draw(self.off.some_of(function), 16).within(cube)
            cube.append(self._best_literal(wanted, points, clashes))
            points &= wanted.columns[cube[-1]]
            clashes &= self.avoid.columns[cube[-1]]

    def _best_literal(self, wanted: Samples, points: int, clashes: int) -> int:
        good, bad = points.bit_count(), clashes.bit_count()
        before, best, best_gain = log(good / (good + bad)), -1, float("-inf")
        for leaf in self.leaves:
            kept = (points & wanted.columns[leaf]).bit_count()
            left = (clashes & self.avoid.columns[leaf]).bit_count()
            for lit, p, n in ((leaf, kept, left), (leaf ^ 1, good - kept, bad - left)):
                if p and n < bad and (gain := p * (log(p / (p + n)) - before)) > best_gain:
                    best, best_gain = lit, gain
        self.manager.meter.spend(len(self.leaves))
        return best

    def _prime(self, cube: list[int]) -> tuple[int, ...]:
        for lit in cube[:-1]:
            rest = [other for other in cube if other != lit]
            if not self.avoid.within(rest) and not self.manager.cube(rest).meets(self.off):
                cube = rest
        return tuple(sorted(cube))

    def irredundant_cubes(self) -> tuple[tuple[int, ...], ...]:
        manager, cubes = self.manager, sorted(self.cubes, key=len)
        before = [manager.false]
        for cube in cubes[:-1]:
            before.append(before[-1] | manager.cube(cube))
        kept, after = [], manager.false
        for cube in reversed(cubes):
            function = manager.cube(cube)
            if (function & ~before.pop() & ~after).meets(self.on):
                kept.append(cube)
                after |= function
        return tuple(reversed(kept))
