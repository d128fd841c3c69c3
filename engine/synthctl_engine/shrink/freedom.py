"""The order in which to learn the controls: the most constrained first.

A free control that is learned early takes a simple function, and leaves the others to make up for it
with complicated ones. Learned late, it can follow them cheaply.
"""

from __future__ import annotations

import random

from ..circuit import Circuit
from ..cudd import Bdd
from ..samples import Samples
from .loop import Loop

_SITUATIONS = 60
_MOVES_PER_SITUATION = 5


def least_free_first(loop: Loop, states: Bdd, rng: random.Random) -> list[int]:
    """By how often an allowed move stays allowed when that control alone is flipped."""
    game, manager, care = loop.game, loop.manager, states & loop.matters
    controls = rng.sample(game.controls, len(game.controls))
    if care.is_false or len(controls) < 2:
        return controls
    situations = Samples([*game.inputs, *game.state], rng).draw(care, _SITUATIONS)
    moves = Samples([*situations.leaves, *controls, *game.late], rng)
    for index in range(_SITUATIONS):
        situation = manager.cube(situations.point(index))
        moves.draw(loop.allowed.cofactor(situation) & situation, _MOVES_PER_SITUATION)
    # One wide simulation, with a copy of the moves for each control, flipped.
    width, copies = moves.width, sum(1 << moves.width * place for place in range(len(controls)))
    columns = {leaf: moves.columns[leaf] * copies for leaf in moves.leaves}
    for place, control in enumerate(controls):
        columns[control] ^= moves.everything << width * place
    (allowed,) = Circuit.cut(loop.aig, [loop.allowed_lit]).evaluate(columns, width * len(controls))
    freedom = {
        each: (allowed >> width * place & moves.everything).bit_count() for place, each in enumerate(controls)
    }
    return sorted(controls, key=freedom.__getitem__)
