"""Replaces like timers by one, which restarts whenever any of them does.

Each timer measures the time since an event, and the monitor allows a move once that is long enough.
The shared one is never ahead of any of them, so what it allows, they allow.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from ..base.meter import Meter
from ..logic import words
from .counters import Counter
from .view import View, replaced, stands_in


def with_shared_timers(view: View, counters: Sequence[Counter], meter: Meter) -> View | None:
    game = view.game
    groups: defaultdict[object, list[Counter]] = defaultdict(list)
    for counter in counters:
        if (
            counter.thresholds
            and game.swept.issuperset(counter.bits)
            and set(counter.bits) <= set(game.state)
        ):
            groups[counter.kind].append(counter)
    shared = view
    for group in groups.values():
        if len(group) > 1 and group[0].stops and group[0].starts:
            shared = _shared(shared, group, meter) or shared
    return None if shared is view else shared


def _shared(view: View, group: Sequence[Counter], meter: Meter) -> View | None:
    game, aig, step = view.game, view.game.aig, view.game.step
    width, rises = len(group[0].bits), group[0].stride > 0
    # A timer that counts down rests at the value below its first stop, and a reset may put it there.
    start, end = (
        (group[0].starts[0], group[0].stops[0]) if rises else (group[0].starts[-1], group[0].stops[0] - 1)
    )
    at_end = {bit: end >> place & 1 for counter in group for place, bit in enumerate(counter.bits)}
    following = (aig.substitute([step[bit] for bit in counter.bits], at_end) for counter in group)
    restarts = aig.any_(words.has_value(aig, each, start) for each in following)
    if game.reset is None or not game.ghosts.isdisjoint(aig.support([restarts])):
        return None
    timer = [aig.leaf() for _ in range(width)]
    if rises:
        counted = words.plus(aig, timer, 0, words.has_reached(aig, timer, end) ^ 1)
    else:
        counted = words.plus(aig, timer, -1, words.has_value(aig, timer, end))
    counted = words.choose(aig, restarts, words.constant(start, width), counted)
    if len(group[0].starts) > 1:
        counted = words.choose(aig, game.reset, words.constant(end, width), counted)
    view = view.with_register("timer", timer, counted)
    chains = [[words.constant(start, width), timer, each.bits, words.constant(end, width)] for each in group]
    ordered = (chain if rises else chain[::-1] for chain in chains)
    lemma = aig.all_(words.at_most(aig, chain[k], chain[k + 1]) for chain in ordered for k in range(3))
    narrow = replaced(
        view.game, {old: new for each in group for old, new in zip(each.bits, timer, strict=True)}
    )
    return view.narrowed("timer", narrow, lemma) if stands_in(narrow, view.game, lemma, meter) else None
