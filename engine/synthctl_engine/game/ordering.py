"""A first BDD variable order, from the structure of a game.

A depth-first walk from the properties keeps together the signals that are combined early. A latch
that loads or shifts in a signal takes that signal along, which makes a step little more than
renaming, and the few signals that steer many such latches go on top.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping

from ..logic.aig import FALSE, Aig
from .game import Game

_SIMPLE_LATCH_LEAVES = 12
"""A latch that reads more leaves has no one place beside them."""
_PRIVATE_READERS = 2
"""A leaf that feeds at most this many latches, as in a shift register, goes beside them."""
_STEERING_READERS = 8
"""A leaf that feeds this many latches is an enable or a select, and goes on top."""


def static_order(game: Game) -> list[int]:
    aig, step = game.aig, game.step
    sources = _sources_of_simple_latches(game)
    readers = Counter(leaf for leaves in sources.values() for leaf in leaves)
    companions: dict[int, list[int]] = {}
    for latch, leaves in sources.items():
        for leaf in leaves:
            if len(leaves) == 1 or readers[leaf] <= _PRIVATE_READERS:
                companions.setdefault(latch, []).append(leaf)
                companions.setdefault(leaf, []).append(latch)
    depth = [0] * len(aig)
    for node in range(1, len(aig)):
        if aig.left[node] >= 0:
            depth[node] = 1 + max(depth[aig.left[node] >> 1], depth[aig.right[node] >> 1])
    order: list[int] = []
    seen = {FALSE}
    roots = [game.safe, game.assumed]
    for root in roots:
        pending = [root]
        while pending:
            lit = pending.pop() & ~1
            if lit in seen:
                continue
            seen.add(lit)
            if aig.is_gate(lit):
                pending += sorted(aig.operands(lit), key=lambda operand: depth[operand >> 1])
            else:
                order.append(lit)
                pending += companions.get(lit, ())
                roots.append(step.get(lit, FALSE))
    order += [lit for lit in (*game.state, *game.inputs, *game.controls, *game.late) if lit not in seen]
    return sorted(order, key=lambda leaf: readers[leaf] < _STEERING_READERS)


def _sources_of_simple_latches(game: Game) -> dict[int, list[int]]:
    """For each latch whose next value depends on only a few leaves, those other than itself."""
    supports = small_supports(game.aig, game.step.values(), _SIMPLE_LATCH_LEAVES, {})
    return {
        each.lit: sorted(leaves - {each.lit}) for each in game.latches if (leaves := supports[each.next & ~1])
    }


def small_supports(
    aig: Aig, roots: Iterable[int], most: int, renamed: Mapping[int, int]
) -> dict[int, frozenset[int] | None]:
    """The leaves that each node under `roots` reads, operands first, or None where they are over `most`."""
    supports: dict[int, frozenset[int] | None] = {FALSE: frozenset()}
    for lit in aig.cone(roots):
        if aig.is_gate(lit):
            a, b = (supports[operand & ~1] for operand in aig.operands(lit))
            supports[lit] = None if a is None or b is None or len(a | b) > most else a | b
        else:
            supports[lit] = frozenset([renamed.get(lit, lit) & ~1])
    return supports
