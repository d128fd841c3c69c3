"""Rewrites a region as a minimal set of minimal clauses, the form in which SAT solvers handle it best."""

from __future__ import annotations

from ..aig import Aig
from ..certificate import Region
from ..cudd import Bdd, Manager
from ..errors import GaveUp
from ..meter import SECOND, Meter

_WORK_BUDGET = 3 * SECOND


def as_clauses(region: Region, aig: Aig, meter: Meter) -> int:
    """The region as a literal of `aig`: a conjunction of clauses, unless those would be too many."""
    (inside,) = region.inside.build(aig)
    if not region.order:
        return inside
    meter.progress("simplify")
    try:
        with meter.budget(_WORK_BUDGET):
            (function,) = Manager(meter, region.order).build(aig, [inside])
            cubes = _irredundant_cover(~function)
    except GaveUp:
        return inside
    return aig.all_(aig.all_(cube) ^ 1 for cube in cubes)


def _irredundant_cover(function: Bdd) -> list[list[int]]:
    manager = function.manager
    primes: list[tuple[Bdd, Bdd]] = []
    uncovered = function
    while not uncovered.is_false:
        primes.append((uncovered.largest_cube().expanded(function), uncovered))
        uncovered &= ~primes[-1][0]
    kept, covered = [], manager.false
    for prime, uncovered_before in reversed(primes):
        if not prime & uncovered_before <= covered:
            kept.append(sorted(prime.pick()))
            covered |= prime
    return sorted(kept)
