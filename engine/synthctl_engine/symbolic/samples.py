"""Sampled points, held one leaf to an integer so that a gate is evaluated on all of them at once."""

from __future__ import annotations

import random
from collections.abc import Iterable
from math import log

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
        indices = [manager.index(leaf) for leaf in self.leaves]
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
        mask = (1 << count) - 1
        for leaf, place in zip(self.leaves, places, strict=True) if count else ():
            bits = int(digits[place :: len(digits) // count], 2)
            self.columns[leaf] |= bits << self.width
            self.columns[leaf ^ 1] |= (bits ^ mask) << self.width
        self.everything |= mask << self.width
        self.width += count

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
    ours, theirs = wanted.columns, avoided.columns
    for leaf in wanted.leaves:
        left = (clashes & theirs[leaf]).bit_count()
        kept = (points & ours[leaf]).bit_count()
        # A literal gains only if it keeps a larger share of the points than of the clashes.
        if kept * bad < left * good or (kept * bad == left * good and not kept):
            leaf, kept, left = leaf ^ 1, good - kept, bad - left
        if left < bad and (gain := kept * (log(kept / (kept + left)) - before)) > best_gain:
            best, best_gain = leaf, gain
    return best
