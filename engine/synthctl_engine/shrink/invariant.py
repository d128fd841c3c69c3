"""Picks the way to a controller's invariant: by PDR, or from a set of states that it is known to stay in."""

from __future__ import annotations

from contextlib import suppress

from ..aig import TRUE
from ..certificate import Solution
from ..circuit import Circuit
from ..cudd import Bdd
from ..errors import GaveUp
from ..meter import SECOND
from .lemmas import invariant_around
from .loop import Loop
from .pdr import invariant_by_pdr

_PLAIN_NODES = 300
"""A set this small gives its clauses sooner than ABC starts."""
_PDR_WORK, _PDR_WORK_PER_NODE = SECOND, SECOND // 200


def certified(loop: Loop, controller: Circuit, closed: Bdd) -> Solution:
    """`closed` holds the initial states, and the controller keeps play safely inside it."""
    if _suits_pdr(loop, closed):
        with suppress(GaveUp), loop.meter.budget(_PDR_WORK + _PDR_WORK_PER_NODE * loop.winning.size()):
            return _solution(loop, controller, invariant_by_pdr(loop.game, controller, loop.meter))
    return _solution(loop, controller, invariant_around(loop, controller, closed, optional=False))


def certified_within(work: int, loop: Loop, controller: Circuit, closed: Bdd) -> Solution | None:
    """For a controller that is not worth more work, nor the slow proof of a large BDD."""
    if _suits_pdr(loop, closed):
        with suppress(GaveUp), loop.meter.budget(work):
            return _solution(loop, controller, invariant_by_pdr(loop.game, controller, loop.meter))
    with suppress(GaveUp), loop.meter.budget(work):
        return _solution(loop, controller, invariant_around(loop, controller, closed, optional=True))
    return None


def _suits_pdr(loop: Loop, closed: Bdd) -> bool:
    # A caller may solve again inside the invariant, and no preferred move must lead out of it.
    return not loop.game.preferences and max(loop.winning.size(), closed.size()) > _PLAIN_NODES


def _solution(loop: Loop, controller: Circuit, invariant: Circuit) -> Solution:
    aig = loop.game.aig.copy()
    return Solution(controller, Circuit.cut(aig, invariant.build(aig, {loop.running: TRUE})))
