"""The reduction to safety: the goals take turns of so many rounds of fairness, and each is met in its own.

A round ends once every fairness literal has been true, so without any it is a cycle. One pointer and one
counter serve all goals. A turn does not end early when its goal is met: a controller that reads the pointer
would then keep the logic of every goal alive.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..logic.aig import FALSE, TRUE, Aig, Lit, constants
from ..logic.words import has_reached


class BoundedWaits(NamedTuple):
    following: dict[Lit, Lit]
    """The next value of each new latch. All start at 0."""
    overdue: list[Lit]
    """For each goal."""
    rounds: int
    """If none is ever overdue, no more than these end from one time that a goal is true to the next."""
    round_ends: Lit


def bounded_waits(
    aig: Aig, goals: Sequence[Lit], fairness: Sequence[Lit], clear: Lit, bound: int
) -> BoundedWaits:
    """A turn has `bound` + 1 rounds. `clear` starts the turns afresh, so every goal is due with it."""
    seen = [aig.leaf() for _ in fairness] if len(fairness) > 1 else []
    met = [aig.or_(a, b) for a, b in zip(seen, fairness, strict=True)] if seen else list(fairness)
    round_ends = aig.all_(met)
    pointer = [aig.leaf() for _ in range((len(goals) - 1).bit_length())]
    counter = [aig.leaf() for _ in range(bound.bit_length())]
    turns = [aig.all_(bit ^ (~turn >> k & 1) for k, bit in enumerate(pointer)) for turn in range(len(goals))]
    time_is_up = aig.and_(round_ends, has_reached(aig, counter, bound))
    following = {bit: aig.and_(value, round_ends ^ 1) for bit, value in zip(seen, met, strict=False)}
    following |= _counting(aig, counter, round_ends, time_is_up if pointer else goals[0])
    wraps = aig.and_(time_is_up, has_reached(aig, pointer, len(goals) - 1))
    following |= _counting(aig, pointer, time_is_up, wraps)
    was_met, rounds = FALSE, len(goals) * (bound + 1)
    if pointer and time_is_up != TRUE:
        # A goal may be met as one turn begins, and then as its next one ends.
        was_met, rounds = aig.leaf(), rounds + bound + bool(fairness)
        following[was_met] = aig.and_(aig.any_([was_met, *map(aig.and_, turns, goals)]), time_is_up ^ 1)
    due = [aig.or_(clear, aig.all_([turn, time_is_up, was_met ^ 1])) for turn in turns]
    # With `clear` in the last gate alone, a mapper has no cause to spread it, and so to let an x through.
    running = aig.substitute([*following.values()], constants([clear ^ 1] if clear > TRUE else []))
    return BoundedWaits(
        {bit: aig.and_(value, clear ^ 1) for bit, value in zip(following, running, strict=True)},
        [aig.and_(is_due, goal ^ 1) for is_due, goal in zip(due, goals, strict=True)],
        rounds,
        round_ends,
    )


def _counting(aig: Aig, bits: Sequence[Lit], carry: Lit, restart: Lit) -> dict[Lit, Lit]:
    following = {}
    for bit in bits:
        following[bit] = aig.and_(aig.xor(bit, carry), restart ^ 1)
        carry = aig.and_(carry, bit)
    return following
