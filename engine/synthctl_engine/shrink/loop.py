"""The game under a controller, on BDDs: which moves are allowed, and which states can be reached."""

from __future__ import annotations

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

_SMALL_REGION_NODES = 1000
_SIFTABLE_NODES = 100_000


class Loop:
    """A game with a reset is played with one more latch, `running`, that no controller may read."""

    def __init__(self, game: Game, region: Region, meter: Meter) -> None:
        self.source, self.meter = game, meter
        self.readable = readable(game)
        self.game, self.running = (game, TRUE) if game.reset is None else with_reset_cycle(game)
        self.aig = aig = self.game.aig.copy()
        self.symbolic = symbolic = SymbolicGame(self.game, meter, region.order)
        self.manager = manager = symbolic.manager
        if region.order:
            manager.settle()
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
        allowed = self.symbolic.allowed(self.winning)
        if self.game.preferences and self.running != TRUE:
            # A preference may only pick among the moves that suit every cycle, since they look alike.
            allowed = (~self.winning | allowed).forall(self.manager.var(self.running))
        return with_preferences(self.game, allowed)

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
        fixed = sorted(self.winning.pick(), key=lambda lit: manager.level(lit & ~1))
        fixed = [lit for lit in fixed if lit & ~1 in symbolic.computed]
        for count in (len(fixed), len(fixed) // 3, 0):
            moves = symbolic.leads_into(self.winning, symbolic.safe & manager.cube(fixed[:count]))
            if moves.size() > _SIFTABLE_NODES:
                return
            manager.reorder()

    def demands(self, states: Bdd) -> tuple[Bdd, Bdd]:
        """Over what a controller reads: the points that matter in `states`, and the controls allowed there."""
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

    def reachable(self, controller: Circuit | None = None) -> Bdd:
        """The states that a correct controller reaches; with none given, those that any could."""
        symbolic = self.symbolic
        if controller is None:
            successors = symbolic.successors([symbolic.safe & symbolic.assumed])
        else:
            functions = self.manager.build(self.aig, controller.build(self.aig))
            successors = symbolic.successors([symbolic.assumed, *self.driving(functions)])
        reached = frontier = self.start
        while not (new := successors(frontier) & self.winning & ~reached).is_false:
            reached |= new
            frontier = min(new.squeeze(reached), new, key=Bdd.size)
        return reached

    def closure(self, controller: Circuit, closed: Bdd) -> Bdd:
        """The states that the controller reaches, or if that takes long, `closed`, which it keeps."""
        try:
            with self.meter.budget(2 * SECOND + self.meter.work):
                return self.reachable(controller)
        except GaveUp:
            return closed
