"""Replaces a large state that forgets quickly by a record of the last few cycles.

A table that says, for each register of a processor, which stage holds its newest value is a function
of the last few instructions. Those take fewer flip-flops: they are the tags of a conventional design.
The table stays in the game as ghost state, and the controller gets comparators on the record instead.
"""

from __future__ import annotations

import random
from dataclasses import replace

from ..base.meter import Meter
from ..game.game import Game, Property
from ..logic import words
from ..logic.aig import FALSE, constants
from ..logic.circuit import Circuit
from .view import View, stands_in

_MOST_CYCLES = 6
"""Of the record. A controller's comparators grow with it."""
_PATTERNS = 4096
"""Random plays, from two starts each, that must come to agree."""


def with_history(view: View, meter: Meter) -> View | None:
    game, aig, step = view.game, view.game.aig, view.game.step
    if game.reset is None:
        return None
    running = constants(lit ^ 1 for lit in aig.conjuncts(game.reset))
    table, cycles = _forgetful(game, running, meter)
    following = aig.substitute([step[bit] for bit in table], running)
    sources = [leaf for leaf in aig.support(following) if leaf not in table]
    if not 0 < cycles * len(sources) < len(table) or not game.ghosts.isdisjoint(sources):
        return None
    record = [sources]
    for _ in range(cycles):
        record.append([aig.leaf() for _ in sources])
        view = view.with_register(
            "history", record[-1], [aig.and_(game.reset ^ 1, lit) for lit in record[-2]]
        )
    values = [FALSE] * len(table)
    for past in record[:0:-1]:
        values = aig.substitute(following, dict(zip((*table, *sources), (*values, *past), strict=True)))
    lemma = words.equal(aig, table, values)
    assumptions = (*game.assumptions, Property("recorded", lemma))
    narrow = replace(view.game, assumptions=assumptions, ghosts=game.ghosts | {*table})
    if not stands_in(narrow, view.game, lemma, meter):
        return None
    ports = [word for word in game.words if set(word) <= set(game.inputs)]
    comparators = [
        words.equal(aig, port, [past[sources.index(bit)] for bit in word])
        for word in game.words
        if set(word) <= set(sources)
        for port in ports
        if len(port) == len(word)
        for past in record[1:]
    ]
    return replace(view.narrowed("history", narrow, lemma), features=(*view.features, *comparators))


def _forgetful(game: Game, running: dict[int, int], meter: Meter) -> tuple[list[int], int]:
    """The swept latches whose values soon cease to matter to their own later ones, and how soon."""
    rng, step = random.Random(0), game.step
    swept = [lit for lit in game.state if lit in game.swept]
    cycle = Circuit.cut(game.aig, game.aig.substitute([step[lit] for lit in swept], running))
    plays = [{lit: rng.getrandbits(_PATTERNS) for lit in swept} for _ in range(2)]
    agreed: dict[int, int] = {}
    for count in range(1, _MOST_CYCLES + 1):
        others = {lit: rng.getrandbits(_PATTERNS) for lit in cycle.reads}
        plays = [dict(zip(swept, cycle.evaluate(others | play, _PATTERNS), strict=True)) for play in plays]
        agreed = {lit: agreed.get(lit, count) for lit in swept if plays[0][lit] == plays[1][lit]}
        meter.spend(cycle.ands)
    # A latch that does not read its own word is a record already.
    word_of = {bit: word for word in map(frozenset, game.words) for bit in word}
    table = [lit for lit in agreed if word_of.get(lit, {lit}).intersection(game.aig.support([step[lit]]))]
    return table, max((agreed[lit] for lit in table), default=0)
