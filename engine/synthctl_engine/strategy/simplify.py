"""Rewrites a region in the forms that solvers handle best: minimal clauses, or few multiplexers.

The paper simplifies W with a SAT solver (section III-A). Ours takes an irredundant cover of its BDD.
"""

from __future__ import annotations

from ..base.meter import SECOND, Meter
from ..errors import GaveUp
from ..game.certificate import Region
from ..logic.aig import Aig
from ..solvers.cudd import Bdd, Manager

_WORK_BUDGET = 3 * SECOND
"""Clauses that take longer to find are too many to help."""
_SMALL_NODES = 50_000
"""A manager that holds no more needs only a few megabytes."""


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


def sifted(function: Bdd, aig: Aig) -> int:
    """Few multiplexers of `aig`, in an order that suits this function alone."""
    read, scratch = set(function.support()), aig.copy()
    order = [leaf for leaf in function.manager.order() if leaf in read]
    manager = Manager(function.manager.meter, order, stays_small=function.size() < _SMALL_NODES)
    manager.settle()
    (alone,) = manager.build(scratch, function.manager.export(scratch, [function]))
    for _ in range(2):
        manager.reorder()
    return manager.export(aig, [alone], unate=True)[0]


def _irredundant_cover(function: Bdd) -> list[list[int]]:
    manager = function.manager
    manager.settle()
    primes: list[Bdd] = []
    uncovered = function
    while not uncovered.is_false:
        # Taking cubes off the large set a few at a time would cost more than finding them.
        batch = manager.false
        for _ in range(1 + len(primes) // 8):
            if not (point := manager.cube(uncovered.pick())) <= batch:
                primes.append(point.expanded(function))
                batch |= primes[-1]
        uncovered &= ~batch
    primes.sort(key=Bdd.size)
    return sorted(sorted(prime.pick()) for prime in _needed(primes, function))


def _needed(cubes: list[Bdd], wanted: Bdd) -> list[Bdd]:
    """Those of `cubes` that it takes to cover `wanted`, the earlier ones by preference."""
    if wanted.is_false:
        return []
    if len(cubes) == 1:
        return cubes
    manager, early, late = wanted.manager, cubes[: len(cubes) // 2], cubes[len(cubes) // 2 :]
    late = _needed(late, wanted & ~manager.any_(early))
    return _needed(early, wanted & ~manager.any_(late)) + late
