"""Inductive generalization: widens a cube of losing states with states that play never reaches.

A state may leave the region if it is lost, or if it is not initial and no safe move from the rest of
the region leads to it. When a wider cube fails that test, it is widened further to take in the
predecessor that spoiled it, which finds the few bits that matter in a long counter.
"""

from __future__ import annotations

from ..solvers.sat import Solver
from .candidate import Candidate

_JOINS_PER_CUBE = 200
"""SAT calls that take in a predecessor, which bounds the cost of one cube."""


class Generalizer:
    """For a game with no late bits. Its solver holds a move into the region, then a move that stays there."""

    def __init__(self, candidate: Candidate) -> None:
        self._candidate = candidate
        game, aig = candidate.game, candidate.aig
        self._initial = set(game.initial_cube)
        before = {lit: aig.leaf() for lit in (*game.state, *game.inputs, *game.controls)}
        self._before = {lit ^ flip: before[lit] ^ flip for lit in game.state for flip in (0, 1)}
        self._after = {lit ^ flip: after ^ flip for lit, after in game.step.items() for flip in (0, 1)}
        legal, *following = aig.substitute([aig.and_(game.safe, game.assumed), *game.step.values()], before)
        self._solver = Solver(aig, candidate.meter)
        self._solver.require(legal)
        self._solver.require(game.safe, when=game.assumed)
        self._solver.encode(before.values())
        for latch, arrival in zip(game.state, following, strict=True):
            self._solver.add([latch ^ 1, arrival])
            self._solver.add([latch, arrival ^ 1])
        self._known = self._joins = 0

    def widened(self, cube: list[int], inputs: list[int]) -> list[int]:
        self._catch_up()
        needed: set[int] = set()
        self._joins = _JOINS_PER_CUBE
        for dropped in cube[::-1]:
            if dropped in cube:
                wider = self._closed_part([lit for lit in cube if lit != dropped], inputs, needed)
                if wider is None:
                    needed.add(dropped)
                else:
                    cube = wider
        return cube

    def _closed_part(self, cube: list[int], inputs: list[int], needed: set[int]) -> list[int] | None:
        solver, aig = self._solver, self._candidate.aig
        while not self._initial.isdisjoint(lit ^ 1 for lit in cube):
            active = aig.leaf()
            solver.add([active ^ 1, *(self._before[lit] ^ 1 for lit in cube)])
            spoiled = solver.solve([active, *inputs, *cube])
            joined = [lit for lit in cube if spoiled and solver.value(self._before[lit])]
            solver.add([active ^ 1])
            if not spoiled:
                return cube
            self._joins -= 1
            if self._joins < 0 or not needed.issubset(joined):
                break
            cube = joined
        return None

    def _catch_up(self) -> None:
        solver, game = self._solver, self._candidate.game
        for known, _ in self._candidate.history[self._known :]:
            lits = sorted(known)
            solver.add([self._before[lit] ^ 1 for lit in lits])
            solver.add([lit ^ 1 for lit in lits])
            solver.add([game.assumed ^ 1, *(self._after[lit] ^ 1 for lit in lits)])
        self._known = len(self._candidate.history)
