"""Learns candidate controllers until one is proved, and never computes a winning region.

A candidate keeps the guarantees for one cycle, in every state that is not dead. It wins if it reaches
no dead state, which induction or PDR shows. If it does reach one, the next candidate must also keep
out of those states, and so looks one cycle further ahead.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..base.meter import SECOND, Meter
from ..errors import GaveUp
from ..extract.cover import Cover, factored
from ..game.certificate import Solution
from ..game.clauses import clauses
from ..game.closed_loop import under_controller
from ..game.game import Game, Property
from ..invariant.model_check import invariant_of
from ..logic.aig import FALSE, TRUE, Cube, constants
from ..logic.circuit import Circuit
from ..logic.network import Network
from ..optimize.minimize import minimize
from ..reduce.view import View
from ..solvers.sat import Solver
from .cubes import CubeLearner, simplified

_MOST_ROUNDS = 5
"""Cycles of look-ahead. A game that needs more is one for a fixpoint."""
_RUNS, _CYCLES = 256, 48
"""Of random play, which refutes most bad candidates far sooner than PDR."""
_PROOF_WORK = 3 * SECOND
"""For model checking one candidate."""
_LEAST_RIVAL_WORK = SECOND // 4
"""What the other default may still take after a first controller, however quick that was."""


def learned_controllers(view: View, meter: Meter) -> Iterator[Solution | None]:
    """A lazy and an eager learner take turns. The one that is second gets half as much work.

    None is a pause, in which the caller may turn to something else.
    """
    spent = {_candidates(view, default, meter): 0 for default in (TRUE, FALSE)}
    limit = None
    while spent:
        learner, before = min(spent, key=spent.__getitem__), meter.work
        if limit is not None and spent[learner] > limit:
            return
        try:
            solution = next(learner)
        except (GaveUp, StopIteration):
            meter.spend(0)  # The caller's own budget may be the one that is spent.
            del spent[learner]
            continue
        spent[learner] += meter.work - before
        if solution:
            limit = spent.pop(learner) // 2 + _LEAST_RIVAL_WORK
        yield solution


def _candidates(view: View, default: int, meter: Meter) -> Iterator[Solution | None]:
    game, aig = view.game, view.game.aig
    running = _running(game, meter)
    step = dict(zip(game.state, aig.substitute(list(game.step.values()), running), strict=True))
    safe, assumed = aig.substitute([game.safe, game.assumed], running)
    dead: list[Cube] = []
    avoided: list[Cube] = []

    def outside(cubes: Sequence[Cube]) -> int:
        return aig.all_(aig.all_(cube) ^ 1 for cube in cubes)

    for _ in range(_MOST_ROUNDS):
        good = aig.and_(safe, *aig.substitute([outside(avoided)], step))
        learner = CubeLearner(game, assumed, good, dead, view.features, default, meter)
        began = meter.work
        yield from learner.learn()
        covers, work = learner.covers(), meter.work - began
        controller = _plain(game, covers)
        reached = _reached(game, controller, dead, meter)
        alive = outside(dead)
        inside = None if reached else _invariant(game, controller, alive, meter, alive)
        if inside is not None:
            if (plainer := _without_excuses(game, covers, meter)) != covers:
                holds = _invariant(game, _plain(game, plainer), game.safe, meter, alive)
                covers, inside = (covers, inside) if holds is None else (plainer, holds)
            good = aig.and_(safe, *aig.substitute([inside], step))
            covers = simplified(game, covers, aig.and_(inside, assumed), good, work // 2 + SECOND // 8, meter)
            yield Solution(_small(game, covers, meter), Circuit.cut(aig, [inside]))
            return
        if not (more := [cube for cube in reached or dead if cube not in avoided]):
            return
        avoided += more
        yield None


def _running(game: Game, meter: Meter) -> dict[int, int]:
    """Values that keep the resets inactive, if any move will do while one is active."""
    resets = game.aig.conjuncts(game.reset or TRUE)
    if not resets or any(map(game.aig.is_gate, resets)):
        return {}
    unsafe = Solver(game.aig, meter).solve([game.aig.any_(resets), game.assumed, game.safe ^ 1])
    return {} if unsafe else constants(lit ^ 1 for lit in resets)


def _plain(game: Game, covers: dict[int, Cover]) -> Circuit:
    network = Network(game.aig, game.controls)
    for control, cover in covers.items():
        network.define(control, cover.build(game.aig))
    return network.circuit()


def _small(game: Game, covers: dict[int, Cover], meter: Meter) -> Circuit:
    """The features stay as the monitor has them, which keeps the proof easy."""
    aig = game.aig
    features = sorted({lit for cover in covers.values() for lit in cover.reads if aig.is_gate(lit)})
    leaf_for = {lit: aig.leaf() for lit in features}

    def over_leaves(cube: Cube) -> Cube:
        return tuple(leaf_for.get(lit & ~1, lit & ~1) ^ (lit & 1) for lit in cube)

    cut = {
        control: Cover(tuple(map(over_leaves, each.cubes)), each.inverted) for control, each in covers.items()
    }
    circuit = minimize(factored(aig, cut, game.controls), 2, meter)
    return Circuit.cut(aig, circuit.build(aig, {leaf: lit for lit, leaf in leaf_for.items()}))


def _reached(game: Game, controller: Circuit, dead: Sequence[Cube], meter: Meter) -> list[Cube]:
    """The dead cubes that some random plays run into."""
    aig, rng, everything = game.aig, random.Random(0), (1 << _RUNS) - 1
    if not dead:
        return []
    roots = [game.assumed, game.reset or FALSE, *game.step.values(), *map(aig.all_, dead)]
    cycle = Circuit.cut(aig, under_controller(game, controller, aig, roots))
    resets = aig.conjuncts(game.reset or TRUE)
    values = {x.lit: rng.getrandbits(_RUNS) if x.init is None else everything * x.init for x in game.latches}
    going, hit = everything, set[int]()
    for count in range(_CYCLES):
        values |= {lit: rng.getrandbits(_RUNS) for lit in (*game.inputs, *game.late)}
        values |= {
            lit & ~1: everything * ((count == 0) ^ (lit & 1)) for lit in resets if not aig.is_gate(lit)
        }
        assumed, reset, *rest = cycle.evaluate(values, _RUNS)
        meter.spend(cycle.ands // 4 + len(values))
        is_reset_cycle = count == 0 and game.reset is not None
        for place, inside in enumerate(() if is_reset_cycle else rest[len(game.state) :]):
            hit.update([place] if inside & going else [])
        going &= assumed & (reset if is_reset_cycle else everything)
        values |= zip(game.state, rest, strict=False)
    return [dead[place] for place in sorted(hit)]


def _without_excuses(game: Game, covers: dict[int, Cover], meter: Meter) -> dict[int, Cover]:
    """Without the literals that only test whether the environment is keeping its clocked assumptions."""
    aig, state = game.aig, set(game.state)
    clocked = [part for part in clauses(aig, game.assumed) if state.issuperset(aig.support([part]))]
    if not clocked:
        return covers
    solver = Solver(aig, meter)
    solver.require(aig.all_([game.assumed, *aig.substitute(clocked, game.step)]))
    used = sorted({lit for cover in covers.values() for cube in cover.cubes for lit in cube})
    kept = {lit for lit in used if solver.solve([lit ^ 1])}

    def widened(cover: Cover) -> Cover:
        cubes = (tuple(lit for lit in cube if lit in kept) for cube in cover.cubes)
        return Cover(tuple(dict.fromkeys(cubes)), cover.inverted)

    return {control: widened(cover) for control, cover in covers.items()}


def _invariant(game: Game, controller: Circuit, holds: int, meter: Meter, guess: int) -> int | None:
    with meter.attempt(_PROOF_WORK):
        checked = replace(game, guarantees=(Property("holds", holds),))
        return invariant_of(checked, controller, meter, guess).build(game.aig)[0]
    return None
