"""Shortens long timers, and keeps the order and the proportions of their thresholds.

A fixpoint takes a step for each value of a timer, yet between two thresholds nothing happens. A
controller that reads only which thresholds are passed fits the short timers and the long ones alike.
Its invariant does not, so it is proved anew. Elastic timers serve that proof: the environment decides how
long each stretch lasts, so whatever holds with them holds with the long ones.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise

from ..game.game import Game, Latch
from ..logic import words
from ..logic.aig import FALSE, TRUE, Aig
from .counters import Counter
from .view import replaced

LONG_TIMER = 16
"""Cycles. A timer that stops sooner is left as it is."""
_FIRST_THRESHOLD = 4
"""What the lowest threshold shrinks to on the first try: room to act before, in and after the wait."""
_LONGEST_STRETCH = 48
"""Cycles, on the first try, unless a wait of middling length needs more. A longer one is seldom different."""
_OTHER_ORDER = 8
"""A wait this many times as long as all shorter ones no longer competes with them."""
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


def long_timers(counters: Sequence[Counter]) -> list[Counter]:
    return [each for each in counters if each.thresholds is not None and _cuts(each)[-1] > LONG_TIMER]


def scalings(game: Game, counters: Sequence[Counter]) -> Iterator[Scaled]:
    """Ever less drastic ones."""
    if not (timers := long_timers(counters)):
        yield Scaled(game, {})
        return
    noticed = [each for each in counters if each.thresholds is not None]
    edges = sorted(edge for each in noticed for edge in (*(each.thresholds or ()), *each.stops) if edge > 1)
    if edges and edges[0] >= 2 * _FIRST_THRESHOLD:
        first, scale = noticed, Fraction(_FIRST_THRESHOLD, edges[0])
    else:
        first, scale = timers, Fraction(1)
    yield _scaled(game, first, scale, _longest_stretch([round(edge * scale) for edge in edges]), 0)
    scale = Fraction(LONG_TIMER, next((edge for edge in edges if edge > LONG_TIMER), LONG_TIMER))
    yield _scaled(game, timers, scale, 4 * _LONGEST_STRETCH, 0)
    yield _scaled(game, timers, scale, 4 * _LONGEST_STRETCH, _MARGIN)


def _longest_stretch(edges: Sequence[int]) -> int:
    """Enough to keep the proportions up to the first leap that passes `_LONGEST_STRETCH`."""
    longest = _LONGEST_STRETCH
    for low, high in pairwise(edges):
        if high > max(_OTHER_ORDER * low, _LONGEST_STRETCH):
            break
        longest = max(longest, high)
    return min(longest, 4 * _LONGEST_STRETCH)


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
    aig, firsts = game.aig, [_shortened(_cuts(timer, margin), scale, longest) for timer in timers]
    short_game, shorts = _with_short_timers(game, timers, firsts, [TRUE] * len(timers))
    passed = {}
    for timer, stretches, short in zip(timers, firsts, shorts, strict=True):
        for cut, first in list(stretches.items())[1:]:
            is_end = cut == max(stretches) and timer.stride > 0 and cut in timer.stops
            test = words.has_reached if is_end else words.at_least
            passed[words.at_least(aig, short, first)] = test(aig, timer.bits, cut)
    hidden = {bit for short in shorts for bit in short}
    return Scaled(replace(short_game, ghosts=short_game.ghosts | hidden), passed, timers)


def elastic(game: Game, timers: Sequence[Counter], margin: int) -> tuple[Game, dict[int, int]]:
    """A game with more plays, and each new latch as a function of the long timers.

    The `margin` values on either side of a threshold stay exact.
    """
    aig, firsts, moves_on, stalls = game.aig, [], [], []
    for timer in timers:
        near = {cut + distance for cut in _cuts(timer) for distance in range(-margin, margin + 1)}
        cuts = sorted(cut for cut in near if 0 <= cut < 1 << len(timer.bits))
        firsts.append({cut: place for place, cut in enumerate(cuts)})
        ends = pairwise([*cuts, 1 << len(timer.bits)])
        is_long = aig.any_(words.has_value(aig, timer.bits, low) for low, high in ends if high > low + 1)
        stalls.append(aig.leaf())
        moves_on.append(aig.and_(is_long, stalls[-1]) ^ 1)
    short_game, shorts = _with_short_timers(
        replace(game, late=(*game.late, *stalls)), timers, firsts, moves_on
    )
    meaning: dict[int, int] = {}
    for timer, stretches, short in zip(timers, firsts, shorts, strict=True):
        meaning |= zip(short, _looked_up(aig, timer.bits, stretches, len(short)), strict=True)
    return short_game, meaning


def _looked_up(aig: Aig, word: words.Word, table: Mapping[int, int], width: int) -> list[int]:
    """The value of the greatest key that `word` has reached. The keys rise."""
    found = [FALSE] * width
    for key, value in table.items():
        found = words.choose(aig, words.at_least(aig, word, key), words.constant(value, width), found)
    return found


def _with_short_timers(
    game: Game, timers: Sequence[Counter], firsts: Sequence[Mapping[int, int]], moves_on: Sequence[int]
) -> tuple[Game, list[tuple[int, ...]]]:
    """For each timer, `firsts` has where its stretches begin in the short one."""
    aig, step = game.aig, game.step
    init = {latch.lit: latch.init for latch in game.latches}
    values: dict[int, int] = {}
    latches: list[Latch] = []
    shorts = []
    for timer, stretches, moves in zip(timers, firsts, moves_on, strict=True):
        last = max(stretches.values())
        shorts.append(short := tuple(aig.leaf() for _ in range(max(last.bit_length(), 1))))
        # The monitor's own logic sees the first value of the stretch.
        shown = _looked_up(aig, short, {first: cut for cut, first in stretches.items()}, len(timer.bits))
        values |= zip(timer.bits, shown, strict=True)
        after = [step[bit] for bit in timer.bits]
        counts = aig.and_(moves, words.equal(aig, after, words.plus(aig, timer.bits, timer.stride)))
        counts = aig.and_(counts, words.at_least(aig, short, last) ^ 1) if timer.stride > 0 else counts
        following = words.choose(aig, counts, words.plus(aig, short, timer.stride), short)
        for start in timer.starts:
            loads = words.has_value(aig, after, start)
            following = words.choose(aig, loads, words.constant(stretches[start], len(short)), following)
        begins = stretches.get(sum(bool(init[bit]) << place for place, bit in enumerate(timer.bits)), 0)
        for place, bit in enumerate(short):
            known = init[timer.bits[0]] is not None
            latches.append(Latch(bit, following[place], bool(begins >> place & 1) if known else None))
    short_game = replaced(replace(game, latches=(*game.latches, *latches)), values)
    return replace(short_game, words=(*short_game.words, *shorts)), shorts
