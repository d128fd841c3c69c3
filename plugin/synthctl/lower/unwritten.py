"""Finds storage that never holds a known value: it has no initial value, and keeps itself or takes an x.

`opt` replaces such storage by an x. A counter that only lacks a start value is different: it stays.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping

from synthctl_engine.toolkit import Aig

from .unknowns import Ternary


def never_known(aig: Aig, step: Mapping[int, int], unknowns: Collection[int]) -> set[int]:
    """`step` gives the next value of each latch that has no initial one."""
    holding = [latch for latch, following in step.items() if following == latch]
    suspects = _downstream(aig, step, [*holding, *unknowns])
    while suspects:
        scratch, roots = Aig(), [step[latch] for latch in suspects]
        ternary, open_bits = Ternary(scratch), {*suspects, *unknowns}
        leaves = {
            lit: ternary.unknown() if lit in open_bits else scratch.leaf() for lit in aig.support(roots)
        }
        pairs = zip(suspects, scratch.graft(aig, roots, leaves), strict=True)
        if (fewer := [latch for latch, lit in pairs if ternary.is_always_x(lit)]) == suspects:
            break
        suspects = fewer
    return set(suspects)


def _downstream(aig: Aig, step: Mapping[int, int], sources: list[int]) -> list[int]:
    readers = defaultdict[int, list[int]](list)
    for gate in aig.gates(step.values() if sources else ()):
        for lit in aig.operands(gate):
            readers[lit & ~1].append(gate)
    for latch, following in step.items():
        readers[following & ~1].append(latch)
    reached, pending = set(), list(sources)
    while pending:
        reached.add(lit := pending.pop())
        pending += readers.pop(lit, ())
    return [latch for latch in step if latch in reached]
