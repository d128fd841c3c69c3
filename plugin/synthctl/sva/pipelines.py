"""A bounded sequence that must match, with a stage of flip-flops for each age of an attempt.

A stage holds one attempt, so its bits can be the threads of that attempt and need no subsets. That costs
ages times threads, where `##[1:20] a ##15 b` has tens of thousands of subsets.
"""

from __future__ import annotations

from collections.abc import Callable

from synthctl_engine.toolkit import FALSE

from .sequences import Seq, Sequences


def pipeline_size(sequences: Sequences, sequence: Seq, most: int) -> int | None:
    """Its flip-flops, or None if they are more than `most`."""
    size, stage = 0, [sequence]
    while stage and size <= most:
        stage = list(dict.fromkeys(rest for thread in stage for rest in sequences.pending(thread)[1]))
        size += len(stage)
    return size if size <= most else None


def pipeline_fails(sequences: Sequences, sequence: Seq, start: int, delayed: Callable[[int], int]) -> int:
    """True when an attempt loses its last thread. `delayed` gives a flip-flop that stores a literal."""
    aig = sequences.guards.aig
    failures, stage = [], {sequence: start}
    while stage:
        matched, following = FALSE, dict[Seq, int]()
        for thread, active in stage.items():
            match, waiting = sequences.pending(thread)
            matched = aig.or_(matched, aig.and_(active, match))
            for rest, guard in waiting.items():
                following[rest] = aig.or_(following.get(rest, FALSE), aig.and_(active, guard))
        goes_on = aig.any_([matched, *following.values()])
        failures.append(aig.and_(aig.any_(stage.values()), goes_on ^ 1))
        stage = {rest: delayed(aig.and_(lit, matched ^ 1)) for rest, lit in following.items()}
    return aig.any_(failures)
