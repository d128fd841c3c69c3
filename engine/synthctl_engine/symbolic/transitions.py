"""A game's logic as BDDs, with the steps backwards and forwards through it.

A latch that merely stores an input or a control needs only renaming. Where such latches are the
rule, the others get a twin variable for their next value, and a step is a product with a relation
kept in small parts. Where they are not, a step backwards composes the next-state functions.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property

from ..base.meter import Meter
from ..game.clustering import clustered_order
from ..game.game import Game
from ..game.ordering import static_order
from ..solvers.cudd import Bdd, Manager, simplified

_CLUSTER_NODES = 1000
"""The size of a part of the transition relation: fewer products, yet early quantification."""


def _twin(latch: int) -> int:
    return -2 - latch


class SymbolicGame:
    """For a game with no reset. A given `order` is kept; otherwise it is guessed, and improved."""

    def __init__(
        self, game: Game, meter: Meter, order: Sequence[int] = (), by_clusters: bool = False
    ) -> None:
        self.game = game
        self._stored = _stored_moves(game)
        self.computed = [lit for lit in game.state if lit not in self._stored]
        self._relational = mostly_stores_moves(game)
        self.manager = manager = self._ordered_manager(meter, order, by_clusters)
        self.assumed, safe = manager.build(game.aig, [game.assumed, game.safe])
        self.safe = simplified(safe, self.assumed)
        """Right wherever the assumptions hold."""
        del safe
        going_on = self.safe & self.assumed
        following = manager.build(game.aig, [game.step[lit] for lit in self.computed])
        self._step = {lit: manager.var(move) for lit, move in self._stored.items()}
        for lit, function in zip(self.computed, following, strict=True):
            self._step[lit] = simplified(function, going_on)
        self.inputs, self.controls, self.late = map(manager.cube, (game.inputs, game.controls, game.late))
        self._excused = (~self.assumed).exists(self.controls)

    def _ordered_manager(self, meter: Meter, given: Sequence[int], by_clusters: bool) -> Manager:
        order = clustered_order(self.game, self._stored) if by_clusters else static_order(self.game)
        pairs = [(move & ~1, latch) for latch, move in self._stored.items()]
        if self._relational:
            pairs += [(latch, _twin(latch)) for latch in self.computed]
            order = order if by_clusters else self._computed_first(order)
        pair_of = {leaf: pair for pair in pairs for leaf in pair}
        manager = Manager(meter, [each for leaf in (*given, *order) for each in pair_of.get(leaf, [leaf])])
        for upper, _ in pairs:
            manager.pair(upper)
        if given:
            manager.settle()
        return manager

    def _computed_first(self, order: list[int]) -> list[int]:
        computed = set(self.computed)
        return sorted(order, key=lambda leaf: leaf not in computed)

    def tidy(self) -> None:
        """Sift for the sets that are live. Composing needs an order that suits its own far larger BDDs."""
        if self._relational:
            self.manager.reorder()

    def order(self) -> tuple[int, ...]:
        return tuple(leaf for leaf in self.manager.order() if leaf > 0)

    def leads_into(self, target: Bdd, within: Bdd | None = None) -> Bdd:
        """The moves whose next state is in `target`. Right only on safe moves that keep the assumptions."""
        if self._relational:
            return self._backwards.of(target.compose(self._to_next), within)
        if within is None:
            return target.compose_watchfully(self._step, self.game.aig)
        return within & target.compose(
            {latch: simplified(function, within) for latch, function in self._step.items()}
        )

    def allowed(self, target: Bdd, care: Bdd | None = None) -> Bdd:
        """The states, inputs and controls that are safe and lead into `target`, whatever comes late.

        Given `care`, over states and inputs, it is right only there.
        """
        assumed, safe, stays = self.assumed, self.safe, self.leads_into(target)
        if care is not None:
            assumed, safe, stays = (simplified(each, care) for each in (assumed, safe, stays))
        return (~assumed | (safe & stays)).forall(self.late)

    def controllable(self, target: Bdd) -> Bdd:
        """The states in which every input has an allowed answer."""
        if self.game.late:
            return self.allowed(target).exists(self.controls).forall(self.inputs)
        if self._relational:
            answered = self._answering.of(target.compose(self._to_next))
        else:
            answered = self.safe.and_exists(self.leads_into(target), self.controls)
        return ~(~answered).and_exists(~self._excused, self.inputs)

    def successors(self, moves: Sequence[Bdd], free: Collection[int] = ()) -> Callable[[Bdd], Bdd]:
        """From states to their next states under the conjunction of `moves`.

        Those moves must be safe and keep the assumptions. Computed latches that are `free` take any value.
        """
        parts = self._relation([x for x in self.computed if x not in free]) if free else self._parts
        product = _Product(self.manager, [*moves, *parts], [*self.game.state, *self._unstored])
        return lambda states: product.of(states).compose(self._from_next)

    def monolithic_successors(self, moves: Sequence[Bdd]) -> Callable[[Bdd], Bdd]:
        """The same by one relation over states alone, which is dear to build but quick at every step."""
        relation = _Product(self.manager, [*moves, *self._parts], self._unstored).of(self.manager.true)
        state = self.manager.cube(self.game.state)
        return lambda states: states.and_exists(relation, state).compose(self._from_next)

    @property
    def _unstored(self) -> set[int]:
        game = self.game
        return {*game.inputs, *game.controls, *game.late} - {move & ~1 for move in self._stored.values()}

    @cached_property
    def _parts(self) -> list[Bdd]:
        return self._relation(self.computed)

    def _relation(self, latches: Iterable[int]) -> list[Bdd]:
        manager = self.manager
        for latch in self.computed:
            manager.index(_twin(latch), below=latch)
        in_order = sorted(latches, key=manager.level)
        return clustered([~(manager.var(_twin(latch)) ^ self._step[latch]) for latch in in_order])

    @cached_property
    def _to_next(self) -> dict[int, Bdd]:
        return self._step | {latch: self.manager.var(_twin(latch)) for latch in self.computed}

    @cached_property
    def _from_next(self) -> dict[int, Bdd]:
        renamed = {move & ~1: self.manager.var(latch ^ (move & 1)) for latch, move in self._stored.items()}
        return renamed | {_twin(latch): self.manager.var(latch) for latch in self.computed}

    @cached_property
    def _backwards(self) -> _Product:
        return _Product(self.manager, self._parts, map(_twin, self.computed))

    @cached_property
    def _answering(self) -> _Product:
        return _Product(
            self.manager, [*self._parts, self.safe], [*map(_twin, self.computed), *self.game.controls]
        )


class _Product:
    """Conjoins parts in turn, quantifying each variable as soon as no later part reads it."""

    def __init__(self, manager: Manager, parts: Sequence[Bdd], quantified: Iterable[int]) -> None:
        waiting = set(quantified)
        self._stages: list[tuple[Bdd, Bdd]] = []
        for part in reversed(parts):
            last_read = waiting.intersection(part.support())
            waiting -= last_read
            self._stages.insert(0, (part, manager.cube(sorted(last_read))))
        self._unread = manager.cube(sorted(waiting))

    def of(self, first: Bdd, second: Bdd | None = None) -> Bdd:
        product = first.exists(self._unread) if second is None else first.and_exists(second, self._unread)
        for part, last_read in self._stages:
            product = product.and_exists(part, last_read)
        return product


def mostly_stores_moves(game: Game) -> bool:
    """As in a protocol, whose rules relate each cycle's signals to those of the last."""
    return len(game.state) <= 3 * len(_stored_moves(game))


def _stored_moves(game: Game) -> dict[int, int]:
    """For each input, control or late bit that a latch stores, the first such latch and what it stores."""
    free, stored = {*game.inputs, *game.controls, *game.late}, {}
    for latch in game.latches:
        if latch.next & ~1 in free:
            free.remove(latch.next & ~1)
            stored[latch.lit] = latch.next
    return stored


def clustered(parts: list[Bdd]) -> list[Bdd]:
    """The same conjunction in fewer parts, none of them large unless it was before."""
    clusters: list[Bdd] = []
    for part in parts:
        small = clusters and clusters[-1].size() + part.size() < _CLUSTER_NODES
        if small and (both := clusters[-1] & part).size() < _CLUSTER_NODES:
            clusters[-1] = both
        else:
            clusters.append(part)
    return clusters
