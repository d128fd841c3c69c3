"""Finds latches that always equal a constant or another latch, whatever the players do.

All latches with an initial value start in one class with the constant. A class splits when, with each
latch replaced by the first of its class, the next values are no longer the same gate. What is left
when nothing splits is true at the start, and stays so.
"""

from __future__ import annotations

from ..base.meter import Meter
from ..game.game import Game
from ..logic.aig import FALSE

_MOST_GATE_VISITS = 400_000
"""About a second, since every member of the portfolio repeats this."""


def equal_latches(game: Game, meter: Meter) -> dict[int, int]:
    """For each latch that can go, the literal that it equals. `game` has no reset."""
    # The cheapest to read first, each in the polarity in which it starts false.
    latches = sorted(game.latches, key=lambda each: (each.lit in game.avoid, each.lit in game.swept))
    step = {each.lit ^ each.init: each.next ^ each.init for each in latches if each.init is not None}
    first = dict.fromkeys(step, FALSE)
    gates = len(game.aig.cone(step.values()))
    for _ in range(_MOST_GATE_VISITS // (gates + len(step) + 1)):
        equal = {lit & ~1: other ^ (lit & 1) for lit, other in first.items() if other != lit}
        if not equal:
            break
        meter.spend(2 * gates)
        classes = {(FALSE, FALSE): FALSE}
        following = game.aig.copy().substitute(list(step.values()), equal)
        refined = {
            lit: classes.setdefault((first[lit], after), lit)
            for lit, after in zip(step, following, strict=True)
        }
        if refined == first:
            return equal
        first = refined
    return {}
