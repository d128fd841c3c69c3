"""Replaces the deadline counters of like clients by one rotating slot.

Each counter measures how long a client has waited. If every client is served in its own slot of a
rotation, no counter passes the rotation's length, and the controller need read none of them.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..base.meter import Meter
from ..game.cone import cone_of_influence
from ..game.game import Game
from ..logic import words
from ..logic.aig import FALSE, TRUE, constants
from ..solvers.sat import Solver
from .counters import Counter
from .view import View, replaced, stands_in


def with_slots(view: View, counters: Sequence[Counter], may_add: bool, meter: Meter) -> Iterator[View]:
    """First with a slot that turns in every cycle, then with one that turns when some client waits."""
    game = view.game
    groups: defaultdict[object, list[Counter]] = defaultdict(list)
    for counter in (*counters, *_flags(game)):
        if counter.stride == 1 and len(counter.starts) == 1 and game.swept.issuperset(counter.bits):
            groups[counter.kind].append(counter)
    for group in sorted(groups.values(), key=lambda group: -len(group) * len(group[0].bits)):
        # A rotation of a power of two needs no comparator, but only if the deadline allows for it.
        periods = dict.fromkeys([1 << (len(group) - 1).bit_length(), len(group)])
        fits = 1 < len(group) <= 1 << len(group[0].bits)
        for waits in (False, True) if fits and _are_deadlines(game, group, meter) else ():
            found = (_rotation(view, group, period, waits, may_add, meter) for period in periods)
            if first := next(filter(None, found), None):
                yield first


def _flags(game: Game) -> list[Counter]:
    """Counters of one bit, which are in no word."""
    in_words = {bit for word in game.words for bit in word}
    lone = [latch for latch in game.latches if latch.lit in game.swept and latch.lit not in in_words]
    return [
        Counter((each.lit,), 1, (0,), (), (1,)) for each in lone if each.lit in game.aig.support([each.next])
    ]


def _at_start(group: Sequence[Counter]) -> dict[int, int]:
    return {bit: each.starts[0] >> place & 1 for each in group for place, bit in enumerate(each.bits)}


def _are_deadlines(game: Game, group: Sequence[Counter], meter: Meter) -> bool:
    """No move needs them to have counted, as it would a timer."""
    (safe_at_start,) = game.aig.substitute([game.safe], _at_start(group))
    return not Solver(game.aig, meter).solve([game.assumed, game.safe, safe_at_start ^ 1])


def _rotation(
    view: View, group: Sequence[Counter], period: int, waits: bool, may_add: bool, meter: Meter
) -> View | None:
    game, aig, step = view.game, view.game.aig, view.game.step
    (start,), width, slot_bits = group[0].starts, len(group[0].bits), (period - 1).bit_length()
    if start + period > 1 << width or game.reset is None:
        return None

    def restarts_from(counter: Counter, value: int) -> int:
        at_value = dict(zip(counter.bits, words.constant(value, width), strict=True))
        return words.has_value(aig, aig.substitute([step[bit] for bit in counter.bits], at_value), start)

    idle = [restarts_from(counter, start) for counter in group]
    served = [
        aig.and_(each, restarts_from(counter, start + 1)) for each, counter in zip(idle, group, strict=True)
    ]
    turns = aig.all_(idle) ^ 1 if waits else TRUE
    spare = _spare_register(game, slot_bits) if not waits else None
    if not (spare or may_add) or not game.ghosts.isdisjoint(aig.support([turns])):
        return None
    slot = list(spare) if spare else [aig.leaf() for _ in range(slot_bits)]
    wraps = aig.and_(turns, words.has_reached(aig, slot, period - 1)) if period < 1 << slot_bits else FALSE
    advanced = [aig.and_(wraps ^ 1, bit) for bit in words.plus(aig, slot, 0, turns)]
    if spare:
        driven = dict(zip(spare.values(), advanced, strict=True))
        view = replace(view, game=replaced(game, driven), driven={**view.driven, **driven})
    else:
        view = view.with_register("slot", slot, [aig.and_(game.reset ^ 1, bit) for bit in advanced])

    wide_slot = [*slot, *[FALSE] * (width - slot_bits)]
    duties, bounds = [], [words.at_least(aig, slot, period) ^ 1]
    for place, counter in enumerate(group):
        duties.append(aig.any_([words.has_value(aig, slot, place) ^ 1, turns ^ 1, served[place]]))
        ahead, behind = (words.plus(aig, wide_slot, start - place - 1 + lap) for lap in (0, period))
        longest = words.choose(aig, words.at_least(aig, slot, place + 1), ahead, behind)
        bounds += [words.at_most(aig, counter.bits, longest), words.at_least(aig, counter.bits, start)]
    narrow, lemma = replaced(view.game, _at_start(group), aig.all_(duties)), aig.all_(bounds)
    return view.narrowed("slots", narrow, lemma) if stands_in(narrow, view.game, lemma, meter) else None


def _spare_register(game: Game, width: int) -> dict[int, int] | None:
    """Latches that the designer has left to the controller, each with the control that it stores."""
    aig = game.aig
    checked = cone_of_influence(game, [game.safe, game.assumed])
    running = constants(lit ^ 1 for lit in aig.conjuncts(game.reset or TRUE))
    unchecked = [each for each in game.latches if each.lit not in checked and each.lit not in game.ghosts]
    stored = aig.substitute([latch.next for latch in unchecked], running)
    spare = {latch.lit: lit for latch, lit in zip(unchecked, stored, strict=True) if lit in game.controls}
    free = [(latch, control) for latch, control in spare.items() if control not in checked][:width]
    return dict(free) if len({control for _, control in free}) == width else None
