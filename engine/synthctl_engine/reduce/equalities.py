"""Replaces wide data that is only stored, moved and compared by the outcomes of the comparisons.

A bit of data reaches other bits of data through multiplexers, so never inverted, and anything else
only through an exclusive or with another. The bits that meet in this way form a lane. Lanes through the
same words are taken to be alike, and one leaf for each pair of words says whether they are equal in
all of them. This is predicate abstraction: its size does not depend on the width.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations

from ..base.meter import Meter
from ..game.game import Game, Latch, Property
from ..logic import words
from ..logic.aig import FALSE, TRUE
from ..solvers.sat import Solver
from .view import View, replaced

_MOST_WORDS = 24
"""In one lane. The pairs grow with the square, and transitivity with the cube."""

Lane = tuple[int, ...]


def with_equalities(view: View, meter: Meter) -> View:
    word_of = {bit: place for place, word in enumerate(view.game.words) for bit in word}
    alike: defaultdict[tuple[int, ...], list[Lane]] = defaultdict(list)
    for lane in _lanes(view.game, meter):
        ordered = tuple(sorted(lane, key=word_of.__getitem__))
        alike[tuple(word_of[bit] for bit in ordered)].append(ordered)
    for passed, lanes in alike.items():
        if len(lanes) > 1 and 1 < len(passed) == len(set(passed)) <= _MOST_WORDS:
            view = _Abstraction(view, lanes).view() or view
    return view


def _compared(game: Game, gate: int) -> tuple[int, int] | None:
    """Two literals such that `gate` is true if they are equal."""
    mux = game.aig.as_mux(gate)
    return mux[:2] if mux and mux[1] == mux[2] ^ 1 else None


def _members(mask: int) -> Iterator[int]:
    while mask:
        yield (mask & -mask).bit_length() - 1
        mask &= mask - 1


def _lanes(game: Game, meter: Meter) -> list[list[int]]:
    aig, step, controls = game.aig, game.step, set(game.controls)
    bits = [bit for word in game.words for bit in word if bit not in controls]
    roots = [game.safe, game.assumed, game.reset or FALSE]
    plan = [
        (gate, *aig.operands(gate), _compared(game, gate)) for gate in aig.gates([*roots, *step.values()])
    ]
    data, before = (1 << len(bits)) - 1, 0
    links: list[int] = []
    while data and data != before:
        meter.spend(len(plan))
        # For each literal, the bits of data that it rises with.
        rising = defaultdict(int, {bit: data & 1 << place for place, bit in enumerate(bits)})
        own, links = dict(rising), []
        for gate, a, b, pair in plan:
            sides = [rising[lit] | rising[lit ^ 1] for lit in pair or ()]
            if sides and all(sides):
                links.append(sides[0] | sides[1])
            else:
                rising[gate], rising[gate ^ 1] = rising[a] | rising[b], rising[a ^ 1] | rising[b ^ 1]
        before = data
        for latch, after in [*((FALSE, root) for root in roots), *step.items()]:
            data &= ~rising[after ^ 1] & ~(0 if own.get(latch) else rising[after])
            links.append(own.get(latch, 0) | rising[after])
    return [[bits[place] for place in _members(lane)] for lane in _joined(link & data for link in links)]


def _joined(masks: Iterable[int]) -> list[int]:
    """Those that overlap become one."""
    lanes: dict[int, None] = {}
    lane_of: dict[int, int] = {}
    for mask in filter(None, masks):
        for other in {lane_of[place] for place in _members(mask) if place in lane_of}:
            mask |= other
            del lanes[other]
        lanes[mask] = None
        lane_of |= dict.fromkeys(_members(mask), mask)
    return list(lanes)


class _Abstraction:
    """A word goes by its bit in the first lane, and the word of zeros by FALSE."""

    def __init__(self, view: View, lanes: Sequence[Lane]) -> None:
        self._view, self._game, self._aig = view, view.game, view.game.aig
        self._words = {word[0]: word for word in zip(*lanes, strict=True)} | {FALSE: (FALSE,) * len(lanes)}
        self._pairs: dict[tuple[int, int], int] = {}
        self._image = {FALSE: FALSE} | {bit: FALSE for lane in lanes for bit in lane}
        """Each node with all data at zero."""
        self._when_set = {bit: {bit: TRUE} for bit in lanes[0]}
        """For each node that carries the first lane, its value where one word alone is not zero."""

    def view(self) -> View | None:
        game, aig, step = self._game, self._aig, self._game.step
        gone = {bit: FALSE for word in self._words.values() for bit in word if bit}
        for lit in aig.cone([game.safe, game.assumed, *step.values()]):
            self._translate(lit)
        if any(self._at(step[bit]) != FALSE for bit in self._words if bit in step):
            return None
        self._follow_assumptions()
        latches = [replace(each, next=self._at(each.next)) for each in game.latches if each.lit not in gone]
        inputs, late, done = list[int](), list[int](), 0
        while done < len(self._pairs):
            (a, b), leaf = list(self._pairs.items())[done]
            done += 1
            if all(bit in step or bit == FALSE for bit in (a, b)):
                latches.append(
                    Latch(leaf, self._equal(step.get(a, FALSE), step[b]), self._initially_equal(a, b))
                )
            else:
                (late if a in game.late or b in game.late else inputs).append(leaf)
        rest = replaced(game, gone)

        def marked(leaves: frozenset[int]) -> frozenset[int]:
            return leaves | {leaf for pair, leaf in self._pairs.items() if not leaves.isdisjoint(pair)}

        narrow = replace(
            rest,
            inputs=(*rest.inputs, *inputs),
            late=(*rest.late, *late),
            latches=tuple(latches),
            guarantees=(Property("safe", self._at(game.safe)),),
            assumptions=(Property("assumed", aig.all_([self._at(game.assumed), *self._transitivity()])),),
            swept=marked(game.swept),
            ghosts=marked(game.ghosts).difference(gone),
            avoid=marked(game.avoid),
        )
        meaning = {
            leaf: words.equal(aig, self._words[a], self._words[b]) for (a, b), leaf in self._pairs.items()
        }
        view = self._view
        steps = tuple(dict.fromkeys((*view.steps, "equalities")))
        return replace(view, game=narrow, steps=steps, meaning={**view.meaning, **meaning})

    def _follow_assumptions(self) -> None:
        """An input that is assumed to equal a register has been compared with others before, as that."""
        assumed, stored = set(self._aig.support([self._at(self._game.assumed)])), self._game.step
        both_ways = [(*pair[::way], leaf) for pair, leaf in self._pairs.items() for way in (1, -1)]
        for port, held, leaf in both_ways:
            for same, other, _ in both_ways if leaf in assumed and port and port not in stored else ():
                if same == port:
                    self._pair(held, other)

    def _at(self, lit: int, word: int = FALSE) -> int:
        return self._when_set.get(lit & ~1, {}).get(word, self._image[lit & ~1]) ^ (lit & 1)

    def _translate(self, lit: int) -> None:
        aig = self._aig
        if not aig.is_gate(lit):
            self._image.setdefault(lit, lit)
        elif (pair := _compared(self._game, lit)) and all(each & ~1 in self._when_set for each in pair):
            a, b = (each ^ (self._at(each) == TRUE) for each in pair)
            self._image[lit] = self._equal(a, b) ^ ((a ^ b ^ pair[0] ^ pair[1]) & 1)
        else:
            a, b = aig.operands(lit)
            self._image[lit] = aig.and_(self._at(a), self._at(b))
            if carried := {**self._when_set.get(a & ~1, {}), **self._when_set.get(b & ~1, {})}:
                self._when_set[lit] = {
                    word: aig.and_(self._at(a, word), self._at(b, word)) for word in carried
                }

    def _sources(self, lit: int) -> Mapping[int, int]:
        """For each word, when `lit` carries it."""
        selects = {word: self._at(lit, word) for word in self._when_set.get(lit & ~1, {})}
        if not _is_complete(self._game, list(selects.values())):
            selects[FALSE] = self._aig.any_(selects.values()) ^ 1
        return selects

    def _equal(self, first: int, second: int) -> int:
        aig, others = self._aig, self._sources(second)
        cases = [(a, b, aig.and_(x, y)) for a, x in self._sources(first).items() for b, y in others.items()]
        return aig.any_(aig.and_(when, self._pair(a, b)) for a, b, when in cases if when != FALSE)

    def _pair(self, a: int, b: int) -> int:
        if a != b and (min(a, b), max(a, b)) not in self._pairs:
            self._pairs[min(a, b), max(a, b)] = self._aig.leaf()
        return self._pairs.get((min(a, b), max(a, b)), TRUE)

    def _initially_equal(self, a: int, b: int) -> bool | None:
        init = {latch.lit: latch.init for latch in self._game.latches} | {FALSE: False}
        values = [[init[bit] for bit in self._words[word]] for word in (a, b)]
        return None if None in values[0] + values[1] else values[0] == values[1]

    def _transitivity(self) -> Iterator[int]:
        for triple in combinations(sorted(self._words), 3):
            sides = [self._pairs.get(pair, FALSE) for pair in combinations(triple, 2)]
            for third in sides if all(sides) else ():
                yield self._aig.any_(side if side == third else side ^ 1 for side in sides)


def _is_complete(game: Game, selects: Sequence[int]) -> bool:
    """Whether one of them is always true."""
    return not Solver(game.aig, Meter()).solve([lit ^ 1 for lit in selects])
