"""Sampled points, held one leaf to an integer so that a gate is evaluated on all of them at once."""

from __future__ import annotations

import random
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import repeat
from math import log
from operator import and_

from ..solvers.cudd import Bdd

_DIGITS = bytes.maketrans(bytes(range(4)), b"0101")
"""For a path's bytes, in which 2 is a skipped variable and 3 one that chance has made true."""


class Samples:
    """Bit k of `columns[lit]` is the literal's value in point k."""

    def __init__(self, leaves: Iterable[int], rng: random.Random) -> None:
        self.leaves, self.rng = list(leaves), rng
        self.columns = {leaf ^ flip: 0 for leaf in self.leaves for flip in (0, 1)}
        self.width = self.everything = 0

    def draw(self, function: Bdd, count: int) -> Samples:
        """Add points of `function`. Random paths favour corner cases, which uniform points would miss."""
        manager = function.manager
        indices = manager.indices(self.leaves)
        paths = function.random_paths(count)
        whole = int.from_bytes(paths)
        chance = whole >> 1 & int.from_bytes(b"\1" * len(paths)) & self.rng.getrandbits(8 * len(paths))
        self.extend((whole | chance).to_bytes(len(paths)).translate(_DIGITS), indices, count)
        manager.meter.spend(len(indices) * (2 + count // 150))
        return self

    def over(self, leaves: Iterable[int]) -> Samples:
        """A copy with only some of the leaves."""
        copy = Samples(leaves, self.rng)
        copy.columns = {lit: self.columns[lit] for lit in copy.columns}
        copy.width, copy.everything = self.width, self.everything
        return copy

    def extend(self, digits: str | bytes, places: Iterable[int], count: int) -> None:
        """Add `count` points, given as one row of 0s and 1s after another, with a place for each leaf."""
        if not count:
            return
        columns, width, stride = self.columns, self.width, len(digits) // count
        self.width += count
        self.everything = everything = (1 << self.width) - 1
        for leaf, place in zip(self.leaves, places, strict=True):
            columns[leaf] = column = columns[leaf] | int(digits[place::stride], 2) << width
            columns[leaf ^ 1] = column ^ everything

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
    leaves = wanted.leaves
    counts = zip(_counts(wanted, leaves, points), _counts(avoided, leaves, clashes), strict=True)
    # Many leaves have the same counts. The first of them stands for all.
    first: dict[tuple[int, int], int] = {}
    deque(map(first.setdefault, counts, leaves), 0)
    for (kept, left), leaf in first.items():
        # A literal gains only if it keeps a larger share of the points than of the clashes.
        if kept * bad < left * good or (kept * bad == left * good and not kept):
            leaf, kept, left = leaf ^ 1, good - kept, bad - left
        if left < bad and (gain := kept * (log(kept / (kept + left)) - before)) > best_gain:
            best, best_gain = leaf, gain
    return best


def _counts(samples: Samples, leaves: list[int], points: int) -> Iterator[int]:
    """In how many of `points` each leaf is true. This loop is hot, so it runs in the interpreter's C."""
    return map(int.bit_count, map(and_, repeat(points), map(samples.columns.__getitem__, leaves)))
