"""A second BDD variable order, which keeps each client of an arbiter or a scheduler together.

Two leaves are neighbours if a small piece of the logic reads both. Leaves with many neighbours, such as
a shared select, go on top. Without them the rest falls into clusters, of which those with the most state
come first.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping

from .game import Game
from .ordering import small_supports, static_order

_PIECE_LEAVES = 6
"""A larger piece of logic joins several clients, and so says nothing of who belongs together."""
_MOST_NEIGHBOURS = 9
"""Of a leaf that belongs to one client."""
_LEAST_AFFINITY = 0.012
"""The mean weight between the leaves of two clusters, below which they stay apart."""

_Weights = dict[int, defaultdict[int, float]]


def clustered_order(game: Game, stored: Mapping[int, int]) -> list[int]:
    """A latch in `stored` counts as the signal that it stores, and is left out."""
    weights: _Weights = {leaf: defaultdict(float) for leaf in static_order(game) if leaf not in stored}
    for piece in dict.fromkeys(_pieces(game, stored)):
        for a, b in ((a, b) for a in piece for b in piece if a != b):
            weights[a][b] += 1 / (len(piece) - 1) ** 2
    order = []
    while weights and len(weights[hub := max(weights, key=lambda x: len(weights[x]))]) > _MOST_NEIGHBOURS:
        order.append(hub)
        for neighbour in weights.pop(hub):
            del weights[neighbour][hub]
    state = set(game.state)
    clusters = sorted(_clusters(weights), key=lambda each: (len(each) == 1, -len(state.intersection(each))))
    return order + [leaf for cluster in clusters for leaf in cluster]


def _pieces(game: Game, stored: Mapping[int, int]) -> Iterator[frozenset[int]]:
    aig, computed = game.aig, [each for each in game.latches if each.lit not in stored]
    roots = [game.safe, game.assumed, *(each.next for each in computed)]
    supports = small_supports(aig, roots, _PIECE_LEAVES, stored)
    for lit, both in supports.items():
        if both and aig.is_gate(lit) and all(supports[each & ~1] != both for each in aig.operands(lit)):
            yield both
    yield from (leaves | {each.lit} for each in computed if (leaves := supports[each.next & ~1]))


def _clusters(weights: _Weights) -> list[list[int]]:
    """By average linkage."""
    members = {leaf: [leaf] for leaf in weights}
    while True:
        links = (
            (weight / (len(members[a]) * len(members[b])), -a, -b)
            for a, row in weights.items()
            for b, weight in row.items()
            if a < b
        )
        affinity, a, b = max(links, default=(0.0, 0, 0))
        if affinity < _LEAST_AFFINITY:
            return list(members.values())
        members[-a] += members.pop(-b)
        for other, weight in weights.pop(-b).items():
            del weights[other][-b]
            if other != -a:
                weights[-a][other] += weight
                weights[other][-a] += weight
