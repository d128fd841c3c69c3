"""A first BDD variable order, from the structure of a game.

A depth-first walk from the properties keeps together the signals that are combined early. A latch
that merely stores a signal goes next to that signal, which makes a step little more than renaming.
"""

from __future__ import annotations

from .aig import FALSE
from .game import Game


def static_order(game: Game) -> list[int]:
    aig, step = game.aig, game.step
    stored_in: dict[int, list[int]] = {}
    for latch in game.latches:
        if latch.next > 1 and not aig.is_gate(latch.next):
            stored_in.setdefault(latch.next & ~1, []).append(latch.lit)
            stored_in.setdefault(latch.lit, []).append(latch.next & ~1)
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
                pending += stored_in.get(lit, ())
                roots.append(step.get(lit, FALSE))
    return order + [lit for lit in (*game.state, *game.inputs, *game.controls, *game.late) if lit not in seen]
