"""Sampled points, held one leaf to an integer so that a gate is evaluated on all of them at once."""

from __future__ import annotations

import random
from collections.abc import Iterable
from math import log

from ..solvers.cudd import Bdd

_ONES = bytes.maketrans(b"\0\1\2", b"010")
_FREE = bytes.maketrans(b"\0\1\2", b"001")


class Samples:
    """Bit k of `columns[lit]` is the literal's value in point k."""

    def __init__(self, leaves: Iterable[int], rng: random.Random) -> None:
        self.leaves, self.rng = list(leaves), rng
        self.columns = {leaf ^ flip: 0 for leaf in self.leaves for flip in (0, 1)}
        self.width = self.everything = 0

    def draw(self, function: Bdd, count: int) -> Samples:
        """Add points of `function`. Random paths favour corner cases, which uniform points would miss."""
        manager = function.manager
        indices = [manager.index(leaf) for leaf in self.leaves]
        paths, stride = function.random_paths(count), len(manager.leaves)
        for leaf, index in zip(self.leaves, indices, strict=True):
            digits = paths[index::stride]
            bits = int(digits.translate(_ONES), 2) | int(digits.translate(_FREE), 2) & self.rng.getrandbits(
                count
            )
            self.columns[leaf] |= bits << self.width
            self.columns[leaf ^ 1] |= (bits ^ (1 << count) - 1) << self.width
        self.width += count
        self.everything = (1 << self.width) - 1
        manager.meter.spend(len(indices) * (2 + count // 150))
        return self

    def add(self, point: Iterable[int]) -> int:
        """Add one point, given as a literal for each leaf, and return its bit."""
        bit = 1 << self.width
        for lit in point:
            self.columns[lit] |= bit
        self.width += 1
        self.everything |= bit
        return bit

    def within(self, cube: Iterable[int]) -> int:
        """The points that satisfy every literal."""
        points = self.everything
        for lit in cube:
            points &= self.columns[lit]
        return points

    def point(self, index: int) -> list[int]:
        return [leaf ^ (self.columns[leaf ^ 1] >> index & 1) for leaf in self.leaves]


def most_telling_literal(wanted: Samples, points: int, avoided: Samples, clashes: int) -> int:
    """The literal that best keeps the `points` of `wanted` and loses the `clashes` of `avoided`."""
    good, bad = points.bit_count(), clashes.bit_count()
    before, best, best_gain = log(good / (good + bad)), -1, float("-inf")
    for leaf in wanted.leaves:
        kept = (points & wanted.columns[leaf]).bit_count()
        left = (clashes & avoided.columns[leaf]).bit_count()
        for lit, p, n in ((leaf, kept, left), (leaf ^ 1, good - kept, bad - left)):
            if p and n < bad and (gain := p * (log(p / (p + n)) - before)) > best_gain:
                best, best_gain = lit, gain
    return best
