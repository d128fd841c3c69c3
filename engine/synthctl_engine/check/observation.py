"""Makes a controller of a game into one that a netlist can feed.

A netlist does not show every latch. An asynchronous reset overrides what a flip-flop stores, and the
latch that samples a clocked property is no part of the design. Mostly the controller is just as good on
what the nets show, and the same invariant proves it. If not, the controls are solved for again, in a game
of one cycle: the nets are its inputs, the latches behind them come late, and the aim is the invariant.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from ..base.meter import Meter
from ..errors import ProofFailed
from ..game.certificate import Solution
from ..game.game import Game, Property
from ..logic.aig import FALSE
from ..logic.circuit import Circuit
from .verify import check_solution

Seen = Mapping[int, int | None]
"""For each latch that no net shows plainly: what its net shows instead, or None if there is none."""


def usable(game: Game, seen: Seen) -> dict[int, int | None]:
    """A net that follows a control is of no use to the controller."""
    aig, follows = game.aig, set(game.controls)
    for gate in aig.gates(filter(None, seen.values())):
        if any(lit & ~1 in follows for lit in aig.operands(gate)):
            follows.add(gate)
    return {latch: None if lit is None or lit & ~1 in follows else lit for latch, lit in seen.items()}


def without_hidden(game: Game, controller: Circuit, seen: Seen) -> Circuit:
    aig = game.aig.copy()
    return Circuit.cut(aig, controller.build(aig, {latch: FALSE for latch in seen if seen[latch] is None}))


def holds_on_nets(game: Game, solution: Solution, seen: Seen, meter: Meter) -> bool:
    """Prove a controller that reads, for each latch, the net."""
    meter.progress("prove")
    aig = game.aig.copy()
    shown = {latch: lit for latch, lit in seen.items() if lit is not None}
    controller = Circuit.cut(aig, solution.controller.build(aig, shown))
    # A late input reaches the controls here through a flip-flop's asynchronous pin, and in no other way.
    try:
        check_solution(
            replace(game, inputs=(*game.inputs, *game.late), late=(), moore=frozenset()),
            replace(solution, controller=controller),
        )
    except ProofFailed:
        return False
    return True


def one_cycle_game(game: Game, invariant: Circuit, seen: Seen) -> tuple[Game, dict[int, int]]:
    """Also gives the latch behind each input that stands for a net."""
    aig = game.aig.copy()
    (inside,) = invariant.build(aig)
    (stays,) = invariant.build(aig, game.step)
    good = aig.or_(inside ^ 1, aig.and_(game.safe, stays))
    if game.reset is not None:
        good = aig.and_(good, aig.or_(game.reset ^ 1, stays))
    nets = {aig.leaf(): latch for latch, lit in seen.items() if lit is not None}
    agree = aig.all_(aig.xor(net, seen[latch] or FALSE) ^ 1 for net, latch in nets.items())
    step = Game(
        aig,
        inputs=(*game.inputs, *(latch for latch in game.state if latch not in seen), *nets),
        controls=game.controls,
        latches=(),
        guarantees=(Property("invariant", aig.any_([game.assumed ^ 1, agree ^ 1, good])),),
        late=(*game.late, *seen),
        preferences=game.preferences,
        avoid=game.avoid | {net for net, latch in nets.items() if latch in game.avoid},
    )
    return step, nets
