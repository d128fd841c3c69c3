"""Finds small expressions over known signals that match a target on the sampled points that matter."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from ..logic.aig import FALSE, Aig

_FIRST_CHOICES = 12
"""The best literals that are tried as a first factor, which keeps the search for pairs linear."""
_PER_SHAPE = 16
"""Expressions kept of each shape. The walk takes only one."""


@dataclass(frozen=True)
class Expression:
    """The conjunction of `factors` and, if there are two `terms`, of their disjunction."""

    factors: tuple[int, ...]
    terms: tuple[int, ...] = ()
    inverted: int = 0

    @property
    def gates(self) -> int:
        return len(self.factors) + len(self.terms) - 1

    def build(self, aig: Aig) -> int:
        return aig.all_([*self.factors, *([aig.any_(self.terms)] if self.terms else [])]) ^ self.inverted


def expressions(
    on: int, off: int, lits: Sequence[int], values: Mapping[int, int], most_gates: int
) -> list[Expression]:
    """Some that are 1 on the points `on` and 0 on the points `off`. `lits` holds both polarities."""
    if not on or not off:
        return [Expression((FALSE ^ bool(on),))]
    found: list[Expression] = []
    for inverted, (ones, zeros) in enumerate(((on, off), (off, on))):
        covering = [(values[lit] & zeros, lit) for lit in lits if values[lit] & ones == ones]
        found += [Expression((lit,), (), inverted) for left, lit in covering if not left]
        partial = sorted(
            (each for each in covering if each[0] not in (0, zeros)), key=lambda each: each[0].bit_count()
        )
        found += [Expression(pair, (), inverted) for pair in islice(_disjoint_pairs(partial), _PER_SHAPE)]
        if most_gates > 1:
            found += [Expression(triple, (), inverted) for triple in islice(_triples(partial), _PER_SHAPE)]
            for left, factor in partial[: _FIRST_CHOICES // 3]:
                pairs = islice(_covering_pairs(ones, left, lits, values), _PER_SHAPE // 4)
                found += [Expression((factor,), terms, inverted) for terms in pairs]
    return found


def _disjoint_pairs(sets: Sequence[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    for index, (first, a) in enumerate(sets[:_FIRST_CHOICES]):
        yield from ((a, b) for second, b in sets[index + 1 :] if not first & second)


def _triples(sets: Sequence[tuple[int, int]]) -> Iterator[tuple[int, int, int]]:
    for index, (first, a) in enumerate(sets[: _FIRST_CHOICES // 3]):
        rest = [(first & second, b) for second, b in sets[index + 1 :] if first & second not in (0, first)]
        rest.sort(key=lambda each: each[0].bit_count())
        for b, c in _disjoint_pairs(rest):
            yield from ((b, c, a), (a, c, b), (a, b, c))


def _covering_pairs(
    ones: int, zeros: int, lits: Sequence[int], values: Mapping[int, int]
) -> Iterator[tuple[int, int]]:
    missed = [(ones & values[lit ^ 1], lit) for lit in lits if not values[lit] & zeros]
    return _disjoint_pairs(
        sorted((each for each in missed if each[0] not in (0, ones)), key=lambda each: each[0].bit_count())
    )
