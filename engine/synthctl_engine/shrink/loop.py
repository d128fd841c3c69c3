"""The game under a controller, on BDDs: which moves are allowed, and which states can be reached."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from functools import cached_property

from ..aig import TRUE
from ..certificate import Pairs, Region
from ..circuit import Circuit
from ..cost import readable
from ..cudd import Bdd, simplified
from ..errors import GaveUp
from ..game import Game
from ..meter import SECOND, Meter
from ..region.pairs import unreachable_pairs, without_pairs
from ..region.reset import running_flag, with_reset_cycle
from ..relation import with_preferences
from ..symbolic import SymbolicGame, clustered

_SMALL_REGION_NODES = 1000
_REACH_WORK_PER_NODE, _LEAST_REACH_NODES = 300, 200_000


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
        self._inside, self._absent = inside, region.absent

    @cached_property
    def allowed(self) -> Bdd:
        """Right in the plausible states."""
        return with_preferences(self.game, self._moves_into_region())

    def _moves_into_region(self) -> Bdd:
        if not self.game.preferences and self.winning.size() > _SMALL_REGION_NODES:
            care = self.plausible_states() & self.matters
            self.symbolic.tidy()  # With `care` live, which the region's order knows nothing of.
            return self.symbolic.allowed(simplified(self.winning, self._without_pairs), care)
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

    def confined_to(self, states: Bdd) -> Loop:
        """The same game, with only the allowed moves that lead into `states`."""
        twin = copy.copy(self)
        twin.__dict__.pop("allowed_lit", None)
        twin.winning, (twin._inside,) = states, self.manager.export(self.aig, [states])
        twin.allowed = self.allowed & twin._moves_into_region()
        return twin

    def demands(self, states: Bdd) -> tuple[Bdd, Bdd]:
        """Over what a controller reads: the points that matter in `states`, and the moves allowed there."""
        return self._as_read(states & self.matters, self.allowed)

    def safe_moves(self, states: Bdd) -> tuple[Bdd, Bdd]:
        """The like, but far smaller: every move that is safe for this one cycle."""
        return self._as_read(states & self.matters, self.symbolic.allowed(self.manager.true))

    def _as_read(self, care: Bdd, moves: Bdd) -> tuple[Bdd, Bdd]:
        if self.running == TRUE:
            return care, moves
        hidden = self.manager.var(self.running)
        return care.exists(hidden), (~care | moves).forall(hidden)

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
        return self.winning & self._without_pairs

    @property
    def absent_pairs(self) -> Pairs:
        """Those that no state of the source game's safe play has."""
        return self._pairs if running_flag(self.game) == self.running else ()

    @cached_property
    def _pairs(self) -> Pairs:
        return unreachable_pairs(self.game, self.meter) if self._absent is None else self._absent

    @cached_property
    def _without_pairs(self) -> Bdd:
        try:
            return without_pairs(self.game, self._pairs, self.manager)
        except GaveUp:
            return self.manager.true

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
