"""An equivalent game that is easier to solve, and the way back from its certificates.

Latches outside the cone of influence are dropped, and equal ones merged. Two idioms of generated
specifications are undone: a flag that marks the first cycle to no effect, and a sticky latch that
records an error of the environment, which is an assumption in disguise. Every literal keeps its
meaning, so a controller of the reduced game is one of the original.
"""

from __future__ import annotations

import random
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ..base.meter import SECOND, Meter
from ..errors import GaveUp
from ..game.certificate import Counterstrategy, Solution
from ..game.cone import cone_of_influence
from ..game.game import Game, Latch, Property
from ..logic.aig import FALSE, TRUE, Aig, constants
from ..logic.circuit import Circuit
from ..solvers.sat import Solver
from .correspondence import equal_latches

_MOST_CANDIDATES = 8
"""Error latches to prove, at a SAT call each. Specifications have one or two."""


@dataclass(frozen=True)
class ReducedGame:
    original: Game
    game: Game
    merged: Mapping[int, int] = field(default_factory=dict)
    """Latches that always equal another literal, which `game` reads instead."""
    flags: tuple[int, ...] = ()
    """Literals that are false in the first cycle and true ever after."""
    idle_flags: tuple[int, ...] = ()
    """Those of them that `game` takes to be true from the start."""
    env_error_latches: tuple[int, ...] = ()
    """Literals that, once true, stay so and make every guarantee true. `game` takes them as false."""

    def lift_solution(self, solution: Solution) -> Solution:
        if not (self.merged or self.idle_flags or self.env_error_latches):
            return solution
        aig = self.original.aig.copy()
        (inside,) = solution.invariant.build(aig)
        excused = aig.any_(self.env_error_latches)
        # Still a conjunction, whose parts are far easier to prove one at a time.
        parts = [aig.or_(excused, part) for part in aig.conjuncts(inside)]
        parts += [aig.or_(excused ^ 1, aig.all_(self.flags)), self._known(aig)]
        return replace(solution, invariant=Circuit.cut(aig, [aig.all_(parts)]))

    def lift_counterstrategy(self, counterstrategy: Counterstrategy) -> Counterstrategy:
        if not (self.merged or self.idle_flags or self.env_error_latches):
            return counterstrategy
        aig = self.original.aig.copy()
        in_reduced = aig.and_(aig.any_(self.env_error_latches) ^ 1, self._known(aig))
        narrowed = [
            Circuit.cut(aig, [aig.and_(each.states.build(aig)[0], in_reduced)])
            for each in counterstrategy.rounds
        ]
        return Counterstrategy(
            tuple(
                replace(each, states=new) for each, new in zip(counterstrategy.rounds, narrowed, strict=True)
            )
        )

    def _known(self, aig: Aig) -> int:
        """True in every reachable state: merged latches are equal, and a flag is false only at the start."""
        equal = [aig.xor(latch, other) ^ 1 for latch, other in self.merged.items()]
        return aig.all_(
            [*equal, aig.or_(aig.all_(self.idle_flags), aig.all_(_in_cone(self.original).initial_cube))]
        )


def reduce_game(original: Game, meter: Meter) -> ReducedGame:
    game = _in_cone(replace(original, aig=original.aig.copy()))
    if game.reset is not None or game.preferences:
        return ReducedGame(original, game)
    merged = equal_latches(game, meter)
    game = _without(game, merged)
    flags = tuple(
        latch.lit ^ (latch.next ^ 1)
        for latch in game.latches
        if latch.next in (FALSE, TRUE) and latch.init == (latch.next == FALSE)
    )
    idle_flags = flags if flags and _flags_are_idle(game, flags, meter) else ()
    game = _without(game, constants(idle_flags))
    env_error_latches: list[int] = []
    for error in _error_latch_candidates(game, flags)[:_MOST_CANDIDATES]:
        if _is_error_latch(game, error, flags, meter):
            env_error_latches.append(error)
            game = _assume_no_error(game, error, meter)
    return ReducedGame(original, _in_cone(game), merged, flags, idle_flags, tuple(env_error_latches))


def _in_cone(game: Game) -> Game:
    """Without the latches that no property or preference depends on, now or later."""
    preferred = (each.value for each in game.preferences)
    seen = cone_of_influence(game, [game.safe, game.assumed, game.reset or FALSE, *preferred])
    return replace(game, latches=tuple(latch for latch in game.latches if latch.lit in seen))


def _without(game: Game, values: Mapping[int, int]) -> Game:
    """With some latches gone, and their `values` read instead."""
    kept = tuple(latch for latch in game.latches if latch.lit not in values)
    return substituted(replace(game, latches=kept), values) if values else game


def substituted(game: Game, values: Mapping[int, int]) -> Game:
    """With some leaves replaced in all the logic, and the properties of each kind merged into one."""
    safe, assumed, *following = game.aig.substitute([game.safe, game.assumed, *game.step.values()], values)
    return replace(
        game,
        latches=tuple(
            Latch(each.lit, lit, each.init) for each, lit in zip(game.latches, following, strict=True)
        ),
        guarantees=(Property("safe", safe),),
        assumptions=(Property("assumed", assumed),),
    )


def _never(aig: Aig, lit: int, meter: Meter) -> bool:
    """Whether a little search shows that `lit` is always false."""
    try:
        with meter.budget(SECOND // 4):
            return lit == FALSE or not Solver(aig, meter).solve([lit])
    except GaveUp:
        return False


def _flags_are_idle(game: Game, flags: tuple[int, ...], meter: Meter) -> bool:
    aig, start = game.aig, constants(game.initial_cube)
    roots = [game.safe, game.assumed, *game.step.values()]
    pairs = zip(aig.substitute(roots, start), aig.substitute(roots, start | constants(flags)), strict=True)
    return _never(aig, aig.any_(aig.xor(a, b) for a, b in pairs), meter)


def _error_latch_candidates(game: Game, flags: tuple[int, ...]) -> list[int]:
    """Latches that behave like an error latch under random simulation."""
    width, rng = 256, random.Random(0)
    mask = (1 << width) - 1
    leaves = {lit: rng.getrandbits(width) for lit in (*game.inputs, *game.controls, *game.late, *game.state)}
    values = game.aig.simulate(leaves | {lit: mask * value for lit, value in constants(flags).items()}, width)
    return [
        latch.lit ^ latch.init
        for latch in game.latches
        if latch.init is not None
        and latch.next not in (FALSE, TRUE)
        and not values[latch.lit ^ latch.init] & ~(values[latch.next ^ latch.init] & values[game.safe])
    ]


def _is_error_latch(game: Game, error: int, flags: tuple[int, ...], meter: Meter) -> bool:
    holds = game.aig.and_(game.safe, game.step[error & ~1] ^ (error & 1))
    return _never(game.aig, game.aig.substitute([holds ^ 1], constants([error, *flags]))[0], meter)


def _assume_no_error(game: Game, error: int, meter: Meter) -> Game:
    aig = game.aig
    (arises,) = aig.substitute([game.step[error & ~1] ^ (error & 1)], constants([error ^ 1]))
    game = _without(game, constants([error ^ 1]))
    if not _never(aig, aig.and_(arises, game.safe ^ 1), meter):
        arises = aig.and_(arises, game.safe)  # It takes effect only in the next cycle.
    return replace(game, assumptions=(*game.assumptions, Property("no excuse", arises ^ 1)))
