"""Tries constant controls before any fixpoint.

They settle long counters, where a fixpoint needs a step for each value, and large designs that the
controller can simply hold still. Random simulation weeds out most choices; for each that is left,
the game has no controls any more, and a short search either finds an invariant or moves on.
"""

from __future__ import annotations

import random
from dataclasses import replace

from ..base.meter import SECOND, Meter
from ..errors import GaveUp
from ..game.certificate import Region, Solution
from ..game.game import Game
from ..logic.aig import FALSE, TRUE, constants
from ..logic.circuit import Circuit
from ..reduce.reduced import substituted
from ..reduce.reset import with_reset_cycle
from ..solvers.sat import Solver
from ..strategy.permissive import build_strategy
from .sat import learn_region

_CHOICES = 128
"""Constant vectors, simulated side by side: with few controls, nearly all of them."""
_RUNS_PER_CHOICE = 16
"""Random plays of each, so that a wrong choice seldom survives."""
_CYCLES = 40
"""Of each play, which gets past short counters."""
_MOST_PROOF_ATTEMPTS = 4
"""If this many survivors fail, simulation is blind to the fault, and the rest will too."""
_WORK_WITHIN_REGION = SECOND // 20
"""A few points refute all constants, or lead to the right ones."""


def constant_controls(game: Game, meter: Meter) -> Solution | None:
    if game.preferences:
        return None
    meter.progress("guess")
    played, running = with_reset_cycle(game)
    survivors = _surviving_choices(played, meter)
    for choice in survivors[:_MOST_PROOF_ATTEMPTS]:
        closed = substituted(
            replace(played, aig=played.aig.copy()), dict(zip(game.controls, choice, strict=True))
        )
        try:
            with meter.budget(SECOND // 10 + 200 * len(game.aig)):
                region = learn_region(
                    replace(closed, inputs=(*game.inputs, *game.late), controls=(), late=()), meter
                )
        except GaveUp:
            continue
        if region:
            inside = region.inside.build(closed.aig, {running: TRUE})
            return Solution(Circuit((), (), choice), Circuit.cut(closed.aig, inside))
    return None


def constants_within(game: Game, region: Region, meter: Meter) -> Solution | None:
    """Constants that never leave `region`. Each point that refutes a choice constrains the next."""
    with meter.attempt(_WORK_WITHIN_REGION + 100 * len(game.aig)):
        strategy = build_strategy(game, region, meter)
        aig = strategy.aig
        chooser, refuter = Solver(aig, meter), Solver(aig, meter)
        refuter.require(aig.and_(strategy.care, strategy.allowed ^ 1))
        while chooser.solve():
            if not refuter.solve(choice := chooser.cube(game.controls)):
                return Solution(Circuit((), (), tuple(constants(choice).values())), region.inside)
            chooser.require(*aig.substitute([strategy.allowed], constants(refuter.cube(strategy.reads))))
            meter.spend(len(game.aig))
    return None


def _surviving_choices(game: Game, meter: Meter) -> list[tuple[int, ...]]:
    """Values for the controls that break no guarantee in some random runs."""
    rng, count = random.Random(0), len(game.controls)
    choices = [(FALSE,) * count, (TRUE,) * count, (TRUE, *(FALSE,) * count)[:count]]
    choices += [tuple(rng.getrandbits(1) for _ in range(count)) for _ in range(_CHOICES - len(choices))]
    choices = list(dict.fromkeys(choices))
    width, runs = len(choices) * _RUNS_PER_CHOICE, (1 << _RUNS_PER_CHOICE) - 1
    everything = (1 << width) - 1
    values = {
        control: sum(
            runs << place * _RUNS_PER_CHOICE for place, choice in enumerate(choices) if choice[index]
        )
        for index, control in enumerate(game.controls)
    }
    for latch in game.latches:
        values[latch.lit] = rng.getrandbits(width) if latch.init is None else everything * latch.init
    cycle = Circuit.cut(game.aig, [game.safe, game.assumed, *game.step.values()])
    going, broken = everything, 0
    for _ in range(_CYCLES if game.latches else 1):
        values.update((lit, rng.getrandbits(width)) for lit in (*game.inputs, *game.late))
        safe, assumed, *following = cycle.evaluate(values, width)
        values.update(zip(game.state, following, strict=True))
        going &= assumed
        broken |= going & ~safe
        meter.spend(cycle.ands // 3)
    return [choice for place, choice in enumerate(choices) if not broken >> place * _RUNS_PER_CHOICE & runs]
