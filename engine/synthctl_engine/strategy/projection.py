"""Takes out of a strategy the leaves that no control needs to read.

A region often depends on a latch, such as a count of the time left, although one move suits all of its
values. Keeping only such moves makes the BDDs several times smaller, and the controller plainer.

All candidates are unread at first. Sampled situations show which must be read after all. The whole BDDs
then either confirm the rest, or supply situations that have no move left.
"""

from __future__ import annotations

import random
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ..base import tuning
from ..base.meter import SECOND
from ..solvers.cudd import Bdd
from ..symbolic.samples import Samples
from .symbolic import SymbolicStrategy

_SITUATIONS = 20
"""For each round. They are far cheaper than one more round."""
_MOST_ROUNDS = 8
"""Each costs as much as learning a few controls."""
_LEAST_WORK, _WORK_PER_NODE = SECOND // 2, 12
"""A fraction of what learning takes, so that little is lost where the choice is hard."""
_ROOM_FACTOR = 12
"""Times the nodes of the two BDDs. Where their product outgrows this, it is no simpler to learn from."""


class Projection(NamedTuple):
    care: Bdd
    allowed: Bdd
    unread: tuple[int, ...] = ()
    """Leaves that neither depends on."""


def projected(
    strategy: SymbolicStrategy, care: Bdd, allowed: Bdd, controls: Sequence[int], rng: random.Random
) -> Projection:
    """A wider care set with fewer moves of `controls`, of which each situation in it still has one."""
    task = Projection(care, allowed)
    if allowed.size() <= tuning.PROJECTED_STRATEGY_NODES or care.is_false:
        return task
    candidates = [*_computed(strategy), *sorted(strategy.source.inputs, key=strategy.manager.level)]
    return _attempted(strategy, task, strategy.readable, candidates, controls, rng)


def projected_after(
    strategy: SymbolicStrategy,
    care: Bdd,
    allowed: Bdd,
    learned: Collection[int],
    controls: Sequence[int],
    rng: random.Random,
) -> Projection:
    """The same once some controls are `learned`, so that what only those needed can go unread too.

    Such leaves tend to lie above the remaining `controls` in the order, where they multiply the BDDs most.
    """
    level, leaves = strategy.manager.level, [*strategy.readable, *learned]
    computed, top = _computed(strategy), min(map(level, controls))
    above = [leaf for leaf in leaves if level(leaf) < top and leaf not in computed]
    # A learned control sums up the leaves that it reads, so it is the last to go.
    candidates = computed + sorted(above, key=lambda leaf: (leaf in learned, level(leaf)))
    return _attempted(strategy, Projection(care, allowed), leaves, candidates, controls, rng)


def _computed(strategy: SymbolicStrategy) -> list[int]:
    """The most welcome first. A latch that stores a move is none: doing without it takes more logic."""
    game, level = strategy.source, strategy.manager.level
    latches = {*strategy.symbolic.computed, *game.avoid, *game.swept}.intersection(strategy.readable)
    return sorted(latches, key=lambda leaf: (leaf not in game.avoid, leaf not in game.swept, level(leaf)))


def _attempted(
    strategy: SymbolicStrategy,
    task: Projection,
    leaves: Sequence[int],
    unread: list[int],
    controls: Sequence[int],
    rng: random.Random,
) -> Projection:
    """With as many of `unread` left unread as can be, or `task` itself where that takes too long."""
    strategy.meter.progress("extract", "leaves to read")
    manager, (care, allowed, _) = strategy.manager, task
    nodes, moves, stuck = care.size() + allowed.size(), manager.cube(controls), care
    with strategy.meter.attempt(_LEAST_WORK + _WORK_PER_NODE * nodes), manager.room(_ROOM_FACTOR * nodes):
        for _ in range(_MOST_ROUNDS):
            read = [leaf for leaf in leaves if leaf not in unread]
            situations = Samples(read, rng).draw(stuck, _SITUATIONS)
            for point in dict.fromkeys(tuple(situations.point(index)) for index in range(_SITUATIONS)):
                situation = manager.cube(point)
                unread = _needless(unread, care.cofactor(situation) & ~allowed.cofactor(situation), moves)[0]
            if not unread:
                break
            barred = care.and_exists(~allowed, manager.cube(unread))
            if (stuck := barred.forall(moves)).is_false:
                return Projection(care.exists(manager.cube(unread)), ~barred, tuple(unread))
    return task


def _needless(candidates: list[int], barred: Bdd, moves: Bdd) -> tuple[list[int], Bdd]:
    """Those of `candidates` that can go unread together, and leave one of `moves` that is not `barred`.

    The earlier ones are preferred. Also returns what is barred once they are unread.
    """
    manager = barred.manager
    manager.meter.spend(barred.size())
    if (wider := barred.exists(manager.cube(candidates))).forall(moves).is_false:
        return candidates, wider
    if len(candidates) <= 1:
        return [], barred
    early, barred = _needless(candidates[: len(candidates) // 2], barred, moves)
    late, barred = _needless(candidates[len(candidates) // 2 :], barred, moves)
    return early + late, barred
