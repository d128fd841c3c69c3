"""Factoring keeps each cover's function, whatever ABC makes of it."""

import random

import pytest

from synthctl_engine.extract import cover as module
from synthctl_engine.extract.cover import Cover, factored
from synthctl_engine.logic.aig import Aig
from synthctl_engine.logic.circuit import Circuit

POINTS = 4096


def random_cover(leaves, cubes, rng):
    chosen = [sorted(leaf ^ rng.getrandbits(1) for leaf in rng.sample(leaves, 5)) for _ in range(cubes)]
    return Cover(tuple(map(tuple, chosen)), inverted=rng.random() < 0.5)


def assert_factored_right(shapes):
    aig, rng = Aig(), random.Random(0)
    leaves = [aig.leaf() for _ in range(60)]
    covers = {aig.leaf(): random_cover(leaves[:signals], cubes, rng) for signals, cubes in shapes}
    plain = Circuit.cut(aig, [cover.build(aig) for cover in covers.values()])
    points = {leaf: rng.getrandbits(POINTS) for leaf in leaves}
    circuit = factored(aig, covers, list(covers))
    assert circuit.evaluate(points, POINTS) == plain.evaluate(points, POINTS)
    return circuit.ands, plain.ands


def test_a_cover_with_a_huge_bdd_is_kept_from_abc_while_the_others_are_factored():
    ands, unfactored = assert_factored_right([(8, 30), (60, 80), (8, 30)])
    assert ands < unfactored


def test_a_wide_cover_with_a_small_bdd_is_still_factored():
    aig = Aig()
    first, *others = [aig.leaf() for _ in range(41)]
    covers = {aig.leaf(): Cover(tuple((first, other) for other in others), inverted=False)}
    assert factored(aig, covers, list(covers)).ands == 40


@pytest.mark.parametrize("shapes", [[(12, 20)], [(8, 5), (12, 20)]])
def test_covers_stand_as_they_are_where_abc_finds_too_many_cubes(shapes, monkeypatch):
    monkeypatch.setattr(module, "_FACTORING", module._FACTORING.replace("sop;", "sop -C 2;"))
    assert_factored_right(shapes)
