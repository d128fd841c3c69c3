"""The most permissive winning strategy as BDDs, and the states that play can reach under it."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from functools import cached_property

from ..base import tuning
from ..base.meter import SECOND, Meter
from ..errors import GaveUp
from ..game.certificate import Mutexes, Region
from ..game.cost import readable
from ..game.game import Game
from ..logic.aig import TRUE, Aig
from ..logic.circuit import Circuit
from ..reduce.reset import running_flag, with_reset_cycle
from ..solvers.cudd import Bdd, simplified
from ..symbolic.mutexes import bound_by_mutexes, find_mutexes
from ..symbolic.transitions import SymbolicGame, clustered
from .permissive import with_preferences
from .simplify import sifted

_REACH_WORK_PER_NODE, _LEAST_REACH_NODES = 300, 200_000
"""Reachability's work for each node of the region, as its gain grows with that; and its least room."""
_SPLIT_SHARE = 0.8
"""Of a set's BDD nodes. Where its larger part keeps more, the proof of the parts is the slower."""


class SymbolicStrategy:
    """A game with a reset is played with one more latch, `running`, that no controller may read."""

    def __init__(self, game: Game, region: Region, meter: Meter) -> None:
        self.source, self.meter = game, meter
        self.readable = readable(game)
        self.game, self.running = with_reset_cycle(game)
        self.aig = aig = self.game.aig.copy()
        self.symbolic = symbolic = SymbolicGame(self.game, meter, region.order)
        self.manager = manager = symbolic.manager
        inside = aig.or_(self.running ^ 1, *region.inside.build(aig))
        (self.winning,) = manager.build(aig, [inside])
        self.start = manager.cube(self.game.initial_cube)
        self.matters = (
            manager.true if game.preferences else symbolic.assumed.exists(symbolic.controls & symbolic.late)
        )
        """The states and inputs that need an answer."""
        self._inside, self._known_mutexes = inside, region.mutexes

    @cached_property
    def allowed(self) -> Bdd:
        """The moves that are safe and stay in the winning region, narrowed by the preferences.

        Exact inside the reach bound, arbitrary outside it.
        """
        return with_preferences(self.game, self._moves_into_region())

    @cached_property
    def safe(self) -> Bdd:
        """The moves that break no guarantee in this cycle. The region is ignored, so the BDD is small."""
        return self.symbolic.allowed(self.manager.true)

    def _moves_into_region(self) -> Bdd:
        if not self.game.preferences and self.winning.size() > tuning.LARGE_REGION_NODES:
            care = self.bounded_region() & self.matters
            self.symbolic.tidy()  # With `care` live, which the region's order knows nothing of.
            return self.symbolic.allowed(simplified(self.winning, self._reach_bound), care)
        allowed = self.symbolic.allowed(self.winning)
        if self.game.preferences and self.running != TRUE:
            # A preference may only pick among the moves that suit every cycle, since they look alike.
            allowed = (~self.winning | allowed).forall(self.manager.var(self.running))
        return allowed

    @cached_property
    def allowed_lit(self) -> int:
        """The allowed moves, as a literal of `aig`."""
        aig, game = self.aig, self.game
        if game.late or game.preferences:
            return self.manager.export(aig, [self.allowed])[0]
        return aig.or_(game.assumed ^ 1, aig.and_(game.safe, *aig.substitute([self._inside], game.step)))

    def confined_to(self, states: Bdd) -> SymbolicStrategy:
        """The same game, with only the allowed moves that lead into `states`."""
        twin = copy.copy(self)
        twin.__dict__.pop("allowed_lit", None)
        twin.winning, (twin._inside,) = states, self.manager.export(self.aig, [states])
        twin.allowed = self.allowed & twin._moves_into_region()
        return twin

    def demands(self, states: Bdd) -> tuple[Bdd, Bdd]:
        """Return the care set within `states` and the moves allowed there, over what a controller reads."""
        care, allowed = self.as_read(states, self.allowed)
        return care, allowed

    def as_read(self, states: Bdd, *moves: Bdd) -> list[Bdd]:
        """The care set within `states`, and then each of `moves` there, over what a controller reads."""
        care = states & self.matters
        if self.running == TRUE:
            return [care, *moves]
        hidden = self.manager.var(self.running)
        return [care.exists(hidden), *((~care | each).forall(hidden) for each in moves)]

    def driving(self, functions: Sequence[Bdd]) -> list[Bdd]:
        """The definitions `control <-> function`, as the parts of a conjunction."""
        pairs = zip(self.game.controls, functions, strict=True)
        return clustered(
            sorted((~(self.manager.var(control) ^ function) for control, function in pairs), key=Bdd.size)
        )

    def closure(
        self, definitions: Sequence[Bdd], closed: Bdd, work: int | None = None, free: Sequence[int] = ()
    ) -> Bdd:
        """The states that allowed moves reach under `definitions`, or `closed` if that exceeds `work`.

        Those moves never leave `closed`. By default the work grows with the region, as the gain does.
        Computed latches that are `free` may take any value at each step.
        """
        self.meter.progress("extract", "reachable states")
        work = work or SECOND + _REACH_WORK_PER_NODE * self.winning.size()
        try:
            with self.meter.budget(work), self.manager.room(max(work // 6, _LEAST_REACH_NODES)):
                return self._reachable(definitions, closed, free)
        except GaveUp:
            return closed

    def reached_by(self, controller: Circuit, closed: Bdd, work: int) -> Bdd:
        return self.closure(
            self.driving(self.manager.build(self.aig, controller.build(self.aig))), closed, work
        )

    def closed_states(self) -> Bdd:
        """States that no correct controller leaves."""
        return self.closure([], self.bounded_region())

    def after_safe_moves(self) -> Bdd:
        """Closed like `closed_states`, but quick to find: only latches that store a move are followed."""
        free = [latch for latch in self.symbolic.computed if latch != self.running]
        return self.closure([], self.bounded_region(), free=free)

    def bounded_region(self) -> Bdd:
        """The winning states that respect every mutex: closed like `closed_states`, larger, but cheap."""
        return self.winning & self._reach_bound

    @property
    def mutexes(self) -> Mutexes:
        """Pairs of latch literals that are never both true in safe play, the reset cycle aside.

        Some may be missing.
        """
        return self._mutexes if running_flag(self.game) == self.running else ()

    def compact_parts(self, states: Bdd, aig: Aig) -> list[int]:
        """Small circuits whose conjunction agrees with `states` wherever `mutexes` hold, after any reset.

        They say what the stored moves can be, and the rest given that. A SAT solver pairs a BDD's nodes
        with those of its next state, so two small ones are quicker than one.
        """
        states = self._after_reset(states)
        stored = states.exists(self.manager.cube(self.symbolic.computed))
        whole, care = simplified(states, self._known), self._known & stored
        rest = min(simplified(states, care), (states & care).squeeze(states | ~care), key=Bdd.size)
        is_worth_it = rest.size() <= _SPLIT_SHARE * whole.size()
        parts = [simplified(stored, self._known), rest] if is_worth_it else [whole]
        return [sifted(part, aig) for part in parts]

    def _after_reset(self, states: Bdd) -> Bdd:
        return states if self.running == TRUE else states.cofactor(self.manager.var(self.running))

    @property
    def _known(self) -> Bdd:
        return self._after_reset(self._reach_bound) if self.mutexes else self.manager.true

    @cached_property
    def _mutexes(self) -> Mutexes:
        return find_mutexes(self.game, self.meter) if self._known_mutexes is None else self._known_mutexes

    @cached_property
    def _reach_bound(self) -> Bdd:
        try:
            return bound_by_mutexes(self.game, self._mutexes, self.manager)
        except GaveUp:
            return self.manager.true

    def _reachable(self, definitions: Sequence[Bdd], closed: Bdd, free: Sequence[int]) -> Bdd:
        symbolic = self.symbolic
        moves = [symbolic.assumed, *definitions]
        if len(definitions) < len(self.game.controls):
            moves.append(symbolic.safe)
        successors = symbolic.successors(clustered(moves), free)
        reached, bound = (x.exists(self.manager.cube(free)) if free else x for x in (self.start, closed))
        frontier = reached
        while not (new := successors(frontier) & bound & ~reached).is_false:
            reached |= new
            frontier = min(new.squeeze(reached), new, key=Bdd.size)
        return reached & closed if free else reached
