"""Takes out of a strategy the leaves that no control needs to read.

A region often depends on a latch, such as a count of the time left, although one move suits all of its
values. Keeping only such moves makes the BDDs several times smaller, and the controller plainer.

All candidates are unread at first. Sampled situations show which must be read after all. The whole BDDs
then either confirm the rest, or supply situations that have no move left.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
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
    if allowed.size() <= tuning.PROJECTED_STRATEGY_NODES or care.is_false:
        return Projection(care, allowed)
    strategy.meter.progress("extract", "leaves to read")
    nodes = care.size() + allowed.size()
    with (
        strategy.meter.attempt(_LEAST_WORK + _WORK_PER_NODE * nodes),
        strategy.manager.room(_ROOM_FACTOR * nodes),
    ):
        return _projected(strategy, care, allowed, controls, rng)
    return Projection(care, allowed)


def _projected(
    strategy: SymbolicStrategy, care: Bdd, allowed: Bdd, controls: Sequence[int], rng: random.Random
) -> Projection:
    manager, unread, stuck = strategy.manager, _candidates(strategy), care
    moves = manager.cube(controls)
    for _ in range(_MOST_ROUNDS):
        read = [leaf for leaf in strategy.readable if leaf not in unread]
        situations = Samples(read, rng).draw(stuck, _SITUATIONS)
        for point in dict.fromkeys(tuple(situations.point(index)) for index in range(_SITUATIONS)):
            situation = manager.cube(point)
            unread = _needless(unread, care.cofactor(situation) & ~allowed.cofactor(situation), moves)
        if not unread:
            break
        barred = care.and_exists(~allowed, manager.cube(unread))
        if (stuck := barred.forall(moves)).is_false:
            return Projection(care.exists(manager.cube(unread)), ~barred, tuple(unread))
    return Projection(care, allowed)


def _candidates(strategy: SymbolicStrategy) -> list[int]:
    """The most welcome first. A latch that stores a move is none: doing without it takes more logic."""
    game, level = strategy.source, strategy.manager.level
    latches = {*strategy.symbolic.computed, *game.avoid, *game.swept}.intersection(strategy.readable)
    return [
        *sorted(latches, key=lambda leaf: (leaf not in game.avoid, leaf not in game.swept, level(leaf))),
        *sorted(game.inputs, key=level),
    ]


def _needless(candidates: list[int], barred: Bdd, moves: Bdd) -> list[int]:
    """Those of `candidates` that can go unread together, and leave one of `moves` that is not `barred`."""
    manager = barred.manager
    if barred.exists(manager.cube(candidates)).forall(moves).is_false:
        return candidates
    found = []
    for leaf in candidates:
        manager.meter.spend(barred.size())
        if (wider := barred.exists(manager.var(leaf))).forall(moves).is_false:
            barred = wider
            found.append(leaf)
    return found
