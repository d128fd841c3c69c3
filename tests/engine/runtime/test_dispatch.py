"""The answer depends on counted work alone, limits cut cleanly, and no process outlives a run."""

import os
import signal
import subprocess
import time
from contextlib import suppress

import psutil
import pytest
from bench.families import arbiter

from engine.runtime.scripted import RACERS, ShuffledPool, step, under_many_schedules
from synthctl_engine import Options, synthesize
from synthctl_engine.base.meter import SECOND
from synthctl_engine.check.verify import check_solution
from synthctl_engine.errors import GaveUp, ProofFailed, WorkerFailed
from synthctl_engine.formats.syntcomp import read_specification
from synthctl_engine.game.certificate import Solution
from synthctl_engine.portfolio import jobs
from synthctl_engine.portfolio.auto import controllers
from synthctl_engine.runtime import dispatch
from synthctl_engine.runtime.dispatch import Dispatcher, Task
from synthctl_engine.runtime.workers import LocalPool


def test_the_least_work_wins_a_race_and_then_the_earlier_place():
    assert under_many_schedules(Dispatcher.race, RACERS) == {("frugal", "f")}


@pytest.mark.parametrize(("head_start", "winner"), [(10, "plain"), (20, "weighted")])
def test_only_work_past_the_head_start_is_weighted(head_start, winner):
    plain = Task("plain", [("done", 60, None)])
    weighted = Task("weighted", [("done", 30, None)], weight=3, head_start=head_start)
    assert Dispatcher(ShuffledPool(0), Options(), None).race([plain, weighted]) == (winner, None)


def test_with_the_race_option_the_first_to_finish_wins():
    assert under_many_schedules(Dispatcher.race, RACERS, race=True) >= {("costly", "c"), ("tied", "t")}


def test_only_builds_whose_first_offer_is_within_the_grace_count():
    def compete(dispatcher, tasks):
        offers = dispatcher.compete(tasks, lambda work, offer: 10, str)
        return tuple((each.task.name, each.value) for each in offers)

    scripts = {
        "in time": [step(25), ("offer", 30, 1), ("offer", 500, 2), ("done", 600, None)],
        "first": [step(5), step(10), ("offer", 20, 3), ("failed", 99, GaveUp("no room"))],
        "late": [("offer", 31, 4), ("done", 31, None)],
    }
    assert under_many_schedules(compete, scripts) == {(("in time", 1), ("in time", 2), ("first", 3))}


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def wait_for(path):
    while not path.exists():
        time.sleep(0.005)


def endless(meter):
    while True:
        meter.spend(SECOND)
        time.sleep(0.005)


def race(racers, cores=2):
    with LocalPool(cores) as pool:
        dispatcher = Dispatcher(pool, Options(timeout=120), None)
        return dispatcher.race([Task(job.__name__, job) for job in racers])


def test_a_worker_that_finishes_later_with_less_work_wins(tidy, tmp_path):
    def hasty(meter):
        meter.spend(2 * SECOND)
        (tmp_path / "finished").touch()

    def frugal(meter):
        wait_for(tmp_path / "finished")
        time.sleep(0.1)
        meter.spend(SECOND)
        return 7

    assert race([hasty, frugal]) == ("frugal", 7)


def test_on_one_core_an_endless_rival_does_not_starve_the_winner(tidy):
    def finite(meter):
        for _ in range(5):
            meter.spend(SECOND)

    assert race([endless, finite], cores=1) == ("finite", None)


def test_a_loser_is_ended_with_the_tools_that_it_started(tidy, tmp_path):
    def with_tool(meter):
        (tmp_path / "draft").write_text(str(subprocess.Popen(["sleep", "100"]).pid))
        (tmp_path / "draft").rename(tmp_path / "tool")
        endless(meter)

    def winner(meter):
        wait_for(tmp_path / "tool")

    assert race([with_tool, winner]) == ("winner", None)
    with suppress(psutil.NoSuchProcess):
        tool, deadline = psutil.Process(int((tmp_path / "tool").read_text())), time.monotonic() + 60
        while is_alive(tool):
            assert time.monotonic() < deadline
            time.sleep(0.005)


@pytest.mark.parametrize(
    ("raised", "seen"), [(ProofFailed("withheld"), ProofFailed), (KeyError("withheld"), WorkerFailed)]
)
def test_a_fault_in_one_worker_ends_the_run(tidy, raised, seen):
    def faulty(meter):
        raise raised

    with pytest.raises(seen, match="withheld"):
        race([endless, faulty])


@pytest.mark.parametrize("once_proved", [False, True])
def test_a_time_out_gives_the_best_proved_circuit_or_else_unknown(tidy, monkeypatch, once_proved):
    game = read_specification(arbiter(4, 3).ascii().encode(), "arbiter").game
    clock, heard = time.monotonic, []

    def run_out_of_time(progress):
        # Moving the clock, rather than waiting for it, makes this the same on any machine.
        if progress.best_ands is not None or not once_proved:
            heard.append(progress.best_ands)
            monkeypatch.setattr(time, "monotonic", lambda: clock() + 1000)

    result = synthesize(game, Options(effort=2, timeout=1000), run_out_of_time)
    assert result.limit == "timeout"
    if once_proved:
        assert (result.verdict, [result.controller.ands]) == ("realizable", heard)
        check_solution(game, Solution(result.controller, result.invariant))
    else:
        assert (result.verdict, result.controller, result.attack) == ("unknown", None, None)


