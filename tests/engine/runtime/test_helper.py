"""A worker's second job runs in a fork: an idle core changes the time, and nothing else."""

import os
import signal
import time
from contextlib import suppress

import psutil
import pytest
from bench.families import arbiter

from engine.runtime.test_dispatch import endless, is_alive, race, wait_for
from synthctl_engine import Options, synthesize
from synthctl_engine.base.meter import SECOND
from synthctl_engine.check.verify import check_solution
from synthctl_engine.errors import ProofFailed, WorkerFailed
from synthctl_engine.extract import bdd_learning
from synthctl_engine.formats.syntcomp import read_specification
from synthctl_engine.game.certificate import Solution
from synthctl_engine.game.game import Game, Latch, Property
from synthctl_engine.logic.aig import FALSE, TRUE, Aig
from synthctl_engine.logic.circuit import Circuit
from synthctl_engine.portfolio import members
from synthctl_engine.runtime.workers import LocalPool

pytestmark = pytest.mark.usefixtures("tidy")


def ending(job, memory=None):
    with LocalPool(2, memory) as pool:
        pool.start(job)
        while (event := pool.next_event(120)).kind == "progress":
            pass
        return event


@pytest.mark.parametrize("cores", [1, 2])
def test_the_work_adds_up_and_neither_job_sees_what_the_other_changes(cores):
    def job(meter):
        notes = []

        def noting(name, work):
            notes.append(name)
            meter.spend(work)
            return list(notes)

        meter.spend(5)
        return meter.both(lambda: noting("a", SECOND), lambda: noting("b", 2 * SECOND)), notes, meter.work

    assert race([job], cores) == ("job", ((["a"], ["b"]), ["a"], 3 * SECOND + 5))


def test_with_an_idle_core_the_jobs_overlap(tmp_path):
    def job(meter):
        return meter.both(lambda: wait_for(tmp_path / "begun"), (tmp_path / "begun").touch)

    assert race([job], cores=2) == ("job", (None, None))


def test_on_one_core_the_second_job_waits_for_the_first(tmp_path):
    def job(meter):
        def first():
            time.sleep(0.1)
            (tmp_path / "ended").touch()

        return meter.both(first, (tmp_path / "ended").exists)[1]

    assert race([job], cores=1) == ("job", True)


def test_a_budget_covers_both_jobs_and_leaves_no_helper():
    def job(meter):
        with meter.attempt(3 * SECOND):
            return meter.both(lambda: meter.spend(2 * SECOND), lambda: meter.spend(2 * SECOND))
        return psutil.Process().children()

    assert race([job]) == ("job", [])


def failing(error):
    def job():
        raise error

    return job


@pytest.mark.parametrize(
    ("second", "seen", "words"),
    [
        (failing(ProofFailed("withheld")), ProofFailed, "withheld"),
        (failing(KeyError("withheld")), WorkerFailed, "withheld"),
        (lambda: os.kill(os.getpid(), signal.SIGKILL), WorkerFailed, "signal 9"),
    ],
)
def test_a_helpers_fault_is_its_workers(second, seen, words):
    event = ending(lambda meter: meter.both(int, second))
    assert event.kind == "failed" and isinstance(event.value, seen) and words in str(event.value)


def test_a_helper_ends_with_a_worker_that_crashes(tmp_path):
    def job(meter):
        def first():
            wait_for(tmp_path / "helper")
            os.kill(os.getpid(), signal.SIGKILL)

        def second():
            (tmp_path / "draft").write_text(str(os.getpid()))
            (tmp_path / "draft").rename(tmp_path / "helper")
            endless(meter)

        meter.both(first, second)

    assert "signal 9" in str(ending(job).value)
    with suppress(psutil.NoSuchProcess):
        helper, deadline = psutil.Process(int((tmp_path / "helper").read_text())), time.monotonic() + 60
        while is_alive(helper):
            assert time.monotonic() < deadline
            time.sleep(0.005)


@pytest.mark.parametrize(("own_megabytes", "kind"), [(0, "done"), (200, "memory")])
def test_memory_that_a_helper_shares_counts_once(own_megabytes, kind):
    def holding(megabytes, seconds):
        block = b"x" * (megabytes << 20)
        time.sleep(seconds)
        return len(block)

    def job(meter):
        shared = b"x" * (200 << 20)
        return meter.both(shared.__len__, lambda: holding(own_megabytes, 60 if own_megabytes else 0.3))

    assert ending(job, memory=(psutil.Process().memory_info().rss >> 20) + 300).kind == kind


@pytest.mark.parametrize("raised", [(), (0,), (1, 2, 3), (4,), (0, 1, 2, 3, 4), (5,)])
def test_a_proof_on_two_cores_finds_a_fault_in_either_half(raised, monkeypatch):
    monkeypatch.setattr("synthctl_engine.check.verify._MOST_GATES_ON_ONE_CORE", -1)
    aig = Aig()
    controls, state = [aig.leaf() for _ in range(6)], [aig.leaf() for _ in range(5)]
    latches = tuple(map(Latch, state, controls))
    game = Game(aig, (), tuple(controls), latches, (Property("low", controls[5] ^ 1),))
    invariant = Circuit.cut(aig, [aig.all_([state[0] ^ 1, aig.all_(state[1:4]) ^ 1, state[4] ^ 1])])
    controller = Circuit((), (), tuple(TRUE if place in raised else FALSE for place in range(6)))
    event = ending(
        lambda meter: check_solution(game, Solution(controller, invariant), meter=meter, sweeps=False)
    )
    assert isinstance(event.value, ProofFailed) if raised else event.kind == "done"


def test_a_controller_learned_in_stages_is_the_same_on_any_number_of_cores(monkeypatch, tmp_path):
    game = read_specification(arbiter(5, 4).ascii().encode(), "arbiter").game
    original = bdd_learning.projected_after
    monkeypatch.setattr(
        members, "BUILDS", tuple(row for row in members.BUILDS if row.label != "auto, seed 0")
    )
    monkeypatch.setattr(bdd_learning, "_ONE_STAGE_NODES", 0)
    monkeypatch.setattr(bdd_learning, "_LEAST_SHRINKING", 0)
    monkeypatch.setattr(
        bdd_learning, "projected_after", lambda *given: (tmp_path / "staged").touch() or original(*given)
    )
    results = [synthesize(game, Options(effort=0, region="bdd", jobs=cores)) for cores in (1, 2, 4)]
    check_solution(game, results[0].solution)
    assert (tmp_path / "staged").exists() and all(each.solution == results[0].solution for each in results)
