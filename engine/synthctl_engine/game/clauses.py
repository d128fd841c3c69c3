"""Splits a property into parts that each read less."""

from __future__ import annotations

from ..logic.aig import FALSE, Aig

_MOST_DEPTH = 4
"""Of guards within guards, as in `if (!rst) if (valid) assert (a && b)`."""


def clauses(aig: Aig, root: int) -> list[int]:
    """Literals whose conjunction is `root`. A guard is handed down to each part of what it guards."""
    return list(dict.fromkeys(_guarded(aig, FALSE, root, _MOST_DEPTH)))


def _guarded(aig: Aig, guard: int, root: int, depth: int) -> list[int]:
    found = []
    for part in aig.conjuncts(root):
        terms = [lit ^ 1 for lit in aig.conjuncts(part ^ 1)]
        body = max(terms, key=lambda term: len(aig.conjuncts(term)), default=FALSE)
        if depth and len(aig.conjuncts(body)) > 1:
            found += _guarded(aig, aig.any_([guard, *(t for t in terms if t != body)]), body, depth - 1)
        else:
            found.append(aig.or_(guard, part))
    return found