def test_the_output_is_the_same_bytes_for_any_run_hash_seed_and_number_of_cores(synthctl, tmp_path):
    (tmp_path / "arbiter.aag").write_text(arbiter(4, 3).ascii())
    outputs = set()
    for hash_seed, cores in [(0, 2), (1, 1), (2, 4)]:
        environment = {"PYTHONHASHSEED": str(hash_seed)}
        done = synthctl("solve", "arbiter.aag", "--witness", "w.aag", "-j", cores, env=environment)
        assert done.status == 10 and done.stdout.startswith("REALIZABLE\naag ")
        outputs.add((done.stdout, (tmp_path / "w.aag").read_bytes()))
    assert len(outputs) == 1


def test_an_offer_settles_a_race_and_its_task_goes_on():
    scripts = {
        "plain": [step(10), ("done", 40, "p")],
        "improving": [("offer", 30, "first"), step(500), ("offer", 600, "better"), ("failed", 700, GaveUp())],
        "late": [step(20), ("offer", 35, "l"), ("done", 36, "l")],
    }

    def run(dispatcher, tasks):
        name, answer = dispatcher.race(tasks)
        return name, [answer, *(each.value for each in dispatcher.compete([], lambda *_: 0, str))][-1]

    assert under_many_schedules(run, scripts) == {("improving", "better")}


def test_a_final_answer_does_not_wait_for_an_allowance():
    ahead = Task("ahead", [step(work) for work in range(1000)], allowance=900)
    pool = ShuffledPool(0)
    dispatcher = Dispatcher(pool, Options(), None)
    assert dispatcher.race([ahead, Task("refuter", [("done", 5, "lost")])], bool) == ("refuter", "lost")
    assert dispatcher.barren.get("ahead", 0) < 100


def test_a_crash_never_costs_a_proved_circuit(tidy, monkeypatch, tmp_path):
    game = read_specification(arbiter(4, 3).ascii().encode(), "arbiter").game

    def crashing(*arguments):
        if arguments[2] == 0:
            yield next(controllers(*arguments))
            wait_for(tmp_path / "heard")
            os.kill(os.getpid(), signal.SIGKILL)

    def listen(progress):
        if progress.best_ands is not None:
            (tmp_path / "heard").touch()

    monkeypatch.setattr(jobs, "controllers", crashing)
    result = synthesize(game, Options(region="bdd", cache=str(tmp_path / "cache")), listen)
    check_solution(game, result.solution)
    assert "signal 9" in result.crashes[0] and not list((tmp_path / "cache").iterdir())


def test_a_final_answer_waits_for_a_handicapped_rival_with_less_work():
    tasks = [
        Task("behind", [step(1), step(2), ("done", 3, "short")], allowance=-10),
        Task("refuter", [("done", 50, "long")]),
    ]
    winners = {Dispatcher(ShuffledPool(seed), Options(), None).race(tasks, bool) for seed in range(30)}
    assert winners == {("behind", "short")}


@pytest.mark.parametrize(("ended", "counted"), [(20, "a"), (26, "ab"), (500, "ab")])
def test_the_grace_runs_out_soon_after_the_first_build_has_ended(ended, counted):
    def compete(dispatcher, tasks):
        return "".join(each.value for each in dispatcher.compete(tasks, lambda *_: 10, str, lambda _: 3))

    scripts = {
        "first": [step(5), ("offer", 20, "a"), ("done", ended, None)],
        "second": [step(22), ("offer", 28, "b"), ("done", 28, None)],
    }
    assert under_many_schedules(compete, scripts) == {counted}


@pytest.mark.parametrize(("handicap", "winner"), [(5, "behind"), (15, "plain")])
def test_a_builds_handicap_counts_against_its_first_offer(handicap, winner):
    tasks = [
        Task("behind", [step(2), ("offer", 10, 1), ("done", 10, None)], allowance=-handicap, rests=True),
        Task("plain", [step(9), ("offer", 20, 2), ("done", 20, None)]),
    ]
    for seed in range(30):
        offers = Dispatcher(ShuffledPool(seed), Options(), None).compete(tasks, lambda *_: 0, str)
        assert [each.task.name for each in offers] == [winner]


@pytest.mark.parametrize("rival_then", ["counts", "gives up", "falls silent"])
@pytest.mark.parametrize("from_the_start", [False, True])
def test_a_resting_worker_leaves_its_core_idle_until_it_is_due(
    tidy, tmp_path, monkeypatch, rival_then, from_the_start
):
    monkeypatch.setattr(dispatch, "_MOST_SILENT_SECONDS", 0.5 if rival_then == "falls silent" else 1000)

    def resting(meter):
        meter.spend(0 if from_the_start else 16 * SECOND)
        wait_for(tmp_path / "seen")
        (tmp_path / "woken").touch()
        return 7

    def rival(meter):
        parent = psutil.Process().parent()
        while psutil.STATUS_STOPPED not in [each.status() for each in parent.children()]:
            meter.progress(str(time.monotonic()))
            time.sleep(0.005)
        (tmp_path / "seen").touch()
        if rival_then == "gives up":
            raise GaveUp("no room")
        if rival_then == "falls silent":
            wait_for(tmp_path / "woken")
        endless(meter)

    tasks = [
        Task("resting", resting, allowance=-16 * SECOND * from_the_start, rests=True),
        Task("rival", rival),
    ]
    with LocalPool(2) as pool:
        assert Dispatcher(pool, Options(timeout=120), None).race(tasks) == ("resting", 7)
