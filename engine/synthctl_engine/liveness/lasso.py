"""One losing play that ends in a loop. The controller stays safe, and works towards each goal."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from ..errors import ProofFailed
from ..game.fair_game import FairGame, Starvation
from ..logic.circuit import Circuit
from ..solvers.cudd import Bdd
from .fixpoint import Fixpoint

_MOST_CYCLES_AHEAD = 8
"""That the controller looks for a goal. The play only has to show that it tries."""


@dataclass(frozen=True)
class Lasso:
    cycles: int
    loop: int
    """The cycle that follows the last one."""
    leaves: dict[int, int]
    """The values of each leaf: bit k is the value in cycle k."""
    starved: tuple[int, ...]
    """The guarantees with a goal that is false all through the loop."""


def losing_lasso(fixpoint: Fixpoint, starvation: Starvation) -> Lasso:
    """The controller must be able to win the safety game."""
    fair, manager = fixpoint.fair, fixpoint.manager
    game, region = fair.game, fixpoint.safety_region()
    safe_moves = (~fixpoint.assumed | (fixpoint.safe & fixpoint.after(region))).forall(fixpoint.late)
    meeting = [(~fixpoint.assumed | goal).forall(fixpoint.late) for goal in fixpoint.goals]
    approaching = {
        x.goal: list(_approaches(fixpoint, safe_moves, fixpoint.goals[x.goal])) for x in starvation
    }
    step = Circuit.cut(game.aig, [*game.step.values(), *fair.all_fairness])

    def picked(options: Bdd, leaves: tuple[int, ...], wishes: list[Bdd]) -> dict[int, int]:
        for wish in (*wishes, *(manager.var(leaf ^ 1) for leaf in leaves)):
            options = options & wish if options.meets(wish) else options
        return {leaf: int(options <= manager.var(leaf)) for leaf in leaves}

    def holds(states: Circuit) -> bool:
        return bool(states.evaluate(state)[0])

    aig = game.aig.copy()
    (start,) = manager.build(aig, starvation[-1].states.build(aig))
    state, phase, pursued = picked(start & fixpoint.initial, game.state, []), len(starvation) - 1, 0
    frames: list[dict[int, int]] = []
    visited: dict[tuple[int, ...], int] = {}
    while (key := (phase, pursued, *state.values())) not in visited:
        visited[key] = len(frames)
        manager.meter.spend(len(game.aig) + 50 * len(game.controls))
        moves = next(each for each in starvation[phase].pursuits[pursued] if holds(each.states))
        frame = state | dict(zip(game.inputs, moves.inputs.evaluate(state), strict=True))
        known = manager.cube(lit ^ (not value) for lit, value in frame.items())
        goal = starvation[phase].goal
        wishes = [each.cofactor(known) for each in (meeting[goal], *approaching[goal], *meeting)]
        frame |= picked(safe_moves.cofactor(known), game.controls, wishes)
        frames.append(frame := frame | dict(zip(game.late, moves.late.evaluate(frame), strict=True)))
        values = step.evaluate(frame)
        state = dict(zip(game.state, values, strict=False))
        earliest = next((k for k, each in enumerate(starvation[: phase + 1]) if holds(each.states)), None)
        if earliest is not None and (earliest < phase or values[len(state) + pursued]):
            phase, pursued = earliest, (pursued + 1) % len(fair.all_fairness)
    leaves = {lit: sum(frame[lit] << cycle for cycle, frame in enumerate(frames)) for lit in frames[0]}
    return _replayed(fair, leaves, len(frames), visited[key])


def _approaches(fixpoint: Fixpoint, safe_moves: Bdd, goal: Bdd) -> Iterator[Bdd]:
    """The moves after which the goal could be met at once, within one more cycle, and so on, with luck."""
    moves, before = safe_moves & goal, None
    for _ in range(_MOST_CYCLES_AHEAD):
        if moves == before:
            return
        yield fixpoint.assumed.and_exists(moves, fixpoint.late)
        before, moves = moves, moves | (safe_moves & fixpoint.after(fixpoint.possible(moves)))


def _replayed(fair: FairGame, leaves: dict[int, int], cycles: int, loop: int) -> Lasso:
    """Check the play by plain simulation of the game."""
    game, always = fair.game, (1 << cycles) - 1
    values = game.aig.simulate(leaves, cycles)
    starts = all(values[lit] & 1 for lit in game.initial_cube)
    follows = all(
        values[each.next] == values[each.lit] >> 1 | (values[each.lit] >> loop & 1) << cycles - 1
        for each in game.latches
    )
    is_fair = values[game.assumed] == always and all(values[lit] >> loop for lit in fair.fairness)
    starved = tuple(k for k, goals in enumerate(fair.goals) if not all(values[x] >> loop for x in goals))
    if not (starts and follows and is_fair and starved):
        raise ProofFailed(
            "The losing play failed its check, and is withheld: the game does not follow it.\n"
            "This is a fault in synthctl. Please report it with the monitor."
        )
    return Lasso(cycles, loop, leaves, starved)
