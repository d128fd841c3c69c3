"""An inductive invariant as clauses, which a SAT solver checks far faster than one written as a BDD.

A set of states that the closed loop cannot leave is known already, as a BDD. Starting from no clause,
a solver looks for a state that breaks a guarantee or leaves the clauses in one step. Such a state is
outside the set, so it widens to a cube outside the set, and the cube's negation is the next clause.
"""

from __future__ import annotations

from collections import Counter

from ..aig import TRUE
from ..certificate import Solution
from ..circuit import Circuit
from ..cnf import Solver
from ..cudd import Bdd
from ..errors import ProofFailed
from .loop import Loop


def certified(loop: Loop, controller: Circuit, closed: Bdd, is_tight: bool = False) -> tuple[Solution, Bdd]:
    """The controller with its invariant, and the states that it reaches if those are quick to find.

    `closed` holds the initial states, and the controller keeps it safely.
    """
    loop.meter.progress("prove", "reachable states")
    reached = closed if is_tight else loop.closure(controller, closed)
    return Solution(controller, _clauses_around(loop, controller, reached)), reached


def _clauses_around(loop: Loop, controller: Circuit, closed: Bdd) -> Circuit:
    game, meter = loop.game, loop.meter
    aig, state = game.aig.copy(), game.state
    driven = dict(zip(game.controls, controller.build(aig), strict=True))
    safe, assumed, *following = aig.substitute([game.safe, game.assumed, *game.step.values()], driven)
    step = {lit ^ flip: after ^ flip for lit, after in zip(state, following, strict=True) for flip in (0, 1)}
    solver = Solver(aig, meter)
    solver.encode([safe, *following])
    solver.require(assumed)
    uses = Counter[int]()
    cubes: list[list[int]] = []
    unchecked = [[safe ^ 1]]
    while unchecked:
        if not solver.solve(unchecked[-1]):
            unchecked.pop()
            continue
        cube = _widened(sorted(solver.cube(state), key=lambda lit: -uses[lit]), closed)
        uses.update(cube)
        cubes.append(cube)
        solver.add([lit ^ 1 for lit in cube])
        unchecked.append([step[lit] for lit in cube])
        meter.progress("prove", f"{len(cubes)} clauses")
    inside = aig.all_(aig.all_(sorted(cube)) ^ 1 for cube in cubes)
    return Circuit.cut(aig, aig.substitute([inside], {loop.running: TRUE}))


def _widened(cube: list[int], closed: Bdd) -> list[int]:
    """A minimal part of `cube` that is outside `closed`, keeping early literals by preference."""
    manager = closed.manager
    if manager.cube(cube).meets(closed):
        raise ProofFailed("The controller leaves its own invariant. Please report this with the monitor.")
    needed: list[int] = []
    while manager.cube(needed).meets(closed):
        low, high = 0, len(cube)
        while high - low > 1:
            middle = (low + high) // 2
            if manager.cube([*needed, *cube[:middle]]).meets(closed):
                low = middle
            else:
                high = middle
        needed.append(cube[low])
        cube = cube[:low]
    return needed
