"""Quantifies by expansion on the AIG, for an installation that has no BDDs."""

from __future__ import annotations

from collections.abc import Iterable

from ..base.meter import Meter
from ..game.game import Game
from ..logic.aig import FALSE, TRUE, Aig
from ..logic.circuit import Circuit
from ..solvers import abc

_GATES_BEFORE_SWEEPING = 500
"""Each expansion may double the gates. Fewer than these are not worth starting ABC for."""
_WORK_PER_GATE = 5
"""To build both cofactors."""


def narrowed(game: Game, aig: Aig, allowed: int, meter: Meter) -> int:
    """The moves that are allowed for all late bits, with each preferred value wherever there is one."""
    allowed = _for_all(aig, allowed, game.late, meter)
    for each in game.preferences:
        agrees = aig.xor(each.control, each.value) ^ 1
        cannot = _for_all(aig, aig.and_(allowed, agrees) ^ 1, game.controls, meter)
        allowed = aig.and_(allowed, aig.or_(agrees, cannot))
    return allowed


def _for_all(aig: Aig, root: int, leaves: Iterable[int], meter: Meter) -> int:
    limit = _GATES_BEFORE_SWEEPING
    for leaf in leaves:
        root = aig.all_(aig.substitute([root], {leaf: value})[0] for value in (FALSE, TRUE))
        circuit = Circuit.cut(aig, [root])
        meter.spend(_WORK_PER_GATE * circuit.ands)
        if circuit.ands > limit:
            circuit = abc.transform(circuit, "&get; &fraig -x -C 1000; &put; dc2")
            (root,), limit = circuit.build(aig), max(limit, 2 * circuit.ands)
    return root
