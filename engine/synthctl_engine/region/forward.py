"""A short attack, by iterative deepening over single states.

It suits a game with many latches and few moves, whose regions are huge though play reaches few states.
One simulation gives a state's successors under all moves. It cannot show that a game is won.
"""

from __future__ import annotations

from collections import defaultdict

from ..base.meter import SECOND, Meter
from ..errors import GaveUp
from ..game.certificate import Counterstrategy, Round
from ..game.game import Game
from ..logic.circuit import Circuit

_MOST_MOVE_BITS = 12
"""Inputs and controls. Each doubles the width of the simulation."""
_MOST_CYCLES = 40
"""A longer attack is out of this method's reach."""
_MOST_WORK = 40 * SECOND
"""The states that it keeps then take some hundred megabytes."""


def solve(game: Game, meter: Meter) -> Counterstrategy:
    has_one_start = game.reset is None and all(each.init is not None for each in game.latches)
    if game.late or not has_one_start or len(game.inputs) + len(game.controls) > _MOST_MOVE_BITS:
        raise GaveUp("there are too many moves to list")
    search = _Search(game, meter)
    start = sum(bool(each.init) << place for place, each in enumerate(game.latches))
    with meter.budget(_MOST_WORK):
        for cycles in range(1, _MOST_CYCLES + 1):
            meter.progress("region", f"attacks of {cycles} cycles")
            if search.is_lost(start, cycles):
                return search.counterstrategy(start)
    raise GaveUp("there is no short attack")


class _Search:
    """A state is a number with a bit for each latch. So is a move, with the controls as its low bits."""

    def __init__(self, game: Game, meter: Meter) -> None:
        self._game, self._meter = game, meter
        leaves = [*game.controls, *game.inputs]
        self._width = 1 << len(leaves)
        self._moves = {
            leaf: sum(1 << move for move in range(self._width) if move >> place & 1)
            for place, leaf in enumerate(leaves)
        }
        self._cycle = Circuit.cut(game.aig, [game.safe, game.assumed, *game.step.values()])
        self._options: dict[int, list[tuple[int, tuple[int, ...]]]] = {}
        self._survives: dict[int, int] = {}
        self._lost: dict[int, tuple[int, int, tuple[int, ...]]] = {}
        """Within how many cycles, by which inputs, and where the safe answers lead."""

    def is_lost(self, state: int, cycles: int) -> bool:
        if state in self._lost and self._lost[state][0] <= cycles:
            return True
        if self._survives.get(state, 0) >= cycles:
            return False
        if state not in self._options:
            self._options[state] = self._expanded(state)
        for inputs, successors in self._options[state]:
            self._meter.spend(2 + len(successors) // 2)
            safest_first = sorted(successors, key=lambda each: -self._survives.get(each, 0))
            if all(self.is_lost(each, cycles - 1) for each in safest_first):
                self._lost[state] = cycles, inputs, successors
                return True
        self._survives[state] = cycles
        return False

    def _expanded(self, state: int) -> list[tuple[int, tuple[int, ...]]]:
        """For the inputs that keep the assumptions, the safe successors. Set latches are taken as trouble."""
        game, everything = self._game, (1 << self._width) - 1
        values = {lit: everything * (state >> place & 1) for place, lit in enumerate(game.state)}
        safe, assumed, *columns = self._cycle.evaluate(values | self._moves, self._width)
        latches = defaultdict[int, int](int)
        for place, column in enumerate(columns):
            latches[column & safe] |= 1 << place
        classes = [(safe, 0)] if safe else []
        for column, bits in latches.items():
            parts = (((moves & column, to | bits), (moves & ~column, to)) for moves, to in classes)
            classes = [part for pair in parts for part in pair if part[0]]
        classes.sort(key=lambda each: each[1].bit_count())
        answers = (1 << (1 << len(game.controls))) - 1
        options: dict[tuple[int, ...], int] = {}
        for inputs in range(1 << len(game.inputs)):
            if not (block := answers << (inputs << len(game.controls))) & ~assumed:
                options.setdefault(tuple(to for moves, to in classes if moves & block), inputs)
        self._meter.spend(
            self._cycle.ands // 5 + len(classes) * (len(latches) + (1 << len(game.inputs))) // 8
        )
        hardest_first = sorted(options, key=lambda each: -each[0].bit_count() if each else -len(columns) - 1)
        return [(options[each], each) for each in hardest_first]

    def counterstrategy(self, start: int) -> Counterstrategy:
        game, aig = self._game, self._game.aig.copy()
        by_cycles = defaultdict[int, set[int]](set, {self._lost[start][0]: {start}})
        rounds = []
        while by_cycles:
            cubes = {}
            for state in sorted(by_cycles.pop(max(by_cycles))):
                cubes[state] = aig.all_(lit ^ (~state >> place & 1) for place, lit in enumerate(game.state))
                for each in self._lost[state][2]:
                    by_cycles[self._lost[each][0]].add(each)
            inputs = [
                aig.any_(cube for state, cube in cubes.items() if self._lost[state][1] >> place & 1)
                for place in range(len(game.inputs))
            ]
            parts: list[list[int]] = [[aig.any_(cubes.values())], inputs, []]
            rounds.append(Round(*(Circuit.cut(aig, each) for each in parts)))
        return Counterstrategy(tuple(rounds))
