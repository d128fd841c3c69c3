"""What a literal depends on, in this cycle or through flip-flops."""

from __future__ import annotations

from collections.abc import Iterable

from ..logic.aig import FALSE
from .game import Game


def cone_of_influence(game: Game, roots: Iterable[int]) -> set[int]:
    """As positive literals."""
    aig, step = game.aig, game.step
    seen, pending = {FALSE}, list(roots)
    while pending:
        lit = pending.pop() & ~1
        if lit not in seen:
            seen.add(lit)
            pending += aig.operands(lit) if aig.is_gate(lit) else [step.get(lit, FALSE)]
    return seen
