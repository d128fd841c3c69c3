"""Finds the guarantees of a realizable game that do no work.

Each question asks whether some literal can ever be true with the assumptions kept. A short random
simulation says yes to nearly all. One that is left is a game in which the environment also plays the
controls, and tries to make the literal true. Only a proof that it cannot becomes a finding.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from ..base.meter import Meter
from ..base.options import Options
from ..errors import GaveUp
from ..game.closed_loop import under_controller
from ..game.game import Game, Latch, Property
from ..logic.aig import FALSE, TRUE
from ..logic.circuit import Circuit
from ..runtime.limits import Run, in_worker
from .oracle import RealizabilityOracle

Why = Literal["unreachable", "cannot-fail", "dodged"]
"""No controller triggers it; none can break it; this one never triggers it."""

_LANES = 256
"""Random plays side by side. Python's integers take this many bits at about the cost of one."""
_MOST_CYCLES = 64
"""Long enough for short counters to run up. What takes longer goes to the solver."""
_SIMULATED_GATES = 200_000
"""Gate evaluations in all, so that a large monitor gets fewer cycles."""


@dataclass(frozen=True)
class Idle:
    place: int
    why: Why


def idle_guarantees(game: Game, triggers: Sequence[int], controller: Circuit, options: Options) -> list[Idle]:
    """`triggers` holds the literal under which each guarantee is checked. Those of assumptions may follow."""
    free = with_free_controls(game)
    closed, closed_triggers = closed_loop(game, controller, triggers)
    failures = [each.holds ^ 1 for each in game.guarantees]
    questions: list[tuple[Why, Game, Sequence[int]]] = [
        ("unreachable", free, triggers),
        ("cannot-fail", free, failures),
        ("dodged", closed, closed_triggers),
    ]
    suspects = [
        (Idle(place, why), world, lits[place])
        for why, world, lits in questions
        for place in never_seen(world, lits)
    ]
    if not suspects:
        return []
    run: Run[list[Idle]] = in_worker(
        "explain", partial(_confirm, suspects, options.tuning.idle_work), options
    )
    return run.value or []


def with_free_controls(game: Game) -> Game:
    inputs = (*game.inputs, *game.controls, *game.late)
    return replace(game, inputs=inputs, controls=(), late=(), preferences=())


def closed_loop(game: Game, controller: Circuit, lits: Sequence[int]) -> tuple[Game, list[int]]:
    aig = game.aig.copy()
    assumed, *rest = under_controller(game, controller, aig, [game.assumed, *game.step.values(), *lits])
    latches = tuple(Latch(each.lit, lit, each.init) for each, lit in zip(game.latches, rest, strict=False))
    closed = Game(
        aig, (*game.inputs, *game.late), (), latches, (), (Property("", assumed),), reset=game.reset
    )
    return closed, rest[len(latches) :]


def never_seen(game: Game, lits: Sequence[int]) -> list[int]:
    """The places of those that stay false in random plays. A move that breaks an assumption is taken back."""
    unseen = [place for place, lit in enumerate(lits) if lit != TRUE]
    if not unseen:
        return []
    rng, everywhere = random.Random(0), (1 << _LANES) - 1
    logic = Circuit.cut(game.aig, [game.assumed, game.reset or FALSE, *game.step.values(), *lits])
    leaves = {lit: rng.getrandbits(_LANES) for lit in game.state}
    if game.reset is None:
        leaves |= {lit & ~1: 0 if lit & 1 else everywhere for lit in game.initial_cube}
    # In half the lanes an input leans to one value, which lets counters run up.
    leaning = {lit: (rng.getrandbits(_LANES // 2), rng.getrandbits(_LANES)) for lit in game.inputs}
    started = everywhere if game.reset is None else 0
    for _ in range(min(_MOST_CYCLES, 2 + _SIMULATED_GATES // (1 + logic.ands + len(leaves)))):
        for lit, (lanes, value) in leaning.items():
            held = lanes & (rng.getrandbits(_LANES) | rng.getrandbits(_LANES) | rng.getrandbits(_LANES))
            leaves[lit] = value & held | rng.getrandbits(_LANES) & ~held
        kept, in_reset, *values = logic.evaluate(leaves, _LANES)
        unseen = [place for place in unseen if not values[len(game.latches) + place] & kept & started]
        if not unseen:
            break
        started |= kept & in_reset
        for lit, value in zip(game.state, values, strict=False):
            leaves[lit] = value & kept | leaves[lit] & ~kept
    return unseen


def _confirm(suspects: Sequence[tuple[Idle, Game, int]], budget: int, meter: Meter) -> None:
    found: dict[int, Idle] = {}
    with suppress(GaveUp), meter.budget(budget):
        for idle, world, lit in suspects:
            if idle.place not in found and _never(world, lit, budget // 3, meter):
                found[idle.place] = idle
                meter.offer([found[place] for place in sorted(found)])


def _never(game: Game, lit: int, budget: int, meter: Meter) -> bool:
    if lit == FALSE:
        return True
    try:
        return not RealizabilityOracle(meter).is_lost(
            replace(game, guarantees=(Property("", lit ^ 1),)), budget
        )
    except GaveUp:
        meter.spend(0)  # Raises again if it is the caller's budget that is spent.
        return False
