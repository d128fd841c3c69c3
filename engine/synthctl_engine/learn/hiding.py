"""Solves a small view on BDDs, and hides as much of the monitor's state from the controller as it can.

The area of a result follows the flip-flops that stay alive, far more than the controller's own gates.
"""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, islice, starmap

from ..base.meter import SECOND, Meter
from ..base.tuning import Manner
from ..errors import GaveUp
from ..extract.bdd_learning import learn_in_rounds
from ..game.certificate import Region, Solution
from ..game.cost import reading_cost
from ..game.game import Game, Property
from ..invariant.accelerated import MOST_TIMERS, reachable_states
from ..invariant.model_check import invariant_of
from ..logic.aig import TRUE
from ..logic.circuit import Circuit
from ..optimize.checkers import StrategyChecker
from ..optimize.minimize import minimize
from ..optimize.rewire import Walk
from ..reduce.counters import find_counters
from ..reduce.scaling import Scaled, scalings
from ..solvers.cudd import Bdd
from ..strategy.symbolic import SymbolicStrategy
from .blind import BlindGame, Moves

_MOST_LATCHES, _MOST_CONTROLS = 64, 24
"""With more, one step of the search can take longer than all of the learner's."""
_FIRST_ATTEMPTS, _HIDING_ATTEMPTS = 8, 2
"""Searches for moves: where there is no controller without them, and where there is a larger one."""
_LEAST_HIDING_WORK = SECOND // 4
"""For one attempt to hide more, beside a multiple of what the first controller took."""
_MOST_GROUPS = 12
"""Kinds of register to try hiding, the dearest first."""
_WALK_WORK_PER_GATE, _MOST_WALK_WORK = SECOND // 100, SECOND
"""For rewiring. These controllers are small beside the registers that they read."""
_PDR_WORK = SECOND // 2
"""Before the reachable states are computed instead."""
_WIDE_COMPARISON_BITS = 128
"""Past this, PDR's clauses over the comparisons are far quicker to check than a BDD's multiplexers."""
_SMALL_INVARIANT_NODES = 300
"""BDD nodes. Up to here the reachable states are quicker to check than PDR is to start."""


def blind_controllers(
    game: Game, original: Game, meaning: Mapping[int, int], meter: Meter
) -> Iterator[tuple[Solution, bool]]:
    """A first one, and perhaps one that reads less. Each comes with whether timers were shortened.

    `meaning` leads to `original`, which has the costs.
    """
    for scaled in scalings(game, find_counters(game, meter)):
        if len(scaled.game.latches) > _MOST_LATCHES or len(game.controls) > _MOST_CONTROLS:
            break
        solutions, first = _solved(game, scaled, original, meaning, meter), None
        with meter.attempt():
            first = next(solutions, None)
        if first:
            yield from ((each, bool(scaled.timers)) for each in chain([first], solutions))
            return
    raise GaveUp("no controller was found")


def _solved(
    game: Game, scaled: Scaled, original: Game, meaning: Mapping[int, int], meter: Meter
) -> Iterator[Solution]:
    aig = game.aig
    sights = [lit for lit, real in scaled.passed.items() if game.ghosts.isdisjoint(aig.support([real]))]
    blind = BlindGame(scaled.game, sights, meter)
    real = {leaf: scaled.passed[lit] for leaf, lit in blind.sights.items()}
    seen = [
        leaf for leaf in (*scaled.game.inputs, *scaled.game.state, *real) if leaf not in scaled.game.ghosts
    ]
    reads = {leaf: aig.support(aig.substitute([real.get(leaf, leaf)], meaning)) for leaf in seen}
    comparators = {leaf for leaf in seen if leaf in meaning}
    is_wide = any(len(reads[leaf]) > _WIDE_COMPARISON_BITS for leaf in comparators)

    def built(hidden: set[int], moves: Moves) -> Solution | None:
        with meter.attempt():
            visible = sorted(set(seen) - hidden, key=lambda leaf: (reading_cost(original, reads[leaf]), leaf))
            controller = Circuit.cut(
                aig, _circuit(scaled.game, blind, moves, visible, meter).build(aig, real)
            )
            return Solution(controller, _invariant(game, scaled, blind, moves, controller, is_wide, meter))
        return None

    began = meter.work
    moves = _first_success(blind, set(), _FIRST_ATTEMPTS, meter)
    work = 3 * (meter.work - began) + _LEAST_HIDING_WORK
    yield from filter(None, [built(set(), moves)])
    found = list(_ever_blinder(blind, [comparators, *_dearest_first(original, reads)], work, meter))
    yield from islice(filter(None, starmap(built, reversed(found))), 1)


