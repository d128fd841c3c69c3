"""The game under a controller, on BDDs: which moves are allowed, and which states can be reached."""

from __future__ import annotations

import random
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations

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
from .samples import Samples

_SMALL_REGION_NODES = 1000
_WORTH_SIFTING_NODES, _SIFTABLE_NODES = 12_000, 130_000
_REACH_WORK_PER_NODE, _LEAST_REACH_NODES = 4000, 200_000
_PAIR_SAMPLES, _MOST_PAIRS = 3000, 2000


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
        point = {lit & ~1: lit for lit in self.winning.pick()}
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

    def closure(self, controller: Circuit | None, closed: Bdd, work: int) -> Bdd:
        """The reachable states or, if those take more than `work`, `closed`, which includes them."""
        self.meter.progress("extract", "reachable states")
        try:
            with self.meter.budget(work), self.manager.room(max(work // 6, _LEAST_REACH_NODES)):
                return self.reachable(controller)
        except GaveUp:
            return closed

    def closed_states(self) -> Bdd:
        """States that no correct controller leaves. The larger the region, the more it pays to find few."""
        return self.closure(None, self.winning, SECOND + _REACH_WORK_PER_NODE * self.winning.size())

    def pairwise(self, states: Bdd) -> Bdd:
        """What `states` says about single latches and pairs: most of its use, at a fraction of its size."""
        samples = Samples(self.game.state, random.Random(0)).draw(states, _PAIR_SAMPLES)
        lits = [lit ^ flip for lit in self.game.state for flip in (0, 1)]
        unseen = [
            pair for pair in combinations(lits, 2) if pair[0] ^ pair[1] != 1 and not samples.within(pair)
        ]
        cubes = map(self.manager.cube, unseen[:_MOST_PAIRS])
        return ~self.manager.any_(cube for cube in cubes if not cube.meets(states))
