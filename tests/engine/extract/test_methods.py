"""The interpolation, QBF and BDD methods, on relations small enough to check at every point."""

import ctypes.util
import io
import random
from dataclasses import replace

import pytest

from synthctl_engine.base.meter import Meter
from synthctl_engine.errors import GaveUp, MissingTool, WorkerFailed
from synthctl_engine.extract import bdd, extraction_method, neg_learn, qc, ql, si
from synthctl_engine.logic.aig import FALSE, TRUE, Aig
from synthctl_engine.solvers.qbf import depqbf, trace
from synthctl_engine.solvers.qbf.formula import Formula
from synthctl_engine.strategy.permissive import PermissiveStrategy


def random_relation(seed):
    """Random logic, cared about in part of the points at which some choice of the controls is allowed."""
    rng, aig = random.Random(seed), Aig()
    reads = [aig.leaf() for _ in range(rng.randint(0, 7))]
    controls = [aig.leaf() for _ in range(rng.randint(1, 4))]

    def grow(lits, gates):
        lits = [*lits] or [TRUE]
        for _ in range(gates):
            a, b = (rng.choice(lits) ^ rng.getrandbits(1) for _ in range(2))
            lits.append(rng.choice([aig.and_, aig.xor])(a, b))
        return lits

    monitor = grow(reads + controls, rng.randint(0, 25))
    signals = aig.gates(monitor)
    demands = [aig.any_(rng.choice(monitor) ^ rng.getrandbits(1) for _ in range(2)) for _ in range(5)]
    possible = allowed = aig.all_(demands)
    for control in controls:
        possible = aig.any_(aig.substitute([possible], {control: value})[0] for value in (FALSE, TRUE))
    care = aig.and_(possible, aig.any_(grow(reads, 4)[-2:]))
    return PermissiveStrategy(aig, tuple(reads), tuple(controls), care, allowed, tuple(signals))


def truth_tables(strategy, lits):
    width = 1 << len(strategy.reads)
    columns = {
        lit: sum((row >> k & 1) << row for row in range(width)) for k, lit in enumerate(strategy.reads)
    }
    values = strategy.aig.simulate(columns, width)
    return [values[lit] for lit in lits]


def assert_solves(strategy, circuit):
    assert set(circuit.reads) <= set(strategy.reads)
    functions = dict(zip(strategy.controls, circuit.build(strategy.aig), strict=True))
    (allowed,) = strategy.aig.substitute([strategy.allowed], functions)
    assert truth_tables(strategy, [strategy.aig.and_(strategy.care, allowed ^ 1)]) == [0]


@pytest.mark.parametrize(("method", "count"), [(bdd, 100), (ql, 200), (qc, 200), (si, 20)])
def test_the_circuit_is_allowed_at_every_point(method, count):
    for seed in range(count):
        strategy = random_relation(seed)
        assert_solves(strategy, extraction_method(method.__name__.rpartition(".")[2])(strategy, Meter()))


def parity(width=5):
    """The first control is the parity of the reads, and the second is its negation."""
    aig = Aig()
    reads, (first, second) = [aig.leaf() for _ in range(width)], (aig.leaf(), aig.leaf())
    odd = FALSE
    for lit in reads:
        odd = aig.xor(odd, lit)
    allowed = aig.and_(aig.xor(first, odd) ^ 1, aig.xor(first, second))
    return PermissiveStrategy(aig, tuple(reads), (first, second), TRUE, allowed, ())


def test_the_learned_negation_is_exact_in_the_region_and_has_no_variables_of_its_own():
    for seed in range(50):
        strategy = random_relation(seed)
        aig, clauses = strategy.aig, neg_learn.neg_learn(strategy, Meter())
        assert {lit & ~1 for clause in clauses for lit in clause} <= {
            *strategy.reads,
            *strategy.controls,
            *strategy.signals,
        }
        differs = aig.and_(strategy.care, aig.xor(aig.all_(map(aig.any_, clauses)), strategy.allowed ^ 1))
        assert truth_tables(replace(strategy, reads=strategy.reads + strategy.controls), [differs]) == [0]


def test_a_negation_with_too_many_clauses_is_left_as_gates(monkeypatch):
    monkeypatch.setattr(neg_learn, "MAX_CLAUSES", 3)
    strategy = parity()
    assert len(neg_learn.neg_learn(strategy, Meter())) <= 3
    assert_solves(strategy, qc.qbf_certify(strategy, Meter()))


def test_a_qbf_core_has_no_literal_to_spare():
    aig = Aig()
    a, b, c, universal = (aig.leaf() for _ in range(4))
    clauses = [[a ^ 1, b ^ 1, universal], [a ^ 1, b, universal ^ 1], [c, b]]
    solver = depqbf.QbfSolver(Formula(aig, clauses, [universal]), Meter())
    assert solver.minimal_core([a, b, c]) == [a]
    assert solver.minimal_core([a ^ 1, b, c]) is None


@pytest.mark.parametrize("block", [1, 3, 100])
def test_a_trace_is_read_backwards_across_blocks(block):
    text = b"p qrp 1 1\n\n1 1 0 0\nr UNSAT\n"
    assert list(trace.lines_backwards(io.BytesIO(text), block)) == text.split(b"\n")[::-1]


@pytest.mark.parametrize("lines", [[], [b"2 0 1 0"], [b"2 1 0 1 0", b"1 1 0 0"], [b"2 0 1 0", b"1 x 0 0"]])
def test_a_damaged_trace_is_refused(lines):
    with pytest.raises(WorkerFailed, match="DepQBF's proof cannot be read"):
        trace.reductions(lines, Formula(Aig(), [], []))


def test_the_size_of_a_trace_is_capped(monkeypatch):
    monkeypatch.setattr(trace, "MAX_TRACE_MEGABYTES", 0)
    with pytest.raises(GaveUp) as raised:
        qc.qbf_certify(parity(), Meter())
    assert str(raised.value) == (
        "DepQBF's proof grew past 0 MB.\nThe method 'qc' suits small games only. Choose another method."
    )


@pytest.mark.parametrize(
    ("method", "cause"),
    [
        (ql, "The method 'ql' needs DepQBF's library 'libqdpll', which was not found."),
        (qc, "The method 'qc' needs the program 'depqbf', which is not on PATH."),
    ],
)
def test_without_depqbf_the_message_says_what_to_install(method, cause, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(ctypes.util, "find_library", lambda name: str(tmp_path / "absent.so"))
    depqbf.load_library.cache_clear()
    with pytest.raises(MissingTool) as raised:
        extraction_method(method.__name__.rpartition(".")[2])(parity(), Meter())
    assert str(raised.value) == (
        f"{cause}\nInstall it (Debian, Ubuntu: sudo apt-get install depqbf), or choose another method."
    )
