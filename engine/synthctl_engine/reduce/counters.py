"""Finds the registers that count, and the values at which the rest of the monitor notices them.

Random simulation tells a counter: each next value is one more, one less, the same, or one of a few
constants. That is a guess, as is everything built on it.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

from ..base.meter import Meter
from ..game.game import Game
from ..logic import words
from ..logic.aig import FALSE, constants
from ..solvers.cudd import Bdd, Manager

_PATTERNS = 4096
"""Enough to meet a condition for counting that rests on about nine bits."""
_MOST_STARTS = 2
"""Constants that a counter can load: one at reset, and one at an event."""
_MOST_CHANGES = 5
"""A function of a counter that changes more often than this is no comparison with constants."""
_MOST_BITS = 48
"""A wider register is data."""


@dataclass(frozen=True)
class Counter:
    bits: tuple[int, ...]
    stride: int
    """1 or -1."""
    starts: tuple[int, ...]
    stops: tuple[int, ...]
    """The values at which counting begins or ceases to be possible, as where it saturates."""
    thresholds: tuple[int, ...] | None
    """Each value that other logic can tell from the one below it. None if it reads the bits themselves."""

    @property
    def kind(self) -> tuple[object, ...]:
        """Equal for like counters."""
        return len(self.bits), self.stride, self.starts, self.stops, self.thresholds


def find_counters(game: Game, meter: Meter) -> list[Counter]:
    aig, step, rng = game.aig, game.step, random.Random(0)
    registers = [word for word in game.words if len(word) <= _MOST_BITS and step.keys() >= set(word)]
    leaves = {lit: rng.getrandbits(_PATTERNS) for lit in (*game.inputs, *game.controls, *game.late, *step)}
    for word in registers:
        # Small values in half of the patterns, since a counter may count only below a low limit.
        leaves |= {bit: leaves[bit] >> _PATTERNS // 2 for bit in word[2:]}
    values = aig.simulate(leaves, _PATTERNS)
    meter.spend(len(aig))
    found = []
    for word in registers:
        if behaviour := _behaviour([values[bit] for bit in word], [values[step[bit]] for bit in word]):
            stride, starts, pattern = behaviour
            others = (leaf ^ (~leaves[leaf] >> pattern & 1) for leaf in leaves if leaf not in word)
            following = aig.substitute([step[bit] for bit in word], constants(others))
            counts = words.equal(aig, following, words.plus(aig, word, stride))
            meter.spend(len(leaves))
            (edges,) = _edges(game, word, [counts], meter)
            found.append(
                Counter(word, stride, starts, tuple(filter(None, edges[: 2 if stride > 0 else 1])), None)
            )
    seen = _seen_by_others(game, [each.bits for each in found], meter)
    return [replace(each, thresholds=_thresholds(game, each.bits, seen[each.bits], meter)) for each in found]


def _behaviour(now: Sequence[int], then: Sequence[int]) -> tuple[int, tuple[int, ...], int] | None:
    """The stride, the starts and a pattern in which it counts."""
    everything = (1 << _PATTERNS) - 1

    def moves_by(stride: int) -> int:
        matches, carry = everything, everything * abs(stride)
        for bit, after in zip(now, then, strict=True):
            matches &= ~(bit ^ carry ^ after)
            carry &= bit if stride > 0 else ~bit
        return matches

    for stride in (1, -1):
        counting, starts = moves_by(stride), list[int]()
        rest = everything & ~counting & ~moves_by(0)
        while rest and len(starts) < _MOST_STARTS:
            pattern, loads = rest.bit_length() - 1, everything
            for after in then:
                loads &= after if after >> pattern & 1 else ~after
            starts.append(sum((after >> pattern & 1) << place for place, after in enumerate(then)))
            rest, counting = rest & ~loads, counting & ~loads
        if counting and not rest:
            return stride, tuple(sorted(starts)), counting.bit_length() - 1
    return None


def _seen_by_others(
    game: Game, counters: Sequence[tuple[int, ...]], meter: Meter
) -> dict[tuple[int, ...], list[int]]:
    """For each counter, the largest functions of it alone that anything but its own next value reads."""
    aig, step = game.aig, game.step
    owner = {bit: 1 << place for place, word in enumerate(counters) for bit in word}
    roots = [
        (game.safe, -1),
        (game.assumed, -1),
        *((after, owner.get(bit, -1)) for bit, after in step.items()),
    ]
    gates = aig.gates(root for root, _ in roots)
    meter.spend(2 * len(gates))
    for gate in gates:
        a, b = (owner.get(lit & ~1) for lit in aig.operands(gate))
        if a and a == b:
            owner[gate] = a
    readers: dict[int, int] = {}
    for root, reader in roots:
        readers[root & ~1] = readers.get(root & ~1, 0) | reader
    for gate in reversed(gates):
        for lit in aig.operands(gate) if gate not in owner else ():
            readers[lit & ~1] = readers.get(lit & ~1, 0) | readers.get(gate, 0)
    seen: dict[tuple[int, ...], list[int]] = {word: [] for word in counters}
    for lit, reader in readers.items():
        if lit != FALSE and lit in owner and reader & ~owner[lit]:
            seen[counters[owner[lit].bit_length() - 1]].append(lit)
    return seen


def _thresholds(
    game: Game, word: Sequence[int], roots: Sequence[int], meter: Meter
) -> tuple[int, ...] | None:
    found = _edges(game, word, roots, meter)
    if any(len(each) > _MOST_CHANGES for each in found):
        return None
    return tuple(sorted({value for each in found for value in each if value}))


def _edges(game: Game, word: Sequence[int], roots: Sequence[int], meter: Meter) -> list[tuple[int, ...]]:
    """For each function of `word`, the first few values at which it changes. Below 0 it is false."""
    manager = Manager(meter, reversed(word))

    @cache
    def edges(function: Bdd, width: int) -> tuple[int, ...]:
        if function.is_false or (~function).is_false:
            return () if function.is_false else (0,)
        top, half = manager.var(word[width - 1]), 1 << width - 1
        low, high = edges(function.cofactor(~top), width - 1), edges(function.cofactor(top), width - 1)
        joined = (*low, *sorted({half + each for each in high} ^ ({half} if len(low) % 2 else set())))
        return joined[: _MOST_CHANGES + len(word)]

    found = [edges(function, len(word)) for function in manager.build(game.aig, roots)]
    edges.cache_clear()
    return found
