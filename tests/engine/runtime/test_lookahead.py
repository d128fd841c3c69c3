"""A build that starts early changes no result, and loses no circuit that it has proved."""

import time
from types import SimpleNamespace

import psutil
import pytest

from engine.runtime.scripted import RACERS, ShuffledPool, step, under_many_schedules
from synthctl_engine import Options
from synthctl_engine.errors import WorkerFailed
from synthctl_engine.runtime import dispatch
from synthctl_engine.runtime.dispatch import Dispatcher, Task
from synthctl_engine.runtime.lookahead import Lookahead
from synthctl_engine.runtime.pool import Event
from synthctl_engine.runtime.workers import LocalPool

CRASH = ("failed", 2, WorkerFailed("killed"))
OFFER = ("offer", 1, "proved")


class OrderedPool(ShuffledPool):
    """Events come from the jobs in `turns`, which are numbered as they start. Then time is up."""

    def __init__(self, turns):
        super().__init__(0)
        self.turns = list(turns)

    def next_event(self, timeout):
        ticket = self.turns.pop(0)
        return Event(ticket, *self.scripts[ticket].pop(0))

    def monotonic(self):
        return 0 if self.turns else 100


def test_only_the_builds_for_the_winning_answer_count_however_early_they_start():
    def sequel(answer):
        script = [step(1), ("offer", 5, answer + "1"), ("offer", 9, answer + "2"), ("done", 9, None)]
        return [Task("build", script, label="build")]

    def run(dispatcher, tasks):
        _, answer = dispatcher.race(tasks, sequel=sequel)
        return tuple(each.value for each in dispatcher.compete(sequel(answer), lambda *_: 0, str))

    assert under_many_schedules(run, RACERS) == {("f1", "f2")}


@pytest.mark.parametrize(("kind", "starts"), [("done", 1), ("memory", 2)])
def test_an_early_job_starts_again_only_if_it_ran_out_of_memory(kind, starts):
    pool = ShuffledPool(0)
    lookahead = Lookahead(pool)
    lookahead.expect({"build": [(kind, 1, None)]})
    assert lookahead.next_event(1) is None
    ticket = lookahead.start("build", [("done", 1, None)])
    assert lookahead.next_event(1) == Event(ticket, "done", 1) and len(pool.scripts) == starts


@pytest.mark.parametrize(
    ("rival", "builds", "turns"),
    [
        pytest.param([step(9)], [[CRASH], [OFFER]], [0, 3, 2, 1], id="a build crashes"),
        pytest.param([CRASH], [[OFFER]], [0, 2, 1], id="a search crashes"),
        pytest.param([step(9)], [[OFFER, ("memory", 2, None)]], [0, 2, 2, 1], id="memory runs out"),
        pytest.param([], [[step(0), OFFER]], [0, 2, 2], id="time runs out"),
    ],
)
def test_an_early_offer_survives(monkeypatch, rival, builds, turns):
    pool = OrderedPool(turns)
    monkeypatch.setattr(dispatch, "time", SimpleNamespace(monotonic=pool.monotonic))
    tasks = [Task("build", script, label=str(place)) for place, script in enumerate(builds)]
    dispatcher = Dispatcher(pool, Options(timeout=10), None)
    searches = [Task("first", [("done", 5, "region")]), Task("rival", rival)]

    def hear(offer):
        dispatcher.best_ands = 1
        return offer

    assert dispatcher.race(searches, sequel=lambda _: tasks) == ("first", "region")
    assert [each.value for each in dispatcher.compete(tasks, lambda *_: 9, hear)] == ["proved"]


def test_a_spare_job_goes_first_when_memory_is_short(tidy):
    def holding(megabytes):
        return lambda meter: (b"x" * (megabytes << 20), time.sleep(60))

    own = psutil.Process().memory_info().rss >> 20
    with LocalPool(2, own + 250) as pool:
        needed, spare = pool.start(holding(200)), pool.start(holding(100))
        pool.favour([needed], [spare])
        assert pool.next_event(30) == Event(spare, "memory", 0)
