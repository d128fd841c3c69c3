"""A game's logic as BDDs, with the steps backwards and forwards through it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from .cudd import Bdd, Manager
from .game import Game
from .meter import Meter
from .ordering import static_order

_CLUSTER_NODES = 1000


class SymbolicGame:
    def __init__(self, game: Game, meter: Meter, order: Sequence[int] = ()) -> None:
        self.game = game
        self.manager = manager = Manager(meter, [*order, *static_order(game)])
        self.safe, self.assumed, *following = manager.build(
            game.aig, [game.safe, game.assumed, *game.step.values()]
        )
        self.step = dict(zip(game.state, following, strict=True))
        self.inputs, self.controls, self.late = map(manager.cube, (game.inputs, game.controls, game.late))
        self._twins: dict[int, int] = {}

    def allowed(self, target: Bdd) -> Bdd:
        """The states, inputs and controls that are safe and lead into `target`, whatever comes late."""
        return (~self.assumed | (self.safe & target.compose(self.step))).forall(self.late)

    def answerable(self, target: Bdd) -> Bdd:
        """The states and inputs for which some controls are allowed."""
        if self.game.late:
            return self.allowed(target).exists(self.controls)
        stays = target.compose(self.step)
        return self.safe.and_exists(stays, self.controls) | (~self.assumed).exists(self.controls)

    def controllable(self, target: Bdd) -> Bdd:
        return self.answerable(target).forall(self.inputs)

    def twin(self, latch: int) -> int:
        """A variable for the latch's next value."""
        if latch not in self._twins:
            self._twins[latch] = -2 - latch
            self.manager.index(-2 - latch, below=latch)
        return self._twins[latch]


class Image:
    """The successors of a set of states and moves, through a relation kept in small parts."""

    def __init__(self, symbolic: SymbolicGame, step: Mapping[int, Bdd]) -> None:
        manager, game = symbolic.manager, symbolic.game
        self._rename = {symbolic.twin(latch): manager.var(latch) for latch in step}
        parts = [~(manager.var(symbolic.twin(latch)) ^ function) for latch, function in step.items()]
        present = {*game.state, *game.inputs, *game.controls, *game.late}
        clusters = _clustered(_scheduled(parts, present))
        self._stages: list[tuple[Bdd, Bdd]] = []
        for cluster in reversed(clusters):
            last_used = present.intersection(cluster.support())
            present -= last_used
            self._stages.insert(0, (cluster, manager.cube(sorted(last_used))))
        self._unused = manager.cube(sorted(present))

    def of(self, moves: Bdd) -> Bdd:
        product = moves.exists(self._unused)
        for cluster, last_used in self._stages:
            product = product.and_exists(cluster, last_used)
        return product.compose(self._rename)


def _scheduled(parts: list[Bdd], present: set[int]) -> list[Bdd]:
    """Greedily, the part that brings variables closest to their last use goes next."""
    supports = {index: present.intersection(part.support()) for index, part in enumerate(parts)}
    uses = {leaf: sum(leaf in support for support in supports.values()) for leaf in present}
    ordered = []
    while supports:
        best = max(supports, key=lambda index: sum(1 / uses[leaf] ** 2 for leaf in sorted(supports[index])))
        for leaf in supports.pop(best):
            uses[leaf] -= 1
        ordered.append(parts[best])
    return ordered


def _clustered(parts: list[Bdd]) -> list[Bdd]:
    clusters: list[Bdd] = []
    for part in parts:
        if (
            clusters
            and clusters[-1].size() < _CLUSTER_NODES
            and (both := clusters[-1] & part).size() < _CLUSTER_NODES
        ):
            clusters[-1] = both
        else:
            clusters.append(part)
    return clusters
