"""Judges a strong wait by its bound, so that a netlist from elsewhere may serve in any order.

A wait can pass its bound only after it has missed a turn. The check asks for both, because a netlist that
keeps the turns is then proved by one more fact: that it has missed none.
"""

from __future__ import annotations

from collections.abc import Sequence

from synthctl_engine import Circuit
from synthctl_engine.toolkit import TRUE, Aig, bounded_waits


def bound_check(goals: int, rounds: int) -> tuple[Circuit, int]:
    """The circuit, and the number of its flip-flops, of which the first says that a turn was missed.

    It reads the goals, the bits of TURNS_ATTRIBUTE and the flip-flops. It gives the failure, then their next
    values. `reads` holds places in that order.
    """
    aig = Aig()
    *progress, fails, overdue, round_ends, reset, missed = given = [aig.leaf() for _ in range(goals + 5)]
    has_missed = aig.or_(missed, overdue)
    following, late = {missed: aig.and_(has_missed, reset ^ 1)}, []
    for goal in progress:
        waits = bounded_waits(aig, [goal], [round_ends], reset, rounds - 1)
        following |= waits.following
        late += waits.overdue
    circuit = Circuit.cut(aig, [aig.or_(fails, aig.and_(has_missed, aig.any_(late))), *following.values()])
    return _over_places(circuit, [*given[:-1], *following]), len(following)


def and_none_of(invariant: Circuit | None, places: Sequence[int]) -> Circuit:
    """Both circuits read places."""
    aig = Aig()
    leaves = [aig.leaf() for _ in range(1 + max(places))]
    (holds,) = invariant.build(aig, dict(enumerate(leaves))) if invariant else (TRUE,)
    return _over_places(Circuit.cut(aig, [aig.all_([holds, *(leaves[x] ^ 1 for x in places)])]), leaves)


def _over_places(circuit: Circuit, leaves: Sequence[int]) -> Circuit:
    return Circuit(tuple(map(leaves.index, circuit.reads)), circuit.gates, circuit.outputs)