def _dearest_first(game: Game, reads: Mapping[int, Sequence[int]]) -> list[set[int]]:
    """For each kind of swept register, the leaves that need one. Like clients' registers go together."""
    step, word_of = game.step, {bit: word for word in game.words for bit in word}
    kinds: defaultdict[object, set[int]] = defaultdict(set)
    for latch in sorted(game.swept.intersection(step, (bit for bits in reads.values() for bit in bits))):
        word = word_of.get(latch, (latch,))
        kinds[len(word), len(game.aig.support([step.get(word[0], TRUE)]))].add(latch)
    ranked = sorted(kinds.values(), key=lambda latches: (-len(latches & game.avoid), -len(latches)))
    return [{leaf for leaf, bits in reads.items() if latches.intersection(bits)} for latches in ranked]


def _ever_blinder(
    blind: BlindGame, groups: Sequence[set[int]], work: int, meter: Meter
) -> Iterator[tuple[set[int], Moves]]:
    hidden = set[int]()
    for count, group in enumerate(groups[:_MOST_GROUPS]):
        meter.progress("minimize", f"register {count + 1} of {len(groups)}")
        moves = None
        with meter.attempt(work):
            moves = (
                None if group <= hidden else _first_success(blind, hidden | group, _HIDING_ATTEMPTS, meter)
            )
        if moves:
            yield (hidden := hidden | group), moves


def _first_success(blind: BlindGame, hidden: set[int], attempts: int, meter: Meter) -> Moves:
    for attempt in range(attempts - 1):
        with meter.attempt():
            return blind.moves(hidden, attempt)
    return blind.moves(hidden, attempts - 1)


def _circuit(game: Game, blind: BlindGame, moves: Moves, visible: Sequence[int], meter: Meter) -> Circuit:
    """The Moore controls first, from latches alone. The others may then read them."""
    aig, manager = game.aig, blind.manager
    moore = [lit for lit in game.controls if lit in game.moore]
    mealy = [lit for lit in game.controls if lit not in game.moore]
    functions: dict[int, int] = {}
    care = moves.care

    def learn(controls: Sequence[int], readable: Sequence[int], care: Bdd, allowed: Bdd) -> None:
        assumed, holds = manager.export(aig, [care, allowed.restrict(care) if not care.is_false else allowed])
        relation = Game(
            aig,
            tuple(readable),
            tuple(controls),
            (),
            (Property("allowed", holds),),
            (Property("care", assumed),),
        )
        order = tuple(leaf for leaf in manager.order() if leaf in {*readable, *controls})
        circuit = _learned(replace(relation, swept=game.swept), order, meter)
        functions.update(zip(controls, circuit.build(aig, functions), strict=True))

    if moore:
        inputs, others = manager.cube(game.inputs), manager.cube(mealy)
        allowed = moves.allowed.exists(others).forall(inputs)
        learn(moore, [leaf for leaf in visible if leaf not in game.inputs], care.exists(inputs), allowed)
        care &= allowed
    if mealy:
        learn(mealy, [*moore, *visible], care, moves.allowed)
    return Circuit.cut(aig, [functions[control] for control in game.controls])


def _learned(relation: Game, order: tuple[int, ...], meter: Meter) -> Circuit:
    """The default method's learning and rewiring, on a game of one cycle."""
    rng = random.Random(0)
    strategy = SymbolicStrategy(relation, Region(Circuit((), (), (TRUE,)), order, mutexes=()), meter)
    circuit = minimize(learn_in_rounds(strategy, strategy.winning, Manner(), rng)[0], 1, meter)
    walk = Walk(StrategyChecker(strategy, strategy.winning, circuit, rng), circuit, rng)
    return walk.run(min(_WALK_WORK_PER_GATE * circuit.ands, _MOST_WALK_WORK))


def _invariant(
    game: Game,
    scaled: Scaled,
    blind: BlindGame,
    moves: Moves,
    controller: Circuit,
    is_wide: bool,
    meter: Meter,
) -> Circuit:
    aig, manager = game.aig, blind.manager
    if len(scaled.timers) > MOST_TIMERS:
        with meter.budget(len(scaled.timers) * _PDR_WORK):
            return invariant_of(game, controller, meter)
    if scaled.timers:
        return reachable_states(game, controller, scaled.timers, meter)
    if is_wide or moves.reached.size() > _SMALL_INVARIANT_NODES:
        with meter.attempt(_PDR_WORK):
            return invariant_of(game, controller, meter)
    reached = moves.reached if blind.running == TRUE else moves.reached.cofactor(manager.var(blind.running))
    return Circuit.cut(aig, manager.export(aig, [reached]))
