"""One relation over states, against the product in parts that it stands in for."""

import random

from engine.random_games import random_game
from synthctl_engine.base.meter import Meter
from synthctl_engine.reduce.reset import with_reset_cycle
from synthctl_engine.symbolic.transitions import SymbolicGame


def test_a_monolithic_relation_gives_the_same_successors():
    proper = 0
    for seed in range(300):
        game, rng = with_reset_cycle(random_game(seed))[0], random.Random(seed)
        symbolic = SymbolicGame(game, Meter())
        manager, moves = symbolic.manager, [symbolic.assumed, symbolic.safe]
        states = manager.cube(lit ^ rng.getrandbits(1) for lit in game.state if rng.random() < 0.6)
        after = symbolic.monolithic_successors(moves)(states)
        assert after == symbolic.successors(moves)(states), seed
        proper += after not in (manager.true, manager.false)
    assert proper > 100
