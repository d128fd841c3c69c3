"""A candidate region, as the cubes left out of it, and the solver that looks for moves that stay inside."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from ..base.meter import Meter
from ..game.certificate import Counterstrategy, Round
from ..game.game import Game
from ..logic.aig import FALSE, constants
from ..logic.circuit import Circuit
from ..solvers.sat import Solver


class Candidate:
    def __init__(self, game: Game, meter: Meter) -> None:
        self.game, self.meter, self.aig = game, meter, game.aig.copy()
        self.cubes: list[frozenset[int]] = []
        """None contains another."""
        self.history: list[tuple[frozenset[int], list[int]]] = []
        """Every cube in the order found, with the inputs that win there."""
        self.uses = Counter[int]()
        self._answers = Solver(self.aig, meter)
        self._late_choices: list[Mapping[int, int]] = []
        self._outcomes: list[tuple[int, dict[int, int]]] = []
        self._expect(dict.fromkeys(game.late, FALSE))

    def inside(self) -> int:
        return self._outside(self.cubes) ^ 1

    def fails(self, cubes: Iterable[frozenset[int]]) -> int:
        """The move keeps the assumptions, and breaks a guarantee or leads into one of `cubes`."""
        aig, game, step = self.aig, self.game, self.game.step
        entered = [aig.all_(step[lit & ~1] ^ (lit & 1) for lit in sorted(cube)) for cube in cubes]
        return aig.and_(game.assumed, aig.or_(game.safe ^ 1, aig.any_(entered)))

    def answer(self, state: list[int], inputs: list[int]) -> list[int] | None:
        """Controls that stay safely inside whatever comes late, if there are any."""
        while self._answers.solve([*inputs, *state]):
            controls = self._answers.cube(self.game.controls)
            if not self.game.late or (late := self._spoiler([*state, *inputs, *controls])) is None:
                return controls
            self._expect(late)
        return None

    def losing_part(self, state: list[int], inputs: list[int]) -> list[int]:
        """A minimal part of a state in which these inputs have no answer."""
        cube = self._answers.minimal_core(sorted(state, key=lambda lit: -self.uses[lit]), inputs)
        assert cube is not None
        return cube

    def exclude(self, lits: list[int], inputs: list[int]) -> None:
        cube = frozenset(lits)
        self.cubes = [*(other for other in self.cubes if not cube <= other), cube]
        self.history.append((cube, inputs))
        self.uses.update(lits)
        self.meter.spend(len(self.cubes) // 8)
        self.meter.progress("region", f"{len(self.cubes)} clauses")
        for outcome in self._outcomes:
            self._forbid(cube, *outcome)

    def counterstrategy(self) -> Counterstrategy:
        """Each cube is lost through those found before it, so play runs through them backwards."""
        self.meter.progress("attack")
        aig, rounds = self.aig, []
        for index, (cube, inputs) in enumerate(self.history):
            late = dict.fromkeys(self.game.late, FALSE)
            for choice in self._late_choices if late else ():
                (wins,) = aig.substitute([self.fails(earlier for earlier, _ in self.history[:index])], choice)
                late = {lit: aig.mux(wins, choice[lit], other) for lit, other in late.items()}
            moves = ([aig.all_(sorted(cube))], list(constants(inputs).values()), list(late.values()))
            rounds.append(Round(*(Circuit.cut(aig, each) for each in moves)))
        return Counterstrategy(tuple(reversed(rounds)))

    def _outside(self, cubes: Sequence[frozenset[int]]) -> int:
        return self.aig.any_(self.aig.all_(sorted(cube)) for cube in cubes)

    def _spoiler(self, move: list[int]) -> dict[int, int] | None:
        solver = Solver(self.aig, self.meter)
        solver.require(*self.aig.substitute([self.fails(self.cubes)], constants(move)))
        return constants(solver.cube(self.game.late)) if solver.solve() else None

    def _expect(self, late: Mapping[int, int]) -> None:
        """From now on, an answer must also survive these late bits."""
        game = self.game
        safe, assumed, *following = self.aig.substitute([game.safe, game.assumed, *game.step.values()], late)
        step = dict(zip(game.state, following, strict=True))
        self._late_choices.append(late)
        self._outcomes.append((assumed, step))
        self._answers.require(safe, when=assumed)
        for cube in self.cubes:
            self._forbid(cube, assumed, step)

    def _forbid(self, cube: frozenset[int], assumed: int, step: Mapping[int, int]) -> None:
        self._answers.add([assumed ^ 1, *(step[lit & ~1] ^ (lit & 1) ^ 1 for lit in sorted(cube))])
