"""Finds moves that win although the controller cannot see all of the state.

The winning region is that of a controller that sees everything. A move suits an observation if it is
allowed in every reachable state that looks like it. Keeping to such moves leaves fewer states in reach,
which may settle other observations. Where that stalls, each observation gets the moves of some of its
states, and the game is solved again with those. It is greedy, so a failure proves nothing.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from ..base.meter import Meter
from ..errors import GaveUp
from ..game.game import Game, Property
from ..logic import words
from ..logic.aig import TRUE
from ..reduce.reset import with_reset_cycle
from ..solvers.cudd import Bdd, OutOfRoom
from ..strategy.permissive import with_preferences
from ..symbolic.transitions import SymbolicGame

_LAYER_DISCOUNT, _THIN_NODES = 6, 50_000
"""A step is charged for the whole transition relation, of which a layer touches little in a small heap."""
_MANY_LAYERS, _RELATION_NODES = 24, 400_000
"""So deep a search follows a timer, and lasts long enough to pay for one relation of up to this size."""
_LAYER_NODES = 100_000
"""With more, one step can run for minutes and count next to nothing."""


@dataclass(frozen=True)
class Moves:
    """Over what the controller sees: where it needs a move, and the moves that it may make there."""

    care: Bdd
    allowed: Bdd
    reached: Bdd
    """Over all latches. Those moves never leave it."""


class BlindGame:
    """`sights` are gates over latches that the controller sees, though perhaps not the latches."""

    def __init__(self, game: Game, sights: Sequence[int], meter: Meter) -> None:
        self._meter = meter
        self.sights = {game.aig.leaf(): lit for lit in sights}
        """A new input for each."""
        shown = Property("shown", words.equal(game.aig, list(self.sights), sights))
        game = replace(game, inputs=(*game.inputs, *self.sights), assumptions=(*game.assumptions, shown))
        self.game, self.running = with_reset_cycle(game)
        meter.progress("region", "building BDDs")
        symbolic = self._symbolic = SymbolicGame(self.game, meter)
        manager = self.manager = symbolic.manager
        self._start = manager.cube(self.game.initial_cube)
        self._matters = symbolic.assumed.exists(symbolic.controls & symbolic.late)
        self._mealy = manager.cube(lit for lit in game.controls if lit not in game.moore)
        self._plain_inputs = manager.cube(lit for lit in game.inputs if lit not in self.sights)
        self._successors = symbolic.successors([symbolic.assumed])
        self._explored: dict[Bdd, list[Bdd]] = {}
        self._winning = self._region(manager.true, manager.true)

    def moves(self, hidden: Collection[int], attempt: int) -> Moves:
        """Raises GaveUp if it finds none. Another `attempt` settles conflicts in another way."""
        manager, controls, rng = self.manager, self._symbolic.controls, random.Random(attempt)
        unseen = manager.cube(sorted({*hidden, *self.game.ghosts, self.running} - {TRUE}))
        winning, agreed = self._winning, manager.true
        while True:
            kept, before = with_preferences(self.game, self._allowed(winning, agreed)), None
            while (reached := manager.any_(layers := self._layers(kept))) != before:
                care, suits = self._seen(reached, kept, unseen)
                settled = suits.exists(controls)
                if care <= settled:
                    return Moves(care, suits, reached)
                kept, before = kept & (suits | ~settled), reached
            if self.game.preferences and (hidden or not self.game.is_restricted):
                raise GaveUp("a preferred move depends on what is hidden")
            # The states that play reaches last are the nearest to a deadline.
            with self._meter.discounted(_LAYER_DISCOUNT if len(layers) >= _MANY_LAYERS else 1):
                narrower = agreed & self._agreed(layers if attempt % 2 else layers[::-1], kept, unseen, rng)
            if narrower == agreed:
                raise GaveUp("no one move suits all the states that look alike")
            winning, agreed = self._region(winning, narrower), narrower

    def _allowed(self, target: Bdd, agreed: Bdd) -> Bdd:
        allowed = self._symbolic.allowed(target) & (agreed | ~self._matters)
        if self.game.moore:
            allowed &= allowed.exists(self._mealy).forall(self._plain_inputs)
        return allowed

    def _region(self, winning: Bdd, agreed: Bdd) -> Bdd:
        symbolic, before = self._symbolic, None
        while winning != before:
            if not self._start <= winning:
                raise GaveUp("the game is lost")
            self._meter.progress("region", f"{winning.size()} BDD nodes")
            if self.game.moore or agreed != self.manager.true:
                kept = self._allowed(winning, agreed).exists(symbolic.controls).forall(symbolic.inputs)
            else:
                kept = symbolic.controllable(winning)
            winning, before = winning & kept, winning
        return winning

    def _layers(self, moves: Bdd) -> list[Bdd]:
        """The states that `moves` reach, by their distance from the start."""
        if moves not in self._explored:
            layers, reached = [self._start], self._start
            successors: Callable[[Bdd], Bdd] = partial(self._successors_under, moves)
            while not (new := self._after(layers[-1], successors) & ~reached).is_false:
                layers.append(new)
                reached |= new
                if len(layers) == _MANY_LAYERS:
                    with suppress(OutOfRoom), self.manager.room(_RELATION_NODES):
                        successors = self._symbolic.monolithic_successors([self._symbolic.assumed, moves])
                    self.manager.settle(_RELATION_NODES)  # The heap grows by many layers, not by a bad order.
            self._explored[moves] = layers
        return self._explored[moves]

    def _successors_under(self, moves: Bdd, states: Bdd) -> Bdd:
        return self._successors(states & moves)

    def _after(self, states: Bdd, successors: Callable[[Bdd], Bdd]) -> Bdd:
        discount = _LAYER_DISCOUNT if self.manager.live < _THIN_NODES else 1
        with self._meter.discounted(discount), self.manager.room(_LAYER_NODES):
            return successors(states)

    def _seen(self, states: Bdd, moves: Bdd, unseen: Bdd) -> tuple[Bdd, Bdd]:
        """The observations of `states`, and the moves that suit each."""
        care = states & self._matters
        suits = ~care.and_exists(~moves, unseen)
        if self.game.moore:
            suits &= suits.exists(self._mealy).forall(self._plain_inputs)
        return care.exists(unseen), suits

    def _agreed(self, layers: Sequence[Bdd], moves: Bdd, unseen: Bdd, rng: random.Random) -> Bdd:
        """For each observation, moves that suit as many of its states as can be, the earlier layers first."""
        controls, agreed = self._symbolic.controls, self.manager.true
        values = [control ^ flip for control in self.game.controls for flip in (0, 1)]
        rng.shuffle(values)
        for layer in layers:
            narrowed = agreed & self._seen(layer, moves, unseen)[1]
            if not (torn := ~narrowed.exists(controls)).is_false:
                liked = self._most_urgent(layer & self._matters & torn & agreed & moves, values, unseen)
                narrowed |= liked | (torn & agreed & ~liked.exists(controls))
            agreed = narrowed
        return agreed

    def _most_urgent(self, moves: Bdd, values: Sequence[int], unseen: Bdd) -> Bdd:
        """A control takes a value wherever one of the states that look alike needs that."""
        controls = self._symbolic.controls
        for value in map(self.manager.var, values):
            needed = moves.exists(controls).and_exists(~moves.and_exists(value, controls), unseen)
            moves &= ~value | ~needed
        return moves.exists(unseen)
