"""What a controller costs, in AND gates.

In a netlist, a monitor flip-flop that only the controller needs is part of the controller, and so is
the logic that feeds it.
"""

from __future__ import annotations

from collections.abc import Iterable

from ..logic.circuit import Circuit
from .certificate import Solution
from .game import Game
from .own_state import adopted

FLIP_FLOP_ANDS = 5
"""About the ratio of their areas in a standard-cell library."""


def kept_alive(game: Game, reads: Iterable[int]) -> tuple[list[int], int]:
    """The otherwise swept latches that reading `reads` keeps, and the number of gates that feed them."""
    aig, step = game.aig, game.step
    latches, gates, seen = [], 0, set[int]()
    pending = [lit for lit in reads if lit in game.swept]
    while pending:
        lit = pending.pop() & ~1
        if lit not in seen:
            seen.add(lit)
            if aig.is_gate(lit):
                gates += 1
                pending += aig.operands(lit)
            elif lit in game.swept:
                latches.append(lit)
                pending.append(step.get(lit, 0))
    return sorted(latches), gates


def reading_cost(game: Game, reads: Iterable[int]) -> int:
    latches, gates = kept_alive(game, reads)
    return FLIP_FLOP_ANDS * len(latches) + gates


def readable(game: Game) -> tuple[int, ...]:
    """Inputs and latches, the cheapest to read first."""
    few = len(game.swept) * len(game.aig) < 2_000_000
    return tuple(
        sorted(
            (*game.inputs, *game.state),
            key=lambda lit: (
                lit in game.avoid,
                lit in game.swept and (reading_cost(game, [lit]) if few else 1),
            ),
        )
    )


def standalone_ands(controller: Circuit) -> int:
    """Its gates, and one more for each output that is not an uninverted gate of its own."""
    first_gate = 2 * (len(controller.reads) + 1)
    own = {lit for lit in controller.outputs if lit >= first_gate and not lit & 1}
    return controller.ands + len(controller.outputs) - len(own)


def cost(game: Game, controller: Circuit) -> tuple[int, int, int]:
    """Lower is better: latches to avoid that it reads, then size, then depth."""
    size = standalone_ands(controller) + reading_cost(game, controller.reads)
    return len(game.avoid.intersection(controller.reads)), size, controller.depth


def solution_cost(game: Game, solution: Solution) -> tuple[int, int, int]:
    """Its own flip-flops count like the monitor's."""
    game, solution = adopted(game, solution)
    return cost(game, solution.controller)
