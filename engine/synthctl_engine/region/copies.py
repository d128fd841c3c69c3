"""Tries, for each control, a copy of the signal that the monitor compares it with.

A datapath's monitor computes the right answer and checks the controls against it. The comparisons are
found by walking back from the guarantees. With the copies in place they vanish, so the proof is trivial.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import permutations

from ..base.meter import Meter
from ..game.certificate import Solution
from ..game.game import Game
from ..logic.circuit import Circuit
from ..reduce.reduced import substituted
from .constants import constant_controls


def copied_controls(game: Game, meter: Meter) -> Solution | None:
    meter.spend(len(game.aig))
    copies = _compared_signals(game)
    if not copies or len(copies) < len(game.controls):
        return None
    closed = substituted(replace(game, aig=game.aig.copy(), controls=()), copies)
    if game.reset is not None:
        closed = replace(closed, reset=closed.aig.substitute([game.reset], copies)[0])
    if (solution := constant_controls(closed, meter)) is None:
        return None
    return replace(solution, controller=Circuit.cut(game.aig, [copies[each] for each in game.controls]))


def _compared_signals(game: Game) -> dict[int, int]:
    """For each control, the other operand of its first gate, with the sign that the guarantees favour."""
    aig, step, controls = game.aig, game.step, set(game.controls)
    # The learners can look for a way round a marked latch, and a copy cannot.
    barred = {*controls, *game.late, *game.avoid, *game.swept}
    for gate in aig.gates([game.safe, *step.values()]):
        if any(lit & ~1 in barred for lit in aig.operands(gate)):
            barred.add(gate)
    copies: dict[int, int] = {}
    wanted, seen = [game.safe], {game.safe}
    for lit in wanted:
        node, sign = lit & ~1, lit & 1
        sources = aig.operands(node) if aig.is_gate(node) else [step[node]] if node in step else []
        for own, other in permutations(sources, 2):
            if own & ~1 in controls and other & ~1 not in barred:
                copies.setdefault(own & ~1, other ^ (own & 1) ^ sign)
        wanted += (new := [each ^ sign for each in sources if each ^ sign not in seen])
        seen.update(new)
    return copies
