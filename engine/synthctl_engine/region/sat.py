"""The winning region by incremental SAT learning.

One solver proposes a state of the candidate region and inputs that escape from it. A second looks
for controls that answer them. If there are none, the failure is shrunk to a cube of losing states,
which leaves the region. If there are, the first solver gets a copy of the logic with those controls
fixed, and never again proposes what they answer: a lazy universal expansion. When no state has been
lost for long, the copy gets a whole learned controller in place of constants.
"""

from __future__ import annotations

from collections.abc import Mapping

from ..base.meter import SECOND, Meter
from ..errors import GaveUp
from ..extract import extraction_method
from ..game.certificate import Counterstrategy, Region
from ..game.game import Game
from ..logic.aig import constants
from ..logic.circuit import Circuit
from ..solvers.sat import Solver
from ..strategy.permissive import build_strategy
from .candidate import Candidate
from .generalize import Generalizer

_ANSWERS_BEFORE_CONTROLLER = 48
"""This many answers in a row with no state lost suggest a datapath."""


def solve(game: Game, meter: Meter) -> Region | Counterstrategy:
    # Leaving out unreachable states is quicker, but the cubes then make no counterstrategy.
    if not game.late and (region := learn_region(game, meter)):
        return region
    learner = _Learner(game, meter, widen=False)
    return learner.region() if learner.wins() else learner.candidate.counterstrategy()


def learn_region(game: Game, meter: Meter) -> Region | None:
    """The region, or None, with no evidence, if the game is lost."""
    learner = _Learner(game, meter, widen=not game.late)
    return learner.region() if learner.wins() else None


class _Learner:
    def __init__(self, game: Game, meter: Meter, widen: bool) -> None:
        self.game, self.meter = game, meter
        self.candidate = Candidate(game, meter)
        self.aig = self.candidate.aig
        self.generalizer = Generalizer(self.candidate) if widen else None
        self.initial = set(game.initial_cube)
        self.began = meter.work
        self.next_controller_at = 0

    def region(self) -> Region:
        return Region(Circuit.cut(self.aig, [self.candidate.inside()]))

    def wins(self) -> bool:
        """Passes over a frozen target, until one finds no escape from it."""
        while True:
            known = len(self.candidate.history)
            if not self._one_pass():
                return False
            if len(self.candidate.history) == known:
                return True

    def _one_pass(self) -> bool:
        game, candidate = self.game, self.candidate
        escapes, fails = Solver(self.aig, self.meter), candidate.fails(candidate.cubes)
        escapes.require(candidate.inside())
        escapes.require(fails)
        known, answered = len(candidate.history), 0
        while escapes.solve():
            state, inputs = escapes.cube(game.state), escapes.cube(game.inputs)
            if (controls := candidate.answer(state, inputs)) is not None:
                self._copy(escapes, fails, constants(controls))
                answered += 1
                if answered >= _ANSWERS_BEFORE_CONTROLLER and self.meter.work >= self.next_controller_at:
                    if len(candidate.history) > known:
                        return True
                    self._try_controller(escapes, fails)
                continue
            cube, answered = candidate.losing_part(state, inputs), 0
            if self.initial.isdisjoint(lit ^ 1 for lit in cube):
                candidate.exclude(cube, inputs)
                return False
            if self.generalizer:
                cube = self.generalizer.widened(cube, inputs)
            candidate.exclude(cube, inputs)
            escapes.add([lit ^ 1 for lit in cube])
        return True

    def _copy(self, escapes: Solver, fails: int, controls: Mapping[int, int]) -> None:
        self.meter.spend(len(self.game.aig) + 8 * len(self.candidate.cubes))
        fresh = {lit: self.aig.leaf() for lit in self.game.late}
        escapes.require(*self.aig.substitute([fails], {**controls, **fresh}))

    def _try_controller(self, escapes: Solver, fails: int) -> None:
        """On a datapath there is an answer for every input, and only a circuit covers them all."""
        work = self.meter.work - self.began + SECOND + 2000 * len(self.game.aig)
        self.next_controller_at = self.meter.work + 4 * work
        try:
            with self.meter.budget(work):
                strategy = build_strategy(self.game, self.region(), self.meter)
                controller = extraction_method("sl")(strategy, self.meter)
        except GaveUp:
            return
        self._copy(escapes, fails, dict(zip(self.game.controls, controller.build(self.aig), strict=True)))
