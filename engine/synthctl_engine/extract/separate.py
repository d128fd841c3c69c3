"""Learns a sum of products that covers one set and avoids another.

Sampled points choose each cube's literals by information gain, which finds few and large cubes; the
BDDs then say exactly whether the cube is clear, and supply more points where the samples misled.
Dropping the variables that the two sets do not need to stay apart keeps the later work small.
"""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Sequence
from functools import cache, reduce
from operator import or_

from ..base.tuning import Haste
from ..logic.aig import Aig, Cube
from ..solvers.cudd import Bdd
from ..symbolic.samples import Samples, most_telling_literal
from .cover import Cover
from .remainder import Remainder

_DRAWS, _HASTY_DRAWS = (300, 16), (180, 8)
"""Points to rank the literals by, and points to add when a cube turns out to clash."""
_TRIAL_LITERALS = 40
"""The length of a first try over all leaves, which shows the ones that matter."""
_SMALL_LITERALS = 14
"""A cover this small gains too little from a second try on fewer leaves."""
_LITERALS_PER_NODE = 6
"""What a BDD node, which becomes a multiplexer, counts for against a cover."""


def separate(
    on: Bdd,
    off: Bdd,
    aig: Aig,
    tiers: Sequence[Sequence[int]],
    most_literals: int,
    rng: random.Random,
    haste: Haste | None,
) -> Cover | Bdd | None:
    """A function that is 1 on `on` and 0 on `off`, unless it would cost more than `most_literals`.

    A leaf in a later tier is read only if it must be. A function such as a parity comes as a BDD.
    """
    if on.is_false or off.is_false:
        return Cover((), inverted=not on.is_false)
    leaves = list(tiers[0])
    for tier in filter(None, reversed(tiers[1:])):
        on, off, kept = _narrowed(on, off, tier, first_stride=len(tier))
        leaves += kept
    draws = _HASTY_DRAWS if haste else _DRAWS
    ones, zeros = (Samples(leaves, rng).draw(each, draws[0]) for each in (on, off))
    trial = [_Learner(on, off, aig, ones, zeros, draws), _Learner(off, on, aig, zeros, ones, draws)]
    best = _first_to_finish(trial, haste.literals if haste else _TRIAL_LITERALS, prunes=not haste)
    if best and (haste or best.literals <= max(len(best.reads) + 1, _SMALL_LITERALS)):
        return best
    usefulness = Counter[int]()
    for learner in trial:
        for place, cube in enumerate(learner.cubes):
            usefulness.update({lit & ~1: 1000 // (place + 2) for lit in cube})
    leaves.sort(key=lambda leaf: -usefulness[leaf])
    on, off, leaves = _narrowed(on, off, leaves, first_stride=len(leaves) - len(usefulness))
    between = cache(lambda: min(on.squeeze(~off), on.restrict(on | off), key=Bdd.size))
    if haste:
        if between().size() <= haste.nodes:
            return between()
        limit = min(most_literals, _LITERALS_PER_NODE * between().size())
    else:
        limit = most_literals
    ones, zeros = ones.over(leaves), zeros.over(leaves)
    learners = [_Learner(on, off, aig, ones, zeros, draws), _Learner(off, on, aig, zeros, ones, draws)]
    found = [best, _first_to_finish(learners, _TRIAL_LITERALS if best else limit, prunes=not haste)]
    if any(found):
        return min(filter(None, found), key=lambda cover: cover.literals)
    return between() if _LITERALS_PER_NODE * between().size() <= most_literals else None


def _narrowed(on: Bdd, off: Bdd, leaves: Sequence[int], first_stride: int) -> tuple[Bdd, Bdd, list[int]]:
    """Project away as many of `leaves` as leaves the sets apart, the last ones first."""
    if on.size() > off.size():
        off, on, needed = _narrowed(off, on, leaves, first_stride)
        return on, off, needed
    kept: list[int] = []
    dropped: list[int] = []
    waiting, stride = list(leaves), max(first_stride, 1)
    while waiting:
        if not (wider := on.exists(on.manager.cube(waiting[-stride:]))).meets(off):
            on, dropped = wider, dropped + waiting[-stride:]
            del waiting[-stride:]
            stride = min(stride, max(len(waiting) // 8, 1))
        elif stride > 1:
            stride //= 2
        else:
            kept.insert(0, waiting.pop())
    return on, off.exists(on.manager.cube(dropped)), kept


def _first_to_finish(learners: Sequence[_Learner], most_literals: int, prunes: bool) -> Cover | None:
    """Advance the cover of the function or that of its complement, whichever is smaller so far."""
    while (leader := min(learners, key=lambda learner: learner.literals)).literals <= most_literals:
        if not leader.advance():
            cubes = leader.irredundant_cubes() if prunes else tuple(leader.cubes)
            return Cover(cubes, inverted=leader is learners[1])
    return None


class _Learner:
    def __init__(
        self, on: Bdd, off: Bdd, aig: Aig, ones: Samples, zeros: Samples, draws: tuple[int, int]
    ) -> None:
        self.on, self.off, self.aig, self.leaves, self.rng = on, off, aig, ones.leaves, ones.rng
        self.manager, self._off_nodes = on.manager, off.size()
        self.avoid, (self._many, self._few) = zeros, draws
        self.cubes: list[Cube] = []
        self.literals = 0
        self._uncovered = Remainder(on, aig, self.leaves, self.rng)
        self._wanted = ones.over(self.leaves)
        self._points, self._drawn = self._wanted.everything, [self._wanted]

    def advance(self) -> bool:
        """Add a cube, unless the cover is complete."""
        # The last few points say too little about what else is uncovered.
        if self._points.bit_count() <= self._wanted.width // 32:
            if (wanted := self._uncovered.sample(self._many)) is None:
                return False
            self._wanted, self._points = wanted, wanted.everything
            self._drawn.append(wanted)
        cube = self._prime(self._grow(self._wanted, self._points))
        self.cubes.append(cube)
        self.literals += len(cube)
        self._points &= ~self._wanted.within(cube)
        self._uncovered.remove([cube])
        return True

    def _grow(self, wanted: Samples, points: int) -> list[int]:
        cube: list[int] = []
        clashes = self.avoid.everything
        while True:
            if not clashes:
                if not self._meets_off(cube):
                    return cube
                clashes = self.avoid.draw(self.off.some_of(self.manager.cube(cube)), self._few).within(cube)
            self.manager.meter.spend(2 * len(self.leaves))
            cube.append(most_telling_literal(wanted, points, self.avoid, clashes))
            points &= wanted.columns[cube[-1]]
            clashes &= self.avoid.columns[cube[-1]]

    def _meets_off(self, cube: list[int]) -> bool:
        self.manager.meter.spend(self._off_nodes // 32)
        return self.manager.cube(cube).meets(self.off)

    def _prime(self, cube: list[int]) -> Cube:
        for lit in cube[:-1]:
            rest = [other for other in cube if other != lit]
            if not self.avoid.within(rest) and not self._meets_off(rest):
                cube = rest
        return tuple(sorted(cube))

    def irredundant_cubes(self) -> tuple[Cube, ...]:
        held = {cube: self._drawn_within(cube) for cube in sorted(self.cubes, key=len)}
        for cube in reversed(list(held)):
            others = [other for other in held if other != cube]
            is_sole_holder = held[cube] & ~reduce(or_, map(held.__getitem__, others), 0)
            if not is_sole_holder and not self._is_needed(cube, others):
                del held[cube]
        return tuple(held)

    def _drawn_within(self, cube: Cube) -> int:
        return reduce(lambda points, each: points << each.width | each.within(cube), self._drawn, 0)

    def _is_needed(self, cube: Cube, others: list[Cube]) -> bool:
        opposed = {lit ^ 1 for lit in cube}
        rests = [[lit for lit in other if lit not in cube] for other in others if opposed.isdisjoint(other)]
        alone = Remainder(self.on.cofactor(self.manager.cube(cube)), self.aig, self.leaves, self.rng)
        if (samples := alone.sample(self._few)) is None:
            return False
        self.manager.meter.spend(len(rests))
        if reduce(or_, map(samples.within, rests), 0) != samples.everything:
            return True
        alone.remove(sorted(rests, key=lambda rest: (not samples.within(rest), len(rest))))
        return alone.sample(1) is not None
