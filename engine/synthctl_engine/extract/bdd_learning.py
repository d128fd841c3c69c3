"""The default method's first controller: a cover for each control in turn, learned on BDDs.

This is SyLearnQBF (paper, section III-B) with BDDs to quantify the later controls away. A control may
read the earlier ones, whose values are by then fixed wherever it matters. A control whose cover grows
large waits for the next round. By then the controls already learned have put many states out of reach,
often the very ones that made it large. If waiting gains nothing, learning starts again in another order.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import count

from ..base.meter import SECOND
from ..base.tuning import Haste, Manner
from ..logic.circuit import Circuit
from ..logic.network import Network
from ..solvers.cudd import Bdd, simplified
from ..strategy.control_order import ControlOrder, forced_by_safety
from ..strategy.projection import Projection, projected, projected_after
from ..strategy.symbolic import SymbolicStrategy
from .cover import Cover, factored
from .separate import separate

_FIRST_ROUND_LITERALS, _ONE_ROUND_LITERALS = 50, 1800
"""The largest cover of the first round: as a rule, and where there is no time for many rounds."""
_LITERALS_GROWTH = 6
"""The limit's factor from round to round, which keeps the rounds few."""
_MOST_WASTED_WORK = 3 * SECOND // 2
"""On a large game, failing one control after another costs more than large covers do."""
_EARLY_PERCENT = 40
"""Of the controls. After fewer early ones, the rest must still read nearly everything."""
_ONE_STAGE_NODES = 1500
"""BDD nodes of the allowed moves, up to which a second stage costs more than it saves."""
_MOST_CARE_RATIO = 16
"""Projecting a care set that dwarfs the allowed moves costs as much as learning on it."""
_LEAST_SHRINKING = 2
"""Of the late controls' care set, by projection. With less, they gain more from the early definitions."""
_RESTARTS = 2
"""With another control first. One that is stuck can take ten times as long as all the rest."""


def learn_in_rounds(
    strategy: SymbolicStrategy, states: Bdd, manner: Manner, rng: random.Random
) -> tuple[Circuit, Bdd]:
    """A controller, and the part of `states` that it is right in and never leaves.

    No allowed move may leave `states`.
    """
    task = Projection(*strategy.demands(states))
    order = ControlOrder(strategy, states, strategy.allowed, rng).least_free_first()
    if manner.projects:
        task = projected(strategy, task.care, task.allowed, order, rng)
    for restarts_left in reversed(range(_RESTARTS + 1)):
        learner = _Learner(strategy, states, task, None, rng)
        stuck = learner.learn(order, _FIRST_ROUND_LITERALS, manner.exact_reach_nodes, bool(restarts_left))
        if not stuck:
            break
        # The controls before it took the easy way, and left it the rest.
        order = [stuck[0], *(each for each in order if each != stuck[0])]
    return learner.circuit(), learner.states


