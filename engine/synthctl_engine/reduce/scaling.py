"""Shortens long timers, and keeps the order and the proportions of their thresholds.

A fixpoint takes a step for each value of a timer, yet between two thresholds nothing happens. A
controller that reads only which thresholds are passed fits the short timers and the long ones alike.
Its invariant does not, so it is proved anew.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise

from ..game.game import Game, Latch
from ..logic import words
from ..logic.aig import FALSE
from .counters import Counter
from .view import replaced

LONG_TIMER = 16
"""Cycles. A timer that stops sooner is left as it is."""
_FIRST_THRESHOLD = 4
"""What the lowest threshold shrinks to on the first try: room to act before, in and after the wait."""
_LONGEST_STRETCH = 48
"""Cycles, on the first try. A longer wait is seldom different."""
_MARGIN = 4
"""Values before each threshold that the last try tells apart, for a move that takes preparing."""


@dataclass(frozen=True)
class Scaled:
    game: Game
    """The bits of the short timers are ghosts."""
    passed: Mapping[int, int]
    """For each threshold's literal in the short game, that in the long one."""
    timers: Sequence[Counter] = ()
    """The long ones."""


def scalings(game: Game, counters: Sequence[Counter]) -> Iterator[Scaled]:
    """Ever less drastic ones."""
    timers = [each for each in counters if each.thresholds is not None and _cuts(each)[-1] > LONG_TIMER]
    if not timers:
        yield Scaled(game, {})
        return
    noticed = [each for each in counters if each.thresholds is not None]
    edges = sorted(edge for each in noticed for edge in (*(each.thresholds or ()), *each.stops) if edge > 1)
    if edges and edges[0] >= 2 * _FIRST_THRESHOLD:
        yield _scaled(game, noticed, Fraction(_FIRST_THRESHOLD, edges[0]), _LONGEST_STRETCH, 0)
    else:
        yield _scaled(game, timers, Fraction(1), _LONGEST_STRETCH, 0)
    scale = Fraction(LONG_TIMER, next((edge for edge in edges if edge > LONG_TIMER), LONG_TIMER))
    yield _scaled(game, timers, scale, 4 * _LONGEST_STRETCH, 0)
    yield _scaled(game, timers, scale, 4 * _LONGEST_STRETCH, _MARGIN)


def _cuts(counter: Counter, margin: int = 0) -> list[int]:
    """The first value of each stretch."""
    edges = {*(counter.thresholds or ()), *counter.stops}
    near = {edge - counter.stride * distance for edge in edges for distance in range(margin + 1)}
    cuts = {0, *near, *counter.starts, *(start + 1 for start in counter.starts)}
    return sorted(cut for cut in cuts if 0 <= cut < 1 << len(counter.bits))


def _shortened(cuts: Sequence[int], scale: Fraction, longest: int) -> dict[int, int]:
    """Where each stretch begins in the short timer. None is empty, and none longer than `longest`."""
    firsts, dropped = {0: 0}, 0
    for low, high in pairwise(cuts):
        length = max(round(high * scale) - dropped - firsts[low], 1)
        dropped += max(length - longest, 0)
        firsts[high] = firsts[low] + min(length, longest)
    return firsts


def _scaled(game: Game, timers: Sequence[Counter], scale: Fraction, longest: int, margin: int) -> Scaled:
    aig, step = game.aig, game.step
    init = {latch.lit: latch.init for latch in game.latches}
    values: dict[int, int] = {}
    passed: dict[int, int] = {}
    latches: list[Latch] = []
    shorts = []
    for timer in timers:
        cuts = _cuts(timer, margin)
        firsts = _shortened(cuts, scale, longest)
        short = [aig.leaf() for _ in range(max(firsts[cuts[-1]].bit_length(), 1))]
        shorts.append(tuple(short))
        # The monitor's own logic sees the first value of the stretch.
        shown, width = [FALSE] * len(timer.bits), len(short)
        for cut, first in firsts.items():
            reached = words.at_least(aig, short, first)
            shown = words.choose(aig, reached, words.constant(cut, len(shown)), shown)
            if cut == cuts[-1] and timer.stride > 0 and cut in timer.stops:
                passed[reached] = words.has_reached(aig, timer.bits, cut)
            elif cut:
                passed[reached] = words.at_least(aig, timer.bits, cut)
        values |= zip(timer.bits, shown, strict=True)
        after = [step[bit] for bit in timer.bits]
        counts = words.equal(aig, after, words.plus(aig, timer.bits, timer.stride))
        counts = aig.and_(counts, reached ^ 1) if timer.stride > 0 else counts
        following = words.choose(aig, counts, words.plus(aig, short, timer.stride), short)
        for start in timer.starts:
            loads = words.has_value(aig, after, start)
            following = words.choose(aig, loads, words.constant(firsts[start], width), following)
        begins = firsts.get(sum(bool(init[bit]) << place for place, bit in enumerate(timer.bits)), 0)
        for place, bit in enumerate(short):
            known = init[timer.bits[0]] is not None
            latches.append(Latch(bit, following[place], bool(begins >> place & 1) if known else None))
    hidden = {latch.lit for latch in latches}
    short_game = replaced(replace(game, latches=(*game.latches, *latches)), values)
    return Scaled(
        replace(short_game, ghosts=short_game.ghosts | hidden, words=(*short_game.words, *shorts)),
        passed,
        timers,
    )
