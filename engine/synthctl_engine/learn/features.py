"""The signals that a learned controller reads: the largest pieces of the monitor that it can compute.

Whether a move is safe depends on the visible inputs and latches only through these. So one of them can
stand for a whole comparator, or for the read port of a memory.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

from ..game.game import Game
from ..logic.aig import FALSE, Aig


def frontier(aig: Aig, roots: Sequence[int], visible: Collection[int]) -> list[int]:
    """The leaves and gates over `visible` alone that are roots, or feed a gate that is not."""
    inside, found = set[int](), {root & ~1 for root in roots}
    for lit in aig.cone(roots):
        operands = [each & ~1 for each in aig.operands(lit)] if aig.is_gate(lit) else []
        if inside.issuperset(operands) if operands else lit in visible:
            inside.add(lit)
        else:
            found.update(operands)
    return sorted(found & inside)


def cheapest_first(game: Game, signals: Iterable[int]) -> list[int]:
    """By the kind of latch that each needs, and then by its size as a tree."""
    aig, signals = game.aig, list(signals)
    price = {FALSE: (False, False, 0)}
    for lit in aig.cone(signals):
        if aig.is_gate(lit):
            a, b = (price[each & ~1] for each in aig.operands(lit))
            price[lit] = (a[0] or b[0], a[1] or b[1], 1 + a[2] + b[2])
        else:
            price[lit] = (lit in game.avoid, lit in game.swept, 0)
    return sorted(signals, key=lambda lit: price[lit & ~1])


def most_telling_first(game: Game, signals: Iterable[int]) -> list[int]:
    """Gates before leaves: one cube with a decoded address does for one with each of its bits."""
    return sorted(cheapest_first(game, signals), key=lambda lit: not game.aig.is_gate(lit))