def learn_in_stages(
    strategy: SymbolicStrategy, states: Bdd, manner: Manner, rng: random.Random
) -> tuple[Circuit, Bdd]:
    """The same in haste. The late controls suit any completable move of the early ones.

    So the early definitions, which are the largest, stay out of the late controls' care set. And the early
    move sums up many leaves, which the late controls then need not read.
    """
    care, allowed = strategy.demands(states)
    order = ControlOrder(strategy, states, strategy.allowed, rng).roughly_least_free_first()
    allowed, cut = simplified(allowed, care), len(order) * _EARLY_PERCENT // 100
    early, late = order[:cut], order[cut:]
    learner = _Learner(strategy, states, Projection(care, allowed), manner.haste, rng)
    may_pay = allowed.size() > max(_ONE_STAGE_NODES, care.size() // _MOST_CARE_RATIO)
    # Some move of the early controls could make a late one read a latch to avoid.
    if not may_pay or not early or strategy.source.avoid:
        return learner.in_one_round(order), states
    learner.allowed = allowed.exists(strategy.manager.cube(late))

    def second_stage(completable: Bdd) -> Circuit | None:
        before = care & completable
        task = projected_after(strategy, before, allowed, early, late, rng)
        if task.care.size() * _LEAST_SHRINKING > before.size():
            return None
        return _Learner(strategy, states, task, manner.haste, rng, given=early).in_one_round(late)

    first, second = strategy.meter.both(
        partial(learner.in_one_round, early), partial(second_stage, learner.allowed)
    )
    if second is None:
        learner.allowed = allowed
        return learner.in_one_round(late), states
    network = Network(strategy.aig, strategy.source.controls)
    for stage, circuit in ((early, first), (late, second)):
        in_order = (each for each in network.controls if each in stage)
        for control, function in zip(in_order, circuit.build(strategy.aig), strict=True):
            network.define(control, function)
    return network.circuit(), states


def learn_forced_last(
    strategy: SymbolicStrategy, states: Bdd, manner: Manner, rng: random.Random
) -> tuple[Circuit, Bdd]:
    """The same for a large game. Only a huge cover makes a control wait."""
    manager = strategy.manager
    care, safe, allowed = strategy.as_read(states, strategy.safe, strategy.allowed)
    freedom = ControlOrder(strategy, states, strategy.allowed, rng)
    forced = forced_by_safety(freedom.most_dependent_first(safe), care, safe)
    completable = safe.exists(manager.cube(forced))
    order = freedom.roughly_least_free_first() if manner.large_haste else freedom.least_free_first()
    free = freedom.followers_last([each for each in order if each not in forced], completable)
    task = projected(strategy, care, allowed.exists(manager.cube(forced)), free, rng)
    learner = _Learner(strategy, states, task, manner.large_haste, rng)
    del task, allowed  # The learner soon has smaller BDDs.
    learner.learn(free, _ONE_ROUND_LITERALS, 0)
    # The one safe value is the winning one, so these controls need not look at the region.
    read = set(safe.support())
    # Another latch may stand in for one to avoid.
    unread = () if read & strategy.source.avoid else tuple(x for x in strategy.readable if x not in read)
    learner.care, learner.allowed = care.and_exists(completable, manager.cube(unread)), safe
    learner.unread = unread
    learner.learn(forced, _FIRST_ROUND_LITERALS, 0)
    return learner.circuit(), states


class _Learner:
    def __init__(
        self,
        strategy: SymbolicStrategy,
        states: Bdd,
        task: Projection,
        haste: Haste | None,
        rng: random.Random,
        given: Sequence[int] = (),
    ) -> None:
        self.strategy, self.states, self.haste, self.rng = strategy, states, haste, rng
        self._given = given
        """Controls that another learner defines, and this one may read."""
        self.care, self.allowed, self.unread = task
        self.covers: dict[int, Cover] = {}
        self._definitions: list[Bdd] = []
        self._definitions_explored = 0

    def circuit(self) -> Circuit:
        """An output for each control that it has learned, in the game's order."""
        controls = [each for each in self.strategy.source.controls if each in self.covers]
        return factored(self.strategy.aig, self.covers, controls, bool(self.haste))

    def in_one_round(self, controls: Sequence[int]) -> Circuit:
        """Only a huge cover makes a control wait."""
        self.learn(controls, _ONE_ROUND_LITERALS, 0)
        return self.circuit()

    def learn(
        self, controls: Sequence[int], most_literals: int, most_nodes: int, may_stop: bool = False
    ) -> Sequence[int]:
        """If it `may_stop`, it does so after a second round that gains nothing, and returns those left."""
        for number in count(1):
            if not controls or not (waiting := self._one_round(controls, most_literals)):
                break
            if may_stop and number == 2 and self.covers and len(waiting) == len(controls):
                return waiting
            controls = waiting
            most_literals *= _LITERALS_GROWTH
            self.drop_unreachable(most_nodes)
        return ()

    def _one_round(self, controls: Sequence[int], most_literals: int) -> list[int]:
        """Learn those of `controls` that have a small enough cover, and return the rest."""
        strategy, manager, total = self.strategy, self.strategy.manager, len(self.strategy.game.controls)
        self.allowed = simplified(self.allowed, self.care)
        waiting: list[int] = []
        wasted = 0
        for control, completable in zip(controls, _completable(self.allowed, controls), strict=True):
            number = len(self._given) + len(self.covers) + 1
            strategy.meter.progress("extract", f"control {number} of {total}")
            began = strategy.meter.work
            variable, possible = manager.var(control), completable.exists(manager.cube(waiting))
            barred = self.care & ~possible
            on, off = barred.cofactor(~variable), barred.cofactor(variable)
            limit = most_literals * (_LITERALS_GROWTH if wasted > _MOST_WASTED_WORK else 1)
            cover = separate(on, off, strategy.aig, self._tiers(), limit, self.rng, self.haste)
            if cover is None:
                waiting.append(control)
                wasted += strategy.meter.work - began
                continue
            if isinstance(cover, Bdd):
                cover = Cover((tuple(manager.export(strategy.aig, [cover])),), inverted=False)
            self.covers[control] = cover
            if number < total:
                self._definitions.append(
                    ~(variable ^ manager.build(strategy.aig, [cover.build(strategy.aig)])[0])
                )
                self.care &= self._definitions[-1]
        return waiting

    def drop_unreachable(self, most_nodes: int) -> None:
        if len(self._definitions) > self._definitions_explored and 2 * self.states.size() < most_nodes:
            self._definitions_explored = len(self._definitions)
            if (reached := self.strategy.closure(self._definitions, self.states)).size() <= most_nodes:
                self.states = reached
                care = self.strategy.demands(reached)[0]
                self.care &= care.exists(self.strategy.manager.cube(self.unread))

    def _tiers(self) -> list[list[int]]:
        """What the next control may read: for free, at the cost of a flip-flop, and as a last resort."""
        game = self.strategy.source
        leaves = (*self._given, *self.covers, *self.strategy.readable)
        readable = [leaf for leaf in leaves if leaf not in self.unread]
        paid = set(self.strategy.aig.support(lit for cover in self.covers.values() for lit in cover.reads))
        avoided = [leaf for leaf in readable if leaf in game.avoid and leaf not in paid]
        costly = [leaf for leaf in readable if leaf in game.swept and leaf not in paid | game.avoid]
        dear = {*avoided, *costly}
        return [[leaf for leaf in readable if leaf not in dear], costly, avoided]


def _completable(allowed: Bdd, controls: Sequence[int]) -> Iterator[Bdd]:
    """For each control, the moves up to it that the later controls can complete."""
    chain = [allowed]
    for control in reversed(controls[1:]):
        chain.append(chain[-1].exists(allowed.manager.var(control)))
    while chain:
        yield chain.pop()
