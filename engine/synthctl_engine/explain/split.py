"""Cuts a bad signal into the terms of its top-level disjunction, so that a core can name them.

`guard & (a | b | c)` is low exactly when `guard & a`, `guard & b` and `guard & c` all are. A named
net is cut further only if it does nothing but collect other named nets.
"""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass

from ..logic.aig import Aig

_MOST_UNNAMED_TERMS = 16
"""More are kept as one term, since a list of nameless ones explains nothing."""


@dataclass(frozen=True)
class Term:
    lit: int
    fires: int
    """`lit`, together with the guard of the whole disjunction."""


def split(aig: Aig, bad: int, named: Container[int]) -> list[Term]:
    """`named` holds the positive literals that have a name. Adds gates to `aig`."""
    factors = aig.conjuncts(bad)
    choices = {factor: _terms(aig, factor, named) for factor in factors if _is_or(aig, factor)}
    if len(factors) > 1:
        # Under a guard, a plain comparison has factors that look like disjunctions too.
        choices = {
            factor: terms for factor, terms in choices.items() if sum(t & ~1 in named for t in terms) > 1
        }
    if not choices:
        return [Term(bad, bad)]
    chosen = max(choices, key=lambda factor: len(choices[factor]))
    terms = choices[chosen]
    unnamed = [lit for lit in terms if lit & ~1 not in named]
    if len(unnamed) > _MOST_UNNAMED_TERMS:
        terms = [*(lit for lit in terms if lit & ~1 in named), aig.any_(unnamed)]
    guard = aig.all_(factor for factor in factors if factor != chosen)
    return [Term(lit, aig.and_(guard, lit)) for lit in terms]


def _is_or(aig: Aig, lit: int) -> bool:
    return bool(lit & 1) and aig.is_gate(lit) and not _is_xor(aig, lit)


def _is_xor(aig: Aig, lit: int) -> bool:
    mux = aig.as_mux(lit & ~1)
    return mux is not None and mux[1] == mux[2] ^ 1


def _terms(aig: Aig, root: int, named: Container[int]) -> list[int]:
    terms: dict[int, None] = {}
    pending, seen = _to_names(aig, root, named)[::-1], set()
    while pending:
        lit = pending.pop()
        if lit not in seen:
            seen.add(lit)
            inner = _to_names(aig, lit, named) if _is_or(aig, lit) else []
            if inner and all(each & ~1 in named for each in inner):
                pending += inner[::-1]
            else:
                terms[lit] = None
    return list(terms)


def _to_names(aig: Aig, root: int, named: Container[int]) -> list[int]:
    """The disjuncts of `root`, down to the first named net on each path."""
    found, pending, seen = [], [root], set()
    while pending:
        lit = pending.pop()
        if lit not in seen:
            seen.add(lit)
            if lit == root or (_is_or(aig, lit) and lit & ~1 not in named):
                pending += [operand ^ 1 for operand in aig.operands(lit)[::-1]]
            else:
                found.append(lit)
    return found
