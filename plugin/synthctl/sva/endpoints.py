"""The end points of a sequence, for `.triggered`: a flip-flop for each thread that a match can be in."""

from __future__ import annotations

from typing import NamedTuple

from synthctl_engine.toolkit import FALSE, TRUE, Aig, GaveUp

from .. import diagnostics
from .automaton import MOST_STATES
from .guards import Guards
from .meaning import Meaning
from .monitors import WORK
from .properties import Properties
from .sequences import Seq, Sequences
from .transport import decoded


class Endpoints(NamedTuple):
    aig: Aig
    leaves: list[int]
    following: dict[int, int]
    """The next value of each flip-flop. All start at 0."""
    ends: int
    """A match ends in this cycle, whenever it began."""


def endpoints(text: str, leaf_count: int, where: str, name: str) -> Endpoints:
    """`text` is the sequence, as `transport` has it."""
    guards = Guards()
    aig, sequences, leaves = guards.aig, Sequences(guards), list(map(guards.leaf, range(leaf_count)))
    entries: dict[Seq, int] = {}
    try:
        with guards.meter.budget(WORK):
            start = Meaning(Properties(sequences), where, name, False).sequence(
                decoded(text, guards, leaves)[0]
            )
            active, threads, ends = {start: TRUE}, [start], FALSE
            for thread in threads:
                for rest, guard in sequences.moves(thread).items():
                    taken = aig.and_(active[thread], guard)
                    ends = aig.or_(ends, taken) if rest.nullable else ends
                    if rest is not start and sequences.continues(rest):
                        if rest not in active:
                            active[rest] = aig.leaf()
                            threads.append(rest)
                        entries[rest] = aig.or_(entries.get(rest, FALSE), taken)
                if len(threads) > MOST_STATES:
                    raise GaveUp("too many states")
    except (GaveUp, RecursionError):
        raise diagnostics.property_too_large(where, name, MOST_STATES) from None
    return Endpoints(aig, leaves, {active[thread]: lit for thread, lit in entries.items()}, ends)
