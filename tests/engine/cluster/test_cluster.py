"""A real Dask cluster on loopback: two worker processes of one thread each."""

import os
import shlex
import signal
import socket
import sys
import time
from dataclasses import replace
from functools import partial

import distributed
import psutil
import pytest
from bench.__main__ import main as bench

from engine.cluster import cluster_jobs
from engine.random_games import random_game
from synthctl_engine import Circuit, EngineError, Options, cluster, synthesis, synthesize
from synthctl_engine.cluster import ClusterPool
from synthctl_engine.errors import ProofFailed, WorkerFailed


@pytest.fixture(scope="module")
def farm():
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, silence_logs=100
    ) as started:
        yield started


def events(pool, count):
    """The next events other than progress."""
    found = []
    while len(found) < count:
        event = pool.next_event(60)
        assert event is not None
        found += [event] if event.kind != "progress" else []
    return found


def ends(pid):
    deadline = time.monotonic() + 30
    while psutil.pid_exists(pid) and time.monotonic() < deadline:
        time.sleep(0.05)
    return not psutil.pid_exists(pid)


def same(result):
    return replace(result, seconds={})


def test_more_jobs_than_threads_all_run_and_really_stop(farm, tmp_path):
    with ClusterPool(farm.scheduler_address) as pool:
        tickets = [pool.start(partial(cluster_jobs.wait_for, tmp_path / "never")) for _ in range(3)]
        pids = {event.ticket: event.value for event in events(pool, 3)}
        pool.stop(tickets[0])
        assert ends(pids[tickets[0]])
        assert psutil.pid_exists(pids[tickets[1]])
    assert all(ends(pid) for pid in pids.values())


def test_a_job_whose_worker_is_killed_goes_on_and_repeats_no_offer(farm, tmp_path):
    with ClusterPool(farm.scheduler_address) as pool:
        pool.start(partial(cluster_jobs.wait_for, tmp_path / "go"))
        (first,) = events(pool, 1)
        worker = psutil.Process(first.value).parent().parent()
        assert worker.pid in [nanny.pid for nanny in farm.workers.values()]
        worker.kill()
        assert ends(first.value)
        (tmp_path / "go").touch()
        assert [(event.kind, event.value) for event in events(pool, 2)] == [
            ("offer", "late"),
            ("done", "end"),
        ]


def test_the_result_equals_the_local_one_even_if_a_worker_is_killed(farm):
    farm.wait_for_workers(2)
    victims = [next(iter(farm.workers.values())).pid]

    def kill_once(progress):
        if victims and progress.phase != "start":
            os.kill(victims.pop(), signal.SIGKILL)

    verdicts = set()
    for game in map(random_game, (0, 1)):
        remote = synthesize(game, Options(cluster=farm.scheduler_address), kill_once)
        assert same(remote) == same(synthesize(game))
        verdicts.add(remote.verdict)
    assert not victims and verdicts == {"realizable", "unrealizable"}


def test_a_wrong_answer_from_the_cluster_is_withheld(farm, monkeypatch):
    game = next(game for game in map(random_game, range(9)) if synthesize(game).controller)
    wrong = replace(synthesize(game), invariant=Circuit((), (), (0,)))
    monkeypatch.setattr(synthesis, "_solve", lambda *_: wrong)
    with pytest.raises(ProofFailed):
        synthesize(game, Options(cluster=farm.scheduler_address))


def test_another_version_on_the_workers_is_an_error(farm, monkeypatch):
    with ClusterPool(farm.scheduler_address) as pool:
        monkeypatch.setattr(cluster.metadata, "version", lambda _: "99")
        pool.start(str)
        monkeypatch.undo()
        (event,) = events(pool, 1)
    assert event.kind == "failed" and "but this is 99" in str(event.value)


def test_a_worker_of_another_layout_can_still_refuse_in_words():
    assert cluster._version() != cluster.metadata.version("synthctl")  # What the last release sent.
    assert (cluster._watch.__module__, WorkerFailed.__module__) == (
        "synthctl_engine.cluster",
        "synthctl_engine.errors",
    )


def test_an_unreachable_scheduler_is_a_clear_error(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(EngineError, match=f"No Dask scheduler was reached at '{address}'"):
            synthesize(random_game(0), Options(cluster=address))


def test_the_benchmark_runs_its_games_on_the_workers(farm, tmp_path):
    (tmp_path / "lost.aag").write_text("aag 2 2 0 1 0\n2\n4\n2\ni0 free\ni1 controllable_c\n")
    note = "import os, sys; open(sys.argv[1], 'w').write(str(os.getppid())); sys.exit(20)"
    peer = shlex.join([sys.executable, "-c", note, str(tmp_path / "parent"), "{spec}"])
    places = [str(tmp_path / "lost.aag"), "--out", str(tmp_path / "out"), "--cluster", farm.scheduler_address]
    assert bench([*places, "--peer", f"peer={peer}", "--no-plots"]) == 0
    assert (tmp_path / "out" / "results.tsv").read_text().count("unrealizable") == 2
    assert int((tmp_path / "parent").read_text()) in [nanny.pid for nanny in farm.workers.values()]
