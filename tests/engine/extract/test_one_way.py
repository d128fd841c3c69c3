"""The encoding that the learners use for a large region, against the gates that it stands for."""

import random
from itertools import product

from synthctl_engine.base.meter import Meter
from synthctl_engine.logic.aig import FALSE, TRUE, Aig
from synthctl_engine.logic.circuit import Circuit
from synthctl_engine.solvers.one_way import one_way_clauses
from synthctl_engine.solvers.sat import Solver


def test_the_clauses_can_be_met_just_where_the_root_holds():
    outcomes = []
    for seed in range(200):
        rng, aig = random.Random(seed), Aig()
        leaves = [aig.leaf() for _ in range(5)]
        pool = leaves[:]
        for _ in range(rng.randint(1, 20)):
            a, b, c = (rng.choice(pool[-8:]) ^ rng.getrandbits(1) for _ in range(3))
            pool.append(rng.choice([aig.and_(a, b), aig.xor(a, b), aig.mux(a, b, c)]))
        root = rng.choice([FALSE, TRUE, leaves[0], *pool[-3:] * 5]) ^ rng.getrandbits(1)
        kept = {gate for gate in aig.gates([root]) if rng.random() < 0.15}
        circuit, solver = Circuit.cut(aig, [root]), Solver(aig, Meter())
        solver.add_all(one_way_clauses(aig, root, kept))
        for values in product((0, 1), repeat=len(leaves)):
            point = dict(zip(leaves, values, strict=True))
            outcomes.append(solver.solve([leaf ^ 1 ^ value for leaf, value in point.items()]))
            assert [outcomes[-1]] == circuit.evaluate(point), seed
    assert 0.3 < sum(outcomes) / len(outcomes) < 0.7


def test_a_gate_with_one_reader_gets_no_variable():
    aig = Aig()
    a, b, c, d = (aig.leaf() for _ in range(4))
    root = aig.and_(aig.or_(a, aig.and_(b, c)), d)
    assert sorted(map(sorted, one_way_clauses(aig, root, ()))) == [[a, b], [a, c], [d]]
