"""The walk, on a circuit where samples miss nearly every fault."""

import random

from synthctl_engine.base.meter import SECOND, Meter
from synthctl_engine.game.game import Game, Property
from synthctl_engine.logic.aig import TRUE, Aig
from synthctl_engine.logic.circuit import Circuit
from synthctl_engine.optimize.checkers import EquivalenceChecker
from synthctl_engine.optimize.rewire import Walk
from synthctl_engine.region import REGION_METHODS
from synthctl_engine.strategy.symbolic import SymbolicStrategy


def wasteful_game(rng):
    """Some controls follow wide conjunctions, which look constant. The rest have gates to spare."""
    aig = Aig()
    inputs = tuple(aig.leaf() for _ in range(26))
    functions = [aig.all_([lit ^ rng.getrandbits(1) for lit in rng.sample(inputs, 20)]) for _ in range(30)]
    for _ in range(40):
        a, b, c = rng.sample(inputs, 3)
        functions.append(aig.or_(aig.and_(a, aig.and_(b, c)), aig.and_(b, aig.and_(a, c ^ 1))))
    controls = tuple(aig.leaf() for _ in functions)
    return Game(aig, inputs, controls, (), (Property("any", TRUE),)), Circuit.cut(aig, functions)


class Slow(EquivalenceChecker):
    def passes(self, *_):
        for _ in range(100):
            self.strategy.meter.spend(SECOND)
        return True


def start(seed, kind):
    rng, meter = random.Random(seed), Meter()
    game, circuit = wasteful_game(rng)
    strategy = SymbolicStrategy(game, REGION_METHODS["bdd"](game, meter), meter)
    return Walk(kind(strategy, strategy.winning, circuit, rng), circuit, rng), circuit


def saved_by(walk, circuit):
    smaller = walk.run(SECOND // 2)
    aig, manager = walk.game.aig.copy(), walk.checker.strategy.manager
    before, after = (manager.build(aig, each.build(aig)) for each in (circuit, smaller))
    assert before == after
    return circuit.ands - smaller.ands


def test_most_walks_keep_a_gain_though_every_stride_brings_a_fault():
    assert sum(saved_by(*start(seed, EquivalenceChecker)) > 0 for seed in range(7)) >= 4


def test_a_check_that_overruns_is_given_up_with_its_steps():
    walk, circuit = start(0, Slow)
    assert saved_by(walk, circuit) == 0 and walk.meter.work < 10 * SECOND


def test_a_probe_gives_up_on_a_dear_check_within_its_work():
    walk, _ = start(0, Slow)
    assert not walk.probe(SECOND) and walk.meter.work < 3 * SECOND


def test_a_walk_goes_on_soundly_after_a_probe_of_a_cheap_check():
    walks = [start(seed, EquivalenceChecker) for seed in range(7)]
    assert all(walk.probe(SECOND) for walk, _ in walks)
    assert any(saved_by(*each) > 0 for each in walks)
