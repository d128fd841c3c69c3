"""A controller's own flip-flops, as latches of the game."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from ..logic.circuit import Circuit
from .certificate import Solution
from .game import Game, Latch


def adopted(game: Game, solution: Solution) -> tuple[Game, Solution]:
    """The game with the solution's registers as its last latches, and a combinational solution of that.

    The properties read none of them, and they start at any value, so the games have the same plays.
    """
    if not solution.registers:
        return game, solution
    aig = game.aig.copy()
    fresh = {bit: aig.leaf() for register in solution.registers for bit in register.bits}
    latches, names, taken = list(game.latches), dict(game.names), Counter[str]()
    for register in solution.registers:
        name = f"synthctl_{register.purpose}{taken[register.purpose] or ''}"
        taken[register.purpose] += 1
        following = register.following.build(aig, fresh)
        for place, (bit, after) in enumerate(zip(register.bits, following, strict=True)):
            latches.append(Latch(fresh[bit], after, None))
            names[fresh[bit]] = f"{name}[{place}]" if len(register.bits) > 1 else name

    def renamed(circuit: Circuit) -> Circuit:
        return replace(circuit, reads=tuple(fresh.get(lit, lit) for lit in circuit.reads))

    extended = replace(
        game, aig=aig, latches=tuple(latches), names=names, swept=game.swept | {*fresh.values()}
    )
    return extended, Solution(renamed(solution.controller), renamed(solution.invariant))
