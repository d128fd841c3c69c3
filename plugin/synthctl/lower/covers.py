"""The covers of a monitor. What only they read stays out of the game that is solved."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace

from synthctl_engine import Game
from synthctl_engine.toolkit import Latch

from ..diagnostics import Failure
from .cone import Cone, Renumbering
from .logic import Logic
from .monitor import Cover, Covers
from .properties import meaning, statements


def find_covers(
    logic: Logic,
    game: Game,
    new: Renumbering,
    cuts: Mapping[int, int],
    require_clock: Callable[[Cone], object],
) -> Covers | None:
    """`cuts` holds the inputs of the game that stand for preferred nets."""
    stated = [each for each in statements(logic.netlist) if each.kind == "cover"]
    if not stated:
        return None
    reached = {}
    for each in stated:
        try:
            meant = meaning(logic, each)
            lit = logic.aig.and_(meant.enable, meant.fails ^ 1)
            require_clock(Cone(logic, [lit]))
        except Failure:  # A cover asks nothing of the controller, so one that has no model is no error.
            continue
        reached[each.cell] = lit
    cone, wider = Cone(logic, list(reached.values())), new.copy()
    for net, lit in cone.inputs.items():
        if net in cuts:
            wider.identify(lit, cuts[net])
    inputs = wider.add_leaves(x for x in (*cone.inputs.values(), *cone.unknowns) if wider.get(x) is None)
    state = [lit for lit in cone.state if wider.get(lit) is None]
    wider.add_leaves(state)
    wider.add_logic([*cone.roots, *(cone.following[lit] for lit in state)])
    latches = [Latch(wider[lit], wider[cone.following[lit]], cone.state[lit].init) for lit in state]
    return Covers(
        replace(game, aig=wider.aig, late=(*game.late, *inputs), latches=(*game.latches, *latches)),
        tuple(Cover(each.name, each.label, each.where, wider.get(reached.get(each.cell))) for each in stated),
    )
