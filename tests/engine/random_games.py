"""Small random games, and an explicit-state solver that shares nothing with the engine's methods."""

import random
from itertools import product

from synthctl_engine.game.game import Game, Latch, Preference, Property
from synthctl_engine.logic.aig import FALSE, TRUE, Aig


def random_game(seed, *, plain=False, preferences=False):
    """Unless `plain`, some have late bits, assumptions, a reset, free initial values or sticky latches."""
    rng = random.Random(seed)
    aig = Aig()

    def sometimes(chance):
        return not plain and rng.random() < chance

    def leaves(least, most):
        return tuple(aig.leaf() for _ in range(rng.randint(least, most)))

    def logic(pool, depth):
        if depth == 0 or rng.random() < 0.15:
            return rng.choice(pool) ^ rng.getrandbits(1)
        join = rng.choice([aig.and_, aig.or_, aig.and_, aig.or_, aig.xor])
        return join(logic(pool, depth - 1), logic(pool, depth - 1))

    inputs, controls, state = leaves(0, 2), leaves(1, 3), leaves(0, 5)
    late = leaves(1, 2) if sometimes(0.25) else ()
    pool = [*inputs, *controls, *state, *late]
    step = {lit: logic(pool, rng.randint(0, 2)) for lit in state}
    holds = [aig.or_(logic([*state, *controls], 1), logic(pool, 2)) for _ in range(rng.randint(1, 3))]
    init = {lit: rng.choice([None, True]) if sometimes(0.2) else False for lit in state}
    if state and rng.random() < 0.2:
        step[state[0]] = aig.or_(state[0], aig.and_(logic(pool, 1), logic(pool, 1)))
        holds = [aig.or_(rng.choice([state[0], step[state[0]]]), each) for each in holds]
    if state and rng.random() < 0.2:
        step[state[-1]] = TRUE
    reset = (
        rng.choice([*inputs, *late]) ^ rng.getrandbits(1) if (inputs or late) and sometimes(0.25) else None
    )
    if reset is not None:
        step = {lit: aig.and_(reset ^ 1, f) if rng.random() < 0.8 else f for lit, f in step.items()}
    assumed = [aig.or_(logic(pool, 1), logic(pool, 1))] if sometimes(0.3) else []
    wishes = [
        Preference(rng.choice(controls), logic([FALSE, *inputs, *state], 1)) for _ in range(2 * preferences)
    ]
    return Game(
        aig,
        inputs,
        controls,
        tuple(Latch(lit, step[lit], init[lit]) for lit in state),
        tuple(Property(f"g{index}", each) for index, each in enumerate(holds)),
        tuple(Property(f"a{index}", each) for index, each in enumerate(assumed)),
        late,
        reset,
        tuple(wishes),
        avoid=frozenset(lit for lit in state if sometimes(0.1)),
        swept=frozenset(lit for lit in state if sometimes(0.3)),
    )


def assignments(leaves):
    return list(product((0, 1), repeat=len(leaves)))


class ExplicitGame:
    """Every move of a small game in a table. States and moves are tuples of bits."""

    def __init__(self, game):
        self.game = game
        groups = (game.state, game.inputs, game.controls, game.late)
        self.states, self.inputs, self.controls, self.late = map(assignments, groups)
        rows = list(product(self.states, self.inputs, self.controls, self.late))
        flat = [sum(row, ()) for row in rows]
        columns = {
            leaf: sum(bits[column] << row for row, bits in enumerate(flat))
            for column, leaf in enumerate(sum(groups, ()))
        }
        self._values = game.aig.simulate(columns, len(rows))
        self._row = {row: index for index, row in enumerate(rows)}
        self._next = {row: tuple(self.value(each.next, *row) for each in game.latches) for row in rows}

    def value(self, lit, *move):
        return self._values[lit] >> self._row[move] & 1

    def successor(self, *move):
        return self._next[move]

    def keeps(self, region, state, inputs, controls, in_reset=False):
        """Whether these controls are safe and stay in `region`, whatever comes late."""
        game = self.game
        for move in ((state, inputs, controls, late) for late in self.late):
            counts = self.value(game.assumed, *move) and (not in_reset or self.value(game.reset, *move))
            if counts and not (self._next[move] in region and (in_reset or self.value(game.safe, *move))):
                return False
        return True

    def controllable(self, region, state, in_reset=False):
        return all(any(self.keeps(region, state, i, c, in_reset) for c in self.controls) for i in self.inputs)

    def winning_region(self):
        region = set(self.states)
        while region != (smaller := {state for state in region if self.controllable(region, state)}):
            region = smaller
        return region

    def initial_states(self):
        latches = self.game.latches
        return [
            s for s in self.states if all(x.init in (None, bit) for x, bit in zip(latches, s, strict=True))
        ]

    def realizable(self):
        region = self.winning_region()
        if self.game.reset is None:
            return region.issuperset(self.initial_states())
        return all(self.controllable(region, state, in_reset=True) for state in self.states)


def is_realizable(game):
    return ExplicitGame(game).realizable()
