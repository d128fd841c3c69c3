"""A first controller: one cover for each control in turn, with the later controls quantified away.

A control may read the earlier ones, whose values are by then fixed wherever it matters.
"""

from __future__ import annotations

import random
from collections.abc import Sequence

from ..cover import Cover
from ..cudd import Bdd
from .loop import Loop
from .separate import separate


def learn_covers(loop: Loop, states: Bdd, controls: Sequence[int], rng: random.Random) -> dict[int, Cover]:
    """Covers that make an allowed move in each of `states`."""
    manager, game = loop.manager, loop.source
    care, allowed = loop.demands(states)
    completable = [allowed]
    for control in reversed(controls[1:]):
        completable.append(completable[-1].exists(manager.var(control)))
    covers: dict[int, Cover] = {}
    for index, control in enumerate(controls):
        loop.meter.progress("extract", f"control {index + 1} of {len(controls)}")
        variable, possible = manager.var(control), completable.pop()
        on, off = (care & ~possible.cofactor(value) for value in (~variable, variable))
        paid = {leaf for cover in covers.values() for leaf in cover.reads}
        avoided = [leaf for leaf in loop.readable if leaf in game.avoid and leaf not in paid]
        costly = [leaf for leaf in loop.readable if leaf in game.swept and leaf not in paid | game.avoid]
        free = [leaf for leaf in (*covers, *loop.readable) if leaf not in {*avoided, *costly}]
        covers[control] = cover = separate(on, off, [free, costly, avoided], rng)
        if index + 1 < len(controls):
            care &= ~(variable ^ manager.build(loop.aig, [cover.build(loop.aig)])[0])
    return covers
