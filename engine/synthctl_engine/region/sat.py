"""The winning region by incremental SAT learning.

One solver proposes a state of the candidate region and inputs that escape from it. A second looks
for controls that answer them. If there are none, the failure is shrunk to a cube of losing states,
which leaves the region. If there are, the first solver gets another copy of the logic with those
controls fixed, and never proposes anything that they answer: a lazy universal expansion.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ..aig import FALSE, TRUE
from ..certificate import Attack, Region, Round
from ..circuit import Circuit
from ..cnf import Solver
from ..game import Game
from ..meter import Meter


def solve(game: Game, meter: Meter) -> Region | Attack:
    return RegionLearner(game, meter).run()


def _constants(cube: Sequence[int]) -> dict[int, int]:
    return {lit & ~1: TRUE ^ (lit & 1) for lit in cube}


class RegionLearner:
    def __init__(self, game: Game, meter: Meter) -> None:
        self.game, self.meter, self.aig = game, meter, game.aig.copy()
        self.losing: list[tuple[list[int], list[int]]] = []
        """Cubes of lost states, each with the inputs that win there."""
        self.initial = set(game.initial_cube)
        self.answers = Solver(self.aig, meter)
        self.late_choices: list[dict[int, int]] = []
        self.outcomes: list[tuple[int, int, dict[int, int]]] = []
        self._add_late_choice(dict.fromkeys(game.late, FALSE))

    def run(self) -> Region | Attack:
        """Passes over a frozen target, until one finds no escape from it."""
        while True:
            known = len(self.losing)
            if not self._one_pass():
                return self._attack()
            if len(self.losing) == known:
                return Region(Circuit.cut(self.aig, [self._outside(self.losing) ^ 1]), maximal=True)

    def _outside(self, losing: Sequence[tuple[list[int], list[int]]]) -> int:
        return self.aig.any_(self.aig.all_(cube) for cube, _ in losing)

    def _one_pass(self) -> bool:
        game, aig = self.game, self.aig
        escapes = Solver(aig, self.meter)
        for cube, _ in self.losing:
            escapes.add([lit ^ 1 for lit in cube])
        (leaves,) = aig.substitute([self._outside(self.losing)], game.step)
        fails = aig.and_(game.assumed, aig.or_(game.safe ^ 1, leaves))
        escapes.require(fails)
        while escapes.solve():
            state, inputs = escapes.cube(game.state), escapes.cube(game.inputs)
            if (controls := self._answer(state, inputs)) is not None:
                fresh = {lit: aig.leaf() for lit in game.late}
                escapes.require(aig.substitute([fails], _constants(controls) | fresh)[0])
                continue
            cube = self.answers.minimal_core(state, inputs)
            assert cube is not None
            self._lose(cube, inputs)
            if not any(lit ^ 1 in self.initial for lit in cube):
                return False
            escapes.add([lit ^ 1 for lit in cube])
        return True

    def _answer(self, state: list[int], inputs: list[int]) -> list[int] | None:
        """Controls that stay safely in the region whatever comes late, if there are any."""
        while self.answers.solve([*inputs, *state]):
            controls = self.answers.cube(self.game.controls)
            if not self.game.late or (late := self._spoiler([*state, *inputs, *controls])) is None:
                return controls
            self._add_late_choice(late)
        return None

    def _spoiler(self, move: list[int]) -> dict[int, int] | None:
        aig, solver = self.aig, Solver(self.aig, self.meter)
        solver.require(aig.substitute([self._fails(self.losing)], _constants(move))[0])
        return _constants(solver.cube(self.game.late)) if solver.solve() else None

    def _fails(self, losing: Sequence[tuple[list[int], list[int]]]) -> int:
        (leaves,) = self.aig.substitute([self._outside(losing)], self.game.step)
        return self.aig.and_(self.game.assumed, self.aig.or_(self.game.safe ^ 1, leaves))

    def _add_late_choice(self, late: Mapping[int, int]) -> None:
        game = self.game
        safe, assumed, *following = self.aig.substitute([game.safe, game.assumed, *game.step.values()], late)
        step = dict(zip(game.state, following, strict=True))
        self.late_choices.append(dict(late))
        self.outcomes.append((safe, assumed, step))
        self.answers.require(safe, when=assumed)
        for cube, _ in self.losing:
            self._forbid(cube, assumed, step)

    def _forbid(self, cube: list[int], assumed: int, step: Mapping[int, int]) -> None:
        self.answers.add([assumed ^ 1, *(step[lit & ~1] ^ (lit & 1) ^ 1 for lit in cube)])

    def _lose(self, cube: list[int], inputs: list[int]) -> None:
        self.losing.append((cube, inputs))
        self.meter.progress("region", f"{len(self.losing)} clauses")
        for _, assumed, step in self.outcomes:
            self._forbid(cube, assumed, step)

    def _attack(self) -> Attack:
        """Each cube is lost through those found before it, so play runs through them backwards."""
        aig, rounds = self.aig, []
        for index, (cube, inputs) in enumerate(self.losing):
            late = dict.fromkeys(self.game.late, FALSE)
            for choice in self.late_choices if late else ():
                (wins,) = aig.substitute([self._fails(self.losing[:index])], choice)
                late = {lit: aig.mux(wins, choice[lit], other) for lit, other in late.items()}
            moves = ([aig.all_(cube)], list(_constants(inputs).values()), list(late.values()))
            rounds.append(Round(*(Circuit.cut(aig, each) for each in moves)))
        return Attack(tuple(reversed(rounds)))
