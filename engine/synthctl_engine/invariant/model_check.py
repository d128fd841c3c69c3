"""An invariant for a controller that comes with no winning region: by induction, or else by PDR."""

from __future__ import annotations

from dataclasses import replace

from ..base.meter import Meter
from ..errors import GaveUp
from ..game.closed_loop import under_controller
from ..game.game import Game
from ..logic.aig import TRUE
from ..logic.circuit import Circuit
from ..reduce.counters import find_counters
from ..reduce.reset import with_reset_cycle
from ..reduce.scaling import elastic, long_timers
from ..reduce.view import replaced
from ..solvers.sat import Solver
from .pdr import invariant_by_pdr

_MARGINS = (2, 8)
"""Values that stay exact on either side of a timer's threshold, on each try."""
_NO_CONTROLS = Circuit((), (), ())


def invariant_of(game: Game, controller: Circuit, meter: Meter, guess: int = TRUE) -> Circuit:
    """Raises GaveUp if the controller loses. `guess`, over latches, is tried first."""
    meter.progress("prove")
    if _is_invariant(game, controller, guess, meter):
        return Circuit.cut(game.aig, [guess])
    aig = game.aig.copy()
    loop = replaced(replace(game, aig=aig), dict(zip(game.controls, controller.build(aig), strict=True)))
    if not (timers := long_timers(find_counters(loop, meter))):
        return _by_pdr(loop, meter)
    # PDR would take a frame for each value of a long timer.
    for margin in _MARGINS:
        with meter.attempt():
            short, meaning = elastic(loop, timers, margin)
            (inside,) = _by_pdr(short, meter).build(aig, meaning)
            if _is_invariant(loop, _NO_CONTROLS, inside, meter):
                return Circuit.cut(aig, [inside])
    raise GaveUp("the controller loses, or rests on how long the timers run")


def _by_pdr(loop: Game, meter: Meter) -> Circuit:
    played, running = with_reset_cycle(loop)
    aig = played.aig.copy()
    return Circuit.cut(aig, invariant_by_pdr(played, _NO_CONTROLS, meter).build(aig, {running: TRUE}))


def _is_invariant(game: Game, controller: Circuit, inside: int, meter: Meter) -> bool:
    aig, solver = game.aig, Solver(game.aig, meter)
    roots = [game.safe, game.assumed, game.reset or TRUE, *aig.substitute([inside], game.step)]
    safe, assumed, reset, stays = under_controller(game, controller, aig, roots)
    if solver.solve([*game.initial_cube, inside ^ 1] if game.reset is None else [reset, assumed, stays ^ 1]):
        return False
    solver.require(aig.and_(inside, assumed))
    return not any(solver.solve([part ^ 1]) for part in aig.conjuncts(aig.and_(safe, stays)))
