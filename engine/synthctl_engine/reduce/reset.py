"""Lets a region method that knows only initial values solve a game with a reset.

One more latch tells the reset cycle from all later ones. The controller never reads it: inside the
region, a move that keeps the game won is also good enough for the reset cycle.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from ..base.meter import Meter
from ..game.certificate import Counterstrategy, Region, Round
from ..game.game import Game, Latch, Property
from ..logic.aig import FALSE, TRUE
from ..logic.circuit import Circuit

RegionMethod = Callable[[Game, Meter], Region | Counterstrategy]


def with_reset_cycle(game: Game) -> tuple[Game, int]:
    """An equivalent game with no reset, and its latch that is false in the first cycle alone.

    A game that has no reset comes back as it is, with true for that latch.
    """
    if game.reset is None:
        return game, TRUE
    aig = game.aig.copy()
    running = aig.leaf()
    unrolled = replace(
        game,
        aig=aig,
        reset=None,
        latches=(Latch(running, TRUE), *(replace(latch, init=None) for latch in game.latches)),
        guarantees=(Property("safe", aig.or_(running ^ 1, game.safe)),),
        assumptions=(*game.assumptions, Property("reset", aig.or_(running, game.reset))),
    )
    return unrolled, running


def running_flag(game: Game) -> int:
    """That latch, if `game` is of the kind that `with_reset_cycle` gives. Otherwise true."""
    known = [latch for latch in game.latches if latch.init is not None]
    return known[0].lit if len(known) == 1 and (known[0].init, known[0].next) == (False, TRUE) else TRUE


def solve_with_reset(method: RegionMethod, game: Game, meter: Meter) -> Region | Counterstrategy:
    if game.reset is None:
        return method(game, meter)
    unrolled, running = with_reset_cycle(game)
    answer = method(unrolled, meter)

    def at(value: int, circuit: Circuit) -> Circuit:
        return Circuit.cut(unrolled.aig, circuit.build(unrolled.aig, {running: value}))

    if isinstance(answer, Region):
        order = tuple(leaf for leaf in answer.order if leaf != running)
        return replace(answer, inside=at(TRUE, answer.inside), order=order)
    values = [FALSE] + [TRUE] * (len(answer.rounds) - 1)
    return Counterstrategy(
        tuple(
            Round(at(value, each.states), at(value, each.inputs), at(value, each.late))
            for value, each in zip(values, answer.rounds, strict=True)
        )
    )
