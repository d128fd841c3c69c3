"""When the failing attempt of a concurrent property began."""

from __future__ import annotations

from collections.abc import Sequence

from synthctl_engine import Circuit
from synthctl_engine.toolkit import cone_of_influence

from ..lower.monitor import Check, Monitor


def attempt_start(monitor: Monitor, check: Check, values: Sequence[int], failure: int) -> int | None:
    """The latest start of an attempt that fails in that cycle. None if only power-up has left one.

    The play is run again in lanes, and lane k forgets all attempts that began before cycle k.
    `values` holds each literal's value in cycle k as bit k.
    """
    game, lanes = monitor.game, (2 << failure) - 1
    latches = sorted(cone_of_influence(game, [check.fails]) & monitor.forgettable)
    step = game.step
    logic = Circuit.cut(game.aig, [check.fails, *(step[lit] for lit in latches)])
    state, fails = dict.fromkeys(latches, 0), 0
    for cycle in range(failure + 1):
        leaves = {lit: lanes * (values[lit] >> cycle & 1) for lit in logic.reads}
        leaves |= {lit: bits & (1 << cycle) - 1 for lit, bits in state.items()}
        fails, *following = logic.evaluate(leaves, failure + 1)
        state = dict(zip(latches, following, strict=True))
    return fails.bit_length() - 1 if fails else None
