"""The environment's side of the GR(1) fixpoint (Piterman, Pnueli and Sa'ar, 2006), on BDDs.

The counterstrategy is read off its iterates, as in Könighofer, Hofferek and Bloem (2009).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace

from ..base.meter import Meter
from ..game.certificate import Round
from ..game.cone import cone_of_influence
from ..game.fair_game import FairGame, Phase, Starvation
from ..game.ordering import static_order
from ..logic.circuit import Circuit
from ..reduce.reset import with_reset_cycle
from ..region.bdd_counter import choose
from ..solvers.cudd import Bdd, Manager


def without_reset(fair: FairGame) -> FairGame:
    return fair if fair.game.reset is None else replace(fair, game=with_reset_cycle(fair.game)[0])


class Fixpoint:
    def __init__(self, fair: FairGame, meter: Meter) -> None:
        self.fair = fair = without_reset(fair)
        game = fair.game
        self.manager = manager = Manager(meter, static_order(game))
        cone = cone_of_influence(game, [game.safe, game.assumed, *fair.all_goals, *fair.all_fairness])
        step = {latch.lit: latch.next for latch in game.latches if latch.lit in cone}
        self.safe, self.assumed, *following = manager.build(
            game.aig, [game.safe, game.assumed, *step.values()]
        )
        self.goals, self.fairness = (manager.build(game.aig, x) for x in (fair.all_goals, fair.all_fairness))
        self._step = dict(zip(step, following, strict=True))
        self.initial = manager.cube(game.initial_cube)
        self.depth = 0
        """Once it is known to be won: about the most rounds of fairness that a goal takes, from any state."""
        self._inputs, self._controls, self.late = map(manager.cube, (game.inputs, game.controls, game.late))

    def after(self, states: Bdd) -> Bdd:
        """The moves that lead into them."""
        self.manager.meter.spend(len(self._step) + 10)
        return states.compose(self._step) if self._step else states

    def forced(self, moves: Bdd) -> Bdd:
        """The states from which the environment can force one of these moves, within the assumptions."""
        return self.assumed.and_exists(moves, self.late).forall(self._controls).exists(self._inputs)

    def possible(self, moves: Bdd) -> Bdd:
        """The states that have one of these moves, within the assumptions."""
        return self.assumed.and_exists(moves, self.late & self._controls & self._inputs)

    def within(self, assumed: Bdd) -> Fixpoint:
        """The same game with one more assumption."""
        narrower = copy(self)
        narrower.assumed = self.assumed & assumed
        return narrower

    def safety_region(self) -> Bdd:
        """Where the controller wins if the goals do not count."""
        lost, before = self.manager.false, self.manager.true
        while lost != before:
            before, lost = lost, self.forced(~self.safe | self.after(lost))
        return ~lost

    def is_lost(self) -> bool:
        return any(states.meets(self.initial) for _, states, _ in self._phases())

    def lost_states(self) -> Bdd:
        return self.manager.any_([states for _, states, _ in self._phases()])

    def starvation(self) -> Starvation | None:
        phases = []
        for each in self._phases():
            phases.append(each)
            if each[1].meets(self.initial):
                return tuple(self._phase(*phase) for phase in phases)
        return None

    def _phases(self) -> Iterator[tuple[int, Bdd, Bdd]]:
        """Each as its goal, its states, and the moves that win outright or lead to an earlier phase."""
        lost, before = self.manager.false, self.manager.true
        while lost != before:
            before, self.depth = lost, 0
            for place, goal in enumerate(self.goals):
                escapes = ~self.safe | self.after(lost)
                states, wider, depth = self.manager.true, None, -1
                while wider is None or states != wider:
                    wider, depth = states, depth + 1
                    for fair in self.fairness:
                        states &= self.manager.any_(
                            [x for x, _ in self._rounds(goal, fair, states, escapes)][-1:]
                        )
                self.depth = max(self.depth, depth)
                if not states <= lost:
                    yield place, states, escapes
                    lost |= states

    def _rounds(self, goal: Bdd, fair: Bdd, states: Bdd, escapes: Bdd) -> Iterator[tuple[Bdd, Bdd]]:
        """Growing sets of states, each with the moves that make progress from it."""
        returns, reached = fair & self.after(states), self.manager.false
        while True:
            moves = escapes | (~goal & (returns | self.after(reached)))
            if (wider := self.forced(moves)) == reached:
                return
            yield (reached := wider), moves

    def _phase(self, place: int, states: Bdd, escapes: Bdd) -> Phase:
        game = self.fair.game

        def circuit(functions: Sequence[Bdd]) -> Circuit:
            return Circuit.cut(aig, self.manager.export(aig, functions))

        def round_of(here: Bdd, moves: Bdd) -> Round:
            wins = here & self.assumed & moves
            inputs, chosen = choose(wins.exists(self.late).forall(self._controls), game.inputs)
            return Round(circuit([here]), circuit(inputs), circuit(choose(wins & chosen, game.late)[0]))

        aig = game.aig.copy()
        pursuits = tuple(
            tuple(round_of(*each) for each in self._rounds(self.goals[place], fair, states, escapes))
            for fair in self.fairness
        )
        return Phase(place, circuit([states]), pursuits)
