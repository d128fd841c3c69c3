"""A pool that plays back scripts of events, in any order that a scheduler might give them."""

import random

from synthctl_engine import Options
from synthctl_engine.errors import GaveUp
from synthctl_engine.runtime.dispatch import Dispatcher, Task
from synthctl_engine.runtime.pool import Event


class ShuffledPool:
    """Each job is a list of (kind, work, value). The seed stands in for the scheduler."""

    def __init__(self, seed):
        self.rng, self.scripts = random.Random(seed), []

    def start(self, job):
        self.scripts.append(list(job))
        return len(self.scripts) - 1

    def stop(self, ticket):
        self.scripts[ticket].clear()

    def favour(self, tickets, spare=()):
        pass

    def next_event(self, timeout):
        ticket = self.rng.choice([ticket for ticket, script in enumerate(self.scripts) if script])
        return Event(ticket, *self.scripts[ticket].pop(0))


def step(work):
    return "progress", work, ("region", "")


def under_many_schedules(run, scripts, **options):
    tasks = [Task(name, script) for name, script in scripts.items()]
    return {run(Dispatcher(ShuffledPool(seed), Options(**options), None), tasks) for seed in range(100)}


RACERS = {
    "quitter": [("failed", 1, GaveUp("no room"))],
    "costly": [("done", 90, "c")],
    "frugal": [step(10), step(20), step(30), ("done", 30, "f")],
    "tied": [step(30), ("done", 30, "t")],
}
