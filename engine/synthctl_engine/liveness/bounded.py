"""The reduction to safety: the goals take turns, and each must be met within so many rounds of fairness.

A round ends once every fairness literal has been true, so without any it is a cycle. One pointer and one
counter serve all goals. With a bound of 0 there is no counter.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..logic.aig import TRUE, Aig, Lit


class BoundedWaits(NamedTuple):
    following: dict[Lit, Lit]
    """The next value of each new latch. All start at 0."""
    overdue: list[Lit]
    """For each goal. If none is ever true, a goal waits for at most `bound` + 1 rounds for each goal."""


def bounded_waits(
    aig: Aig, goals: Sequence[Lit], fairness: Sequence[Lit], clear: Lit, bound: int
) -> BoundedWaits:
    """`clear` starts the turns afresh, so every goal must be true while it is."""
    seen = [aig.leaf() for _ in fairness] if len(fairness) > 1 else []
    met = [aig.or_(a, b) for a, b in zip(seen, fairness, strict=True)] if seen else list(fairness)
    round_ends = aig.all_(met)
    pointer = [aig.leaf() for _ in range((len(goals) - 1).bit_length())]
    counter = [aig.leaf() for _ in range(bound.bit_length())]
    turns = [aig.all_(bit ^ (~turn >> k & 1) for k, bit in enumerate(pointer)) for turn in range(len(goals))]
    time_is_up = aig.and_(round_ends, _has_reached(aig, counter, bound))
    # Where the goal is overdue nothing counts any more, and moving on takes fewer gates.
    moves_on = aig.or_(time_is_up, aig.any_(map(aig.and_, turns, goals)))
    wraps = aig.and_(moves_on, _has_reached(aig, pointer, len(goals) - 1))
    following = {bit: aig.and_(value, round_ends ^ 1) for bit, value in zip(seen, met, strict=False)}
    following |= _counting(aig, counter, round_ends, moves_on) | _counting(aig, pointer, moves_on, wraps)
    return BoundedWaits(
        {bit: aig.and_(value, clear ^ 1) for bit, value in following.items()},
        [aig.all_([turn, time_is_up, goal ^ 1]) for turn, goal in zip(turns, goals, strict=True)],
    )


def _has_reached(aig: Aig, bits: Sequence[Lit], limit: int) -> Lit:
    """For a count from 0 that never passes the limit."""
    return aig.all_([TRUE, *(bit for place, bit in enumerate(bits) if limit >> place & 1)])


def _counting(aig: Aig, bits: Sequence[Lit], carry: Lit, restart: Lit) -> dict[Lit, Lit]:
    following = {}
    for bit in bits:
        following[bit] = aig.and_(aig.xor(bit, carry), restart ^ 1)
        carry = aig.and_(carry, bit)
    return following
