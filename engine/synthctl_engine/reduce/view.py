"""A smaller game that stands in for a larger one, and the way back from its solution.

A view may be harder to win than the game behind it, and most rest on a guess. So a lost view says
nothing, and a won one only suggests a solution, which is then proved on the original.
All views of one game share its AIG, so a literal means the same in each.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from ..base.meter import SECOND, Meter
from ..errors import GaveUp
from ..game.certificate import Register, Solution
from ..game.game import Game, Latch, Property
from ..logic.aig import FALSE, TRUE
from ..logic.circuit import Circuit
from ..solvers.sat import Solver

_SOUNDNESS_WORK = 4 * SECOND
"""For showing that a guess is right. One that is harder would be hard to prove in the end, too."""


@dataclass(frozen=True)
class View:
    game: Game
    steps: tuple[str, ...] = ()
    """The names of the reductions that led here."""
    meaning: Mapping[int, int] = field(default_factory=dict)
    """For each new leaf that is not built, the literal that it stands for."""
    lemma: int = TRUE
    """Ties the latches that are gone to those that are left. It joins the invariant."""
    registers: tuple[Register, ...] = ()
    features: tuple[int, ...] = ()
    """Gates that the monitor lacks, and that a controller is likely to need."""
    driven: Mapping[int, int] = field(default_factory=dict)
    """Controls that are settled already, with their functions."""

    def lift(self, solution: Solution, controls: Sequence[int]) -> Solution:
        """`controls` are those of the original game."""
        aig = self.game.aig
        functions = dict(zip(self.game.controls, solution.controller.build(aig, self.meaning), strict=True))
        functions |= self.driven
        (inside,) = solution.invariant.build(aig, self.meaning)
        return Solution(
            Circuit.cut(aig, [functions[control] for control in controls]),
            Circuit.cut(aig, [aig.and_(inside, self.lemma)]),
            self.registers,
        )

    def with_register(self, purpose: str, bits: Sequence[int], following: Sequence[int]) -> View:
        game = self.game
        latches = (*game.latches, *(Latch(*pair, None) for pair in zip(bits, following, strict=True)))
        register = Register(purpose, tuple(bits), Circuit.cut(game.aig, following))
        extended = replace(
            game, latches=latches, swept=game.swept | {*bits}, words=(*game.words, tuple(bits))
        )
        return replace(self, game=extended, registers=(*self.registers, register))

    def narrowed(self, step: str, game: Game, lemma: int) -> View:
        return replace(self, game=game, steps=(*self.steps, step), lemma=game.aig.and_(self.lemma, lemma))


def replaced(game: Game, values: Mapping[int, int], guarantee: int = TRUE) -> Game:
    """With some leaves gone, `values` read in their place, and one more guarantee."""
    aig, kept = game.aig, [latch for latch in game.latches if latch.lit not in values]
    roots = [aig.and_(game.safe, guarantee), game.assumed, *(latch.next for latch in kept)]
    safe, assumed, *following = aig.substitute(roots, values)
    inputs, controls, late = (_except(each, values) for each in (game.inputs, game.controls, game.late))
    return replace(
        game,
        inputs=inputs,
        controls=controls,
        late=late,
        latches=tuple(replace(latch, next=lit) for latch, lit in zip(kept, following, strict=True)),
        guarantees=(Property("safe", safe),),
        assumptions=(Property("assumed", assumed),),
        words=tuple(rest for word in game.words if len(rest := _except(word, values)) > 1),
        ghosts=game.ghosts.difference(values),
        moore=game.moore.difference(values),
    )


def _except(leaves: Iterable[int], gone: Mapping[int, int]) -> tuple[int, ...]:
    return tuple(leaf for leaf in leaves if leaf not in gone)


def stands_in(narrow: Game, wide: Game, lemma: int, meter: Meter) -> bool:
    """Whether each safe step of `narrow` is one of `wide` that keeps `lemma`, which a reset sets up."""
    aig, step = wide.aig, wide.step
    parts = aig.substitute(aig.conjuncts(lemma), step)
    differs = aig.any_(aig.xor(latch.next, step[latch.lit]) for latch in narrow.latches)
    solver = Solver(aig, meter)
    solver.require(wide.assumed)
    try:
        with meter.budget(_SOUNDNESS_WORK):
            if any(solver.solve([wide.reset or FALSE, part ^ 1]) for part in parts):
                return False
            solver.require(lemma)
            if solver.solve([narrow.assumed ^ 1]):
                return False
            solver.require(narrow.safe)
            return not any(
                solver.solve([fault]) for fault in (wide.safe ^ 1, differs, *(x ^ 1 for x in parts))
            )
    except GaveUp:
        return False
