"""An inductive invariant as clauses, which a SAT solver checks far faster than one written as a BDD.

A set of states that the closed loop cannot leave is known already, as a BDD. Starting from no clause,
a solver looks for a state that breaks a guarantee or leaves the clauses in one step. Such a state is
outside the set, so it widens to a cube outside the set, and the cube's negation is the next clause.
Some sets, such as "one of these pairs is set", take exponentially many long clauses. When those pile
up, the BDD that implies them joins the invariant whole.
"""

from __future__ import annotations

import sys
from collections import Counter, deque

from ..base.meter import SECOND
from ..errors import ProofFailed
from ..game.closed_loop import under_controller
from ..logic.circuit import Circuit
from ..solvers.cudd import Bdd
from ..solvers.sat import Solver
from ..strategy.symbolic import SymbolicStrategy

_PATIENCE, _EXPLORING_WORK = SECOND * 3 // 4, SECOND * 3 // 2
"""Work before the controller's own reachable states are worth computing, and the work for that."""
_QUICK_NODES = 2000
"""A BDD up to this size is quick to prove inductive as it is."""
_LONG_CUBE = 12
"""Literals. A longer cube rules out so few states that many more will follow."""
_FEWEST_PILED_LITERALS = 400
"""In long cubes, before the BDD may replace them."""


def invariant_around(strategy: SymbolicStrategy, controller: Circuit, closed: Bdd, optional: bool) -> Circuit:
    """The controller keeps play safely inside `closed`. An `optional` one gets no large BDD."""
    game, meter = strategy.game, strategy.meter
    aig, state = game.aig.copy(), game.state
    safe, assumed, *following = under_controller(
        game, controller, aig, [game.safe, game.assumed, *game.step.values()]
    )
    step = {lit ^ flip: after ^ flip for lit, after in zip(state, following, strict=True) for flip in (0, 1)}
    finder, lifter = Solver(aig, meter), Solver(aig, meter)
    for solver in (finder, lifter):
        solver.encode([safe, assumed, *following])
    finder.require(assumed)
    uses = Counter[int]()
    parts: list[int] = []
    wholes, piled = (
        [each for each in (strategy.winning, closed) if not optional or each.size() < _QUICK_NODES],
        0,
    )
    # A caller may solve again inside the invariant, and no preferred move must lead out of it.
    began, patience = meter.work, sys.maxsize if optional or game.preferences else _PATIENCE
    unchecked = deque([[safe ^ 1]])
    while unchecked:
        meter.progress("prove", f"{len(parts)} clauses")
        if meter.work - began > patience:
            # Fewer states leave wider cubes.
            closed, patience = strategy.reached_by(controller, closed, _EXPLORING_WORK), sys.maxsize
        if not finder.solve(unchecked[0]):
            unchecked.popleft()
            continue
        point = sorted(finder.cube(state), key=lambda lit: -uses[lit])
        moves = finder.cube([*game.inputs, *game.late])
        cube = _widened(_lifted(lifter, point, moves, [assumed, *unchecked[0]]), closed)
        uses.update(cube)
        parts.append(aig.all_(sorted(cube)) ^ 1)
        finder.add([lit ^ 1 for lit in cube])
        unchecked.append([step[lit] for lit in cube])
        piled += len(cube) * (len(cube) > _LONG_CUBE)
        if wholes and piled > _FEWEST_PILED_LITERALS and piled > wholes[0].size() // 2:
            parts, piled = [*parts, *strategy.manager.export(aig, [wholes.pop(0)])], 0
            finder.require(parts[-1])
            unchecked.append(aig.substitute([parts[-1] ^ 1], dict(zip(state, following, strict=True))))
    return Circuit.cut(aig, [aig.all_(parts)])


def _lifted(solver: Solver, state: list[int], moves: list[int], outcome: list[int]) -> list[int]:
    """The part of `state` that, with these moves, forces every literal of `outcome`."""
    active = solver.aig.leaf()
    solver.add([active ^ 1, *(lit ^ 1 for lit in outcome)])
    solver.solve([active, *moves, *state])
    core = solver.core()
    solver.add([active ^ 1])
    return [lit for lit in state if lit in core]


def _widened(cube: list[int], closed: Bdd) -> list[int]:
    """A minimal part of `cube` that is outside `closed`, keeping early literals by preference."""
    manager = closed.manager
    if manager.cube(cube).meets(closed):
        raise ProofFailed("The controller leaves its own invariant.\nPlease report this with the monitor.")
    for dropped in cube[::-1]:
        rest = [lit for lit in cube if lit != dropped]
        manager.meter.spend(20)
        if not manager.cube(rest).meets(closed):
            cube = rest
    return cube
