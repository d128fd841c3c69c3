"""Random inputs that keep the assumptions, as Verilog.

Drawing again until the assumptions hold is hopeless for "these 32 bits stay as they are", and walks
into dead ends. So the environment gets a controller of its own: its inputs are the controls, the
assumptions are the guarantees, and each input prefers a random bit.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from synthctl_engine import Game, Options, synthesize
from synthctl_engine.toolkit import FALSE, Aig, GaveUp, Preference, cone_of_influence, has_cudd

from .pins import Pins

_MOST_SECONDS = 20.0
"""The bench works without this controller, so it is not waited for long."""


def stimulus_verilog(game: Game, pins: Pins, options: Options) -> str:
    """The body of synthctl_stimulus. It changes nothing where that game is not won in time."""
    swapped = _swapped(game, pins)
    limits = replace(options, timeout=min(options.timeout or _MOST_SECONDS, _MOST_SECONDS), cluster=None)
    # A long chain of preferences is quick on BDDs, and size does not matter here.
    method = "bdd" if has_cudd() else "auto"
    search = replace(limits, method=method, region=method, effort=0, race=False)
    try:
        shield = synthesize(swapped, search).controller if swapped.controls else None
    except GaveUp:
        shield = None
    if shield is None:
        return "  assign chosen = wanted;"
    aig, places = swapped.aig, [pins.game_inputs[lit] for lit in swapped.controls]
    chosen = dict(zip(places, shield.build(aig), strict=True))
    names = {FALSE: "1'b0", **dict.fromkeys(swapped.late, "1'b0")}
    names |= {lit: f"(controls[{place}] === 1'b1)" for place, lit in enumerate(game.controls)}
    names |= {lit: f"wanted[{place}]" for lit, place in zip(swapped.inputs, places, strict=True)}
    names |= {lit: f"inputs[{place}]" for lit, place in zip(swapped.controls, places, strict=True)}

    def text(lit: int) -> str:
        return _text(names, lit)

    lines = [f"reg {text(latch.lit)} = {int(bool(latch.init))};" for latch in swapped.latches]
    lines += _gates(aig, names, [*chosen.values(), *swapped.step.values()])
    lines += [f"always @(posedge tick) if (advance) {text(q)} <= {text(d)};" for q, d in swapped.step.items()]
    for place in range(len(pins.inputs)):
        lines.append(
            f"assign chosen[{place}] = {text(chosen[place]) if place in chosen else f'wanted[{place}]'};"
        )
    return "\n".join(f"  {line}" for line in lines)


def _swapped(game: Game, pins: Pins) -> Game:
    aig, cone = game.aig.copy(), cone_of_influence(game, [game.assumed])
    resets = set(aig.support([game.reset or FALSE]))
    driven = sorted(cone.intersection(pins.game_inputs), key=lambda lit: (lit not in resets, lit))
    wanted = tuple(aig.leaf() for _ in driven)
    return Game(
        aig,
        inputs=wanted,
        controls=tuple(driven),
        late=tuple(sorted(cone.intersection([*game.controls, *game.inputs, *game.late]).difference(driven))),
        latches=tuple(replace(latch, init=bool(latch.init)) for latch in game.latches if latch.lit in cone),
        guarantees=game.assumptions,
        preferences=tuple(map(Preference, driven, wanted)),
    )


def _gates(aig: Aig, names: Mapping[int, str], roots: list[int]) -> list[str]:
    operands = {gate: [_text(names, lit) for lit in aig.operands(gate)] for gate in aig.gates(roots)}
    return [f"wire {_text(names, gate)} = {a} & {b};" for gate, (a, b) in operands.items()]


def _text(names: Mapping[int, str], lit: int) -> str:
    return "!" * (lit & 1) + names.get(lit & ~1, f"n{lit // 2}")
