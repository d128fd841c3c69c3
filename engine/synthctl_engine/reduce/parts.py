"""Splits a game into parts that share no control, and so can be solved one at a time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..base.meter import Meter
from ..game.certificate import Solution
from ..game.clauses import clauses
from ..game.cone import cone_of_influence
from ..game.game import Game, Property
from ..logic.aig import FALSE
from ..logic.circuit import Circuit


def independent_parts(game: Game, meter: Meter) -> list[Game]:
    """Each has the guarantees that depend on its controls, and the assumptions that bear on those."""
    aig, controls = game.aig, set(game.controls)
    common = set(aig.support([game.reset or FALSE]))

    def leaves(root: int) -> set[int]:
        cone = cone_of_influence(game, [root])
        meter.spend(len(cone) + len(game.latches) // 8)
        return {lit for lit in cone if lit and not aig.is_gate(lit)} - common

    groups: list[tuple[set[int], list[int]]] = []
    for guarantee in clauses(aig, game.safe):
        read, held = leaves(guarantee), [guarantee]
        own = read & controls
        for other in [each for each in groups if each[0] & own or not (own or each[0] & controls)]:
            groups.remove(other)
            read, held = read | other[0], other[1] + held
        groups.append((read, held))
        if read >= controls:
            return [game]
    # A register that no property reads may be the memory that a ghost's stand-in needs.
    if len(groups) < 2 or game.preferences or (game.ghosts and set(game.state) - leaves(game.safe)):
        return [game]
    assumptions = [(leaves(each), each) for each in clauses(aig, game.assumed)]
    parts = []
    for read, held in groups:
        bearing = [(other, each) for other, each in assumptions if other & read and other & controls <= read]
        kept = common.union(read, *(other for other, _ in bearing), cone_of_influence(game, common))
        parts.append(
            replace(
                game,
                inputs=tuple(lit for lit in game.inputs if lit in kept),
                controls=tuple(lit for lit in game.controls if lit in kept),
                late=tuple(lit for lit in game.late if lit in kept),
                latches=tuple(latch for latch in game.latches if latch.lit in kept),
                guarantees=(Property("safe", aig.all_(held)),),
                assumptions=(Property("assumed", aig.all_(each for _, each in bearing)),),
                words=tuple(
                    rest for word in game.words if len(rest := tuple(b for b in word if b in kept)) > 1
                ),
                ghosts=game.ghosts & kept,
                moore=game.moore & kept,
            )
        )
    return parts


def joined(game: Game, parts: Sequence[Game], solutions: Sequence[Solution]) -> Solution:
    aig, functions = game.aig, dict.fromkeys(game.controls, FALSE)
    for part, solution in zip(parts, solutions, strict=True):
        functions |= zip(part.controls, solution.controller.build(aig), strict=True)
    inside = aig.all_(solution.invariant.build(aig)[0] for solution in solutions)
    return Solution(Circuit.cut(aig, list(functions.values())), Circuit.cut(aig, [inside]))
