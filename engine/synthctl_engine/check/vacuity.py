"""Whether the environment can keep its assumptions for ever, whatever the controls do.

If it cannot, a controller may win by making an assumption fail. This is the safety game with the players
swapped: from a start of its choice, the environment must stay where it has inputs such that, for all
controls, some late bits keep the assumptions and lead to such a state again. Holding the reset would
keep nearly anything, so it must be able to release that for good. A handful of constant moves usually
shows all this by SAT alone. Otherwise the states are found as a greatest fixpoint on BDDs.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..base.meter import SECOND, Meter
from ..errors import GaveUp
from ..game.cone import cone_of_influence
from ..game.game import Game
from ..game.ordering import static_order
from ..logic.aig import FALSE, constants
from ..solvers.cudd import Bdd, Manager
from ..solvers.sat import Solver

_MOST_MOVES = 64
"""Constant moves to try. Assumptions that need more go to the fixpoint."""
_SHORTCUT_WORK = SECOND // 4
"""It may run in the caller's process, outside the limits, so it must be short."""


@dataclass(frozen=True)
class Vacuity:
    """Assumptions go by their place in the game."""

    can_be_kept: bool = True
    culprits: tuple[int, ...] = ()
    """A minimal set that cannot be kept. It is empty if the reset alone is impossible."""
    because_of_controls: bool = False
    """They could be kept if the controls helped."""
    breakable: int | None = None
    """One that can be kept, but that controls can still break after a move that others would not."""


def is_plainly_sound(game: Game) -> bool:
    """The common case, which is too cheap to be worth a worker process."""
    try:
        with (meter := Meter()).budget(_SHORTCUT_WORK):
            return _by_constant_moves(_reduced(game, range(len(game.assumptions))), meter) is False
    except GaveUp:
        return False


def check_assumptions(game: Game, meter: Meter) -> Vacuity:
    meter.progress("assumptions")
    members = list(range(len(game.assumptions)))
    breakable = _is_breakable(_reduced(game, members), meter)
    if breakable is False:
        return Vacuity()
    for place in reversed(range(len(members))):
        fewer = [each for each in members if each != place]
        if _is_breakable(_reduced(game, fewer), meter) is breakable:
            members = fewer
    if breakable:
        return Vacuity(breakable=members[0])
    clash = _reduced(game, members)
    helped = replace(clash, inputs=(*clash.inputs, *clash.controls), controls=())
    return Vacuity(False, tuple(members), _is_breakable(helped, meter) is not None)


def _reduced(game: Game, members: Sequence[int]) -> Game:
    """With those assumptions alone, and only the leaves that they or the reset depend on."""
    assumptions = tuple(game.assumptions[place] for place in members)
    seen = cone_of_influence(game, [game.reset or FALSE, *(each.holds for each in assumptions)])
    inputs, controls, late = (
        tuple(filter(seen.__contains__, each)) for each in (game.inputs, game.controls, game.late)
    )
    latches = tuple(latch for latch in game.latches if latch.lit in seen)
    return Game(game.aig.copy(), inputs, controls, latches, (), assumptions, late, game.reset)


def _is_breakable(game: Game, meter: Meter) -> bool | None:
    """None if the assumptions cannot be kept at all."""
    try:
        with meter.budget(_SHORTCUT_WORK):
            if (answer := _by_constant_moves(game, meter)) is not None:
                return answer
    except GaveUp:
        pass
    return _by_fixpoint(game, meter)


def _by_constant_moves(game: Game, meter: Meter) -> bool | None:
    """Guess that every state will do which no assumption rules out by itself. None if that is not shown."""
    aig, state = game.aig, set(game.state)
    inside = aig.all_(each.holds for each in game.assumptions if state.issuperset(aig.support([each.holds])))
    good = aig.and_(game.assumed, *aig.substitute([inside], game.step))
    start = [inside, *game.initial_cube] if game.reset is None else [game.reset]
    if _move(game, aig.all_([good, *start]), [*game.state, *game.inputs, *game.late], meter) is None:
        return None
    running = aig.and_(good, (game.reset or FALSE) ^ 1)
    uncovered = Solver(aig, meter)
    uncovered.require(inside)
    for _ in range(_MOST_MOVES):
        if not uncovered.solve():
            return _depends_on_controls(game, inside, good, meter)
        (here,) = aig.substitute([running], constants(uncovered.cube(game.state)))
        if (move := _move(game, here, [*game.inputs, *game.late], meter)) is None:
            return None
        # Each move has to fail for some controls of its own.
        own_controls = {control: aig.leaf() for control in game.controls}
        uncovered.require(aig.substitute([running], move | own_controls)[0] ^ 1)
    return None


def _move(game: Game, goal: int, free: Sequence[int], meter: Meter) -> dict[int, int] | None:
    """Values of `free` that make `goal` true for all controls."""
    aig = game.aig
    proposer, refuter = Solver(aig, meter), Solver(aig, meter)
    proposer.require(goal)
    refuter.require(goal ^ 1)
    while proposer.solve():
        move = proposer.cube(free)
        if not refuter.solve(move):
            return constants(move)
        proposer.require(*aig.substitute([goal], constants(refuter.cube(game.controls))))
    return None


def _depends_on_controls(game: Game, inside: int, good: int, meter: Meter) -> bool | None:
    aig = game.aig
    (otherwise,) = aig.substitute([good], {control: aig.leaf() for control in game.controls})
    if not Solver(aig, meter).solve([inside, good, otherwise ^ 1]):
        return False
    return None if game.late else True  # Late bits may make up for the controls.


def _by_fixpoint(game: Game, meter: Meter) -> bool | None:
    manager = Manager(meter, static_order(game))
    reset, assumed, *following = manager.build(
        game.aig, [game.reset or FALSE, game.assumed, *game.step.values()]
    )
    step = dict(zip(game.state, following, strict=True))
    inputs, controls, late = map(manager.cube, (game.inputs, game.controls, game.late))

    def keeping(target: Bdd, condition: Bdd = manager.true) -> Bdd:
        return (condition & assumed).and_exists(target.compose(step), late)

    def before(target: Bdd, condition: Bdd = manager.true) -> Bdd:
        return keeping(target, condition).forall(controls).exists(inputs)

    inside, previous = manager.true, manager.false
    while inside != previous:
        previous, inside = inside, before(inside, ~reset)
    if game.reset is None:
        can_start = inside.meets(manager.cube(game.initial_cube))
    else:
        while inside != (larger := inside | before(inside)):
            inside = larger
        can_start = not before(inside, reset).is_false
    keeps = keeping(inside)
    return (inside & keeps.exists(controls)).meets(~keeps) if can_start else None
