"""An invariant for a controller that comes with no winning region: by induction, or else by PDR."""

from __future__ import annotations

from ..base.meter import Meter
from ..game.closed_loop import under_controller
from ..game.game import Game
from ..logic.aig import TRUE
from ..logic.circuit import Circuit
from ..reduce.reset import with_reset_cycle
from ..solvers.sat import Solver
from .pdr import invariant_by_pdr


def invariant_of(game: Game, controller: Circuit, meter: Meter, guess: int = TRUE) -> Circuit:
    """Raises GaveUp if the controller loses. `guess`, over latches, is tried first."""
    meter.progress("prove")
    if _is_invariant(game, controller, guess, meter):
        return Circuit.cut(game.aig, [guess])
    played, running = (game, TRUE) if game.reset is None else with_reset_cycle(game)
    aig = played.aig.copy()
    return Circuit.cut(aig, invariant_by_pdr(played, controller, meter).build(aig, {running: TRUE}))


def _is_invariant(game: Game, controller: Circuit, inside: int, meter: Meter) -> bool:
    aig, solver = game.aig, Solver(game.aig, meter)
    roots = [game.safe, game.assumed, game.reset or TRUE, *aig.substitute([inside], game.step)]
    safe, assumed, reset, stays = under_controller(game, controller, aig, roots)
    if solver.solve([*game.initial_cube, inside ^ 1] if game.reset is None else [reset, assumed, stays ^ 1]):
        return False
    solver.require(aig.and_(inside, assumed))
    return not any(solver.solve([part ^ 1]) for part in aig.conjuncts(aig.and_(safe, stays)))
