"""Unsigned numbers in an AIG, as literals with the least significant first."""

from __future__ import annotations

from collections.abc import Sequence

from .aig import FALSE, TRUE, Aig

Word = Sequence[int]


def constant(value: int, width: int) -> list[int]:
    return [value >> place & 1 for place in range(width)]


def plus(aig: Aig, word: Word, value: int, carry: int = FALSE) -> list[int]:
    """The sum with a number, which may be negative, and a literal. It wraps round."""
    total = []
    for bit, other in zip(word, constant(value, len(word)), strict=True):
        total.append(aig.xor(bit, carry) ^ other)
        carry = aig.or_(bit, carry) if other else aig.and_(bit, carry)
    return total


def equal(aig: Aig, a: Word, b: Word) -> int:
    return aig.all_(aig.xor(x, y) ^ 1 for x, y in zip(a, b, strict=True))


def has_value(aig: Aig, word: Word, value: int) -> int:
    return FALSE if value >> len(word) else equal(aig, word, constant(value, len(word)))


def at_most(aig: Aig, a: Word, b: Word) -> int:
    holds = TRUE
    for x, y in zip(a, b, strict=True):
        holds = aig.or_(aig.and_(x ^ 1, y), aig.and_(aig.or_(x ^ 1, y), holds))
    return holds


def at_least(aig: Aig, word: Word, value: int) -> int:
    if value >> len(word):
        return FALSE
    holds = TRUE
    for place, bit in enumerate(word):
        holds = aig.and_(bit, holds) if value >> place & 1 else aig.or_(bit, holds)
    return holds


def has_reached(aig: Aig, word: Word, limit: int) -> int:
    """The cheaper test for a word that never passes `limit`."""
    return aig.all_(bit for place, bit in enumerate(word) if limit >> place & 1)


def choose(aig: Aig, select: int, high: Word, low: Word) -> list[int]:
    return [aig.mux(select, x, y) for x, y in zip(high, low, strict=True)]
