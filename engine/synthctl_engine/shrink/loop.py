"""The game under a controller, on BDDs: which moves are allowed, and which states can be reached."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from functools import cached_property

from ..aig import TRUE
from ..certificate import Region
from ..circuit import Circuit
from ..cost import readable
from ..cudd import Bdd
from ..errors import GaveUp
from ..game import Game
from ..meter import SECOND, Meter
from ..region.reset import with_reset_cycle
from ..relation import with_preferences
from ..symbolic import SymbolicGame, clustered
from .pairs import unreachable_pairs

_SMALL_REGION_NODES = 1000
_WORTH_SIFTING_NODES, _SIFTABLE_NODES = 12_000, 130_000
_REACH_WORK_PER_NODE, _LEAST_REACH_NODES = 300, 200_000
_PLAUSIBLE_GROWTH = 4


class Loop:
    """A game with a reset is played with one more latch, `running`, that no controller may read."""

    def __init__(self, game: Game, region: Region, meter: Meter) -> None:
        self.source, self.meter = game, meter
        self.readable = readable(game)
        self.game, self.running = (game, TRUE) if game.reset is None else with_reset_cycle(game)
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
        self._inside = inside

    @cached_property
    def allowed(self) -> Bdd:
        self._tune_order()
        return with_preferences(self.game, self._moves_into_region())

    def _moves_into_region(self) -> Bdd:
        allowed = self.symbolic.allowed(self.winning)
        if self.game.preferences and self.running != TRUE:
            # A preference may only pick among the moves that suit every cycle, since they look alike.
            allowed = (~self.winning | allowed).forall(self.manager.var(self.running))
        return allowed

    @cached_property
    def allowed_lit(self) -> int:
        """The same as `allowed`, in `aig`."""
        aig, game = self.aig, self.game
        if game.late or game.preferences:
            return self.manager.export(aig, [self.allowed])[0]
        return aig.or_(game.assumed ^ 1, aig.and_(game.safe, *aig.substitute([self._inside], game.step)))

    def _tune_order(self) -> None:
        """The region's order ignores where the controls belong. Sift on growing slices of the relation."""
        symbolic, manager = self.symbolic, self.manager
        if self.winning.size() < _SMALL_REGION_NODES:
            return
        care = self.plausible_states() & self.matters  # Held while sifting, so that it stays small too.
        point = {lit & ~1: lit for lit in (self.winning if care.is_false else care).pick()}
        fixed = [point.get(latch, latch) for latch in sorted(symbolic.computed, key=manager.level)]
        count, sifted = len(fixed), 0
        while count:
            count //= 2
            moves = symbolic.leads_into(self.winning, symbolic.safe & manager.cube(fixed[:count]))
            if moves.size() > _SIFTABLE_NODES:
                return
            if moves.size() > max(_WORTH_SIFTING_NODES, 3 * sifted):
                manager.reorder()
                sifted = moves.size()

    def confined_to(self, states: Bdd) -> Loop:
        """The same game, with only the allowed moves that lead into `states`."""
        twin = copy.copy(self)
        twin.__dict__.pop("allowed_lit", None)
        twin.winning, (twin._inside,) = states, self.manager.export(self.aig, [states])
        twin.allowed = self.allowed & twin._moves_into_region()
        return twin

    def demands(self, states: Bdd) -> tuple[Bdd, Bdd]:
        """Over what a controller reads: the points that matter in `states`, and the moves allowed there."""
        care = states & self.matters
        if self.running == TRUE:
            return care, self.allowed
        hidden = self.manager.var(self.running)
        return care.exists(hidden), (~care | self.allowed).forall(hidden)

    def driving(self, functions: Sequence[Bdd]) -> list[Bdd]:
        """The relation that ties each control to its function, as a conjunction."""
        pairs = zip(self.game.controls, functions, strict=True)
        return clustered(
            sorted((~(self.manager.var(control) ^ function) for control, function in pairs), key=Bdd.size)
        )

    def closure(self, ties: Sequence[Bdd], closed: Bdd, work: int | None = None) -> Bdd:
        """The states that allowed moves with these `ties` reach. If that takes more than `work`, `closed`.

        Those moves never leave `closed`. By default the work grows with the region, as the gain does.
        """
        self.meter.progress("extract", "reachable states")
        work = work or SECOND + _REACH_WORK_PER_NODE * self.winning.size()
        try:
            with self.meter.budget(work), self.manager.room(max(work // 6, _LEAST_REACH_NODES)):
                return self._reachable(ties, closed)
        except GaveUp:
            return closed

    def reached_by(self, controller: Circuit, closed: Bdd, work: int) -> Bdd:
        return self.closure(
            self.driving(self.manager.build(self.aig, controller.build(self.aig))), closed, work
        )

    def closed_states(self) -> Bdd:
        """States that no correct controller leaves."""
        return self.closure([], self.plausible_states())

    def plausible_states(self) -> Bdd:
        """The same, quickly: those of the region with no pair of latch values that is out of reach."""
        return self._plausible[1]

    @property
    def absent_pairs(self) -> list[tuple[int, int]]:
        """The pairs that `plausible_states` leaves out."""
        return self._plausible[0]

    @cached_property
    def _plausible(self) -> tuple[list[tuple[int, int]], Bdd]:
        manager, running = self.manager, self.running
        pairs = unreachable_pairs(self.game, running, self.meter)
        try:
            with manager.room(_PLAUSIBLE_GROWTH * self.winning.size() + _LEAST_REACH_NODES // 4):
                absent = manager.any_(manager.cube(pair) for pair in pairs)
                return pairs, self.winning & ~(absent if running == TRUE else absent & manager.var(running))
        except GaveUp:
            return [], self.winning

    def _reachable(self, ties: Sequence[Bdd], closed: Bdd) -> Bdd:
        symbolic = self.symbolic
        moves = [symbolic.assumed, *ties]
        if len(ties) < len(self.game.controls):
            moves.append(symbolic.safe)
        successors = symbolic.successors(clustered(moves))
        reached = frontier = self.start
        while not (new := successors(frontier) & closed & ~reached).is_false:
            reached |= new
            frontier = min(new.squeeze(reached), new, key=Bdd.size)
        return reached
