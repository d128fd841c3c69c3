"""The check of the assumptions, against a search over explicit states."""

from collections import Counter
from dataclasses import replace
from itertools import product

from engine.random_games import random_game
from synthctl_engine.base.meter import Meter
from synthctl_engine.check.vacuity import check_assumptions, is_plainly_sound


def choices(leaves):
    return [dict(zip(leaves, values, strict=True)) for values in product((0, 1), repeat=len(leaves))]


def can_be_kept(game):
    def outcome(*parts):
        values = game.aig.simulate({lit: value for part in parts for lit, value in part.items()})
        in_reset = game.reset is not None and values[game.reset]
        return values[game.assumed], in_reset, tuple(values[latch.next] for latch in game.latches)

    moves = {
        tuple(state.values()): [
            [[outcome(state, i, c, late) for late in choices(game.late)] for c in choices(game.controls)]
            for i in choices(game.inputs)
        ]
        for state in choices(game.state)
    }

    def before(target, resets):
        def will_do(answers):
            return any(kept and reset in resets and following in target for kept, reset, following in answers)

        return {state for state in moves if any(all(map(will_do, move)) for move in moves[state])}

    inside = set(moves)
    while inside != (smaller := before(inside, [0])):
        inside = smaller
    if game.reset is None:
        return any(all(x.init in (None, bit) for x, bit in zip(game.latches, s, strict=True)) for s in inside)
    while inside != (larger := inside | before(inside, [0, 1])):
        inside = larger
    return bool(before(inside, [1]))


def only(game, members):
    return replace(game, assumptions=tuple(game.assumptions[place] for place in members))


def test_verdicts_and_culprits_match_an_explicit_search():
    seen = Counter()
    for game in filter(lambda game: game.assumptions, map(random_game, range(500))):
        found = check_assumptions(game, Meter())
        assert found.can_be_kept == can_be_kept(game)
        if is_plainly_sound(game):
            assert found.can_be_kept and found.breakable is None
        if not found.can_be_kept:
            assert not can_be_kept(only(game, found.culprits))
            for spared in found.culprits:
                assert can_be_kept(only(game, [each for each in found.culprits if each != spared]))
        seen[found.can_be_kept, found.because_of_controls, found.breakable is not None] += 1
    assert len(seen) == 4
