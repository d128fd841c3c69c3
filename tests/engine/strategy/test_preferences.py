"""A preference is followed whenever that keeps the game won, checked in every state that play can reach."""

from itertools import product

import pytest

from engine.random_games import ExplicitGame, random_game
from synthctl_engine import synthesize
from synthctl_engine.base.options import Options


def best_moves(game, table, region, state, inputs):
    moves = [controls for controls in table.controls if table.keeps(region, state, inputs, controls)]
    for each in game.preferences:
        wanted = table.value(each.value, state, inputs, table.controls[0], table.late[0])
        moves = [move for move in moves if move[game.controls.index(each.control)] == wanted] or moves
    return moves


def overrides_that_were_needed(game, table, controller):
    def play(state, inputs):
        return tuple(controller.evaluate(dict(zip((*game.state, *game.inputs), state + inputs, strict=True))))

    def successors(state, in_reset=False):
        moves = [(state, i, play(state, i), late) for i, late in product(table.inputs, table.late)]
        kept = [
            m
            for m in moves
            if table.value(game.assumed, *m) and (not in_reset or table.value(game.reset, *m))
        ]
        return [table.successor(*move) for move in kept]

    pending = table.initial_states()
    if game.reset is not None:
        pending = [after for state in table.states for after in successors(state, in_reset=True)]
    region, seen, overrides = table.winning_region(), set(), 0
    while pending:
        if (state := pending.pop()) not in seen:
            seen.add(state)
            pending += successors(state)
            for inputs in table.inputs:
                move = (state, inputs, play(state, inputs))
                if any(table.value(game.assumed, *move, late) for late in table.late):
                    assert move[2] in best_moves(game, table, region, state, inputs)
                    first = game.preferences[0]
                    overrides += table.value(first.control, *move, table.late[0]) != table.value(
                        first.value, *move, table.late[0]
                    )
    return overrides


@pytest.mark.parametrize(
    ("options", "seeds"),
    [
        (Options(), range(24)),
        (Options(effort=0), range(24, 48)),
        (Options(region="sat", method="sl"), range(48, 72)),
        (Options(region="bdd", method="bdd"), range(72, 96)),
    ],
    ids=["default", "quick", "sat", "bdd"],
)
def test_a_control_leaves_its_preferred_value_only_when_it_must(options, seeds):
    overrides = 0
    for seed in seeds:
        game = random_game(seed, preferences=True)
        table, result = ExplicitGame(game), synthesize(game, options)
        assert (result.verdict == "realizable") == table.realizable()
        if result.controller:
            overrides += overrides_that_were_needed(game, table, result.controller)
    assert overrides
