"""Which trial runs next: game by game, so that a peer meets the same load on the machine."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import closing

from . import BenchError
from .games import Entry
from .process import interrupted
from .results import Results, Row
from .trial import Contender, Rules, attempt

_OUT_OF_REACH = ("timeout", "memory", "unknown", "skipped")
_Attempt = Callable[[Entry, Contender, Rules], Row]


class Schedule:
    def __init__(
        self,
        entries: Sequence[Entry],
        contenders: Sequence[Contender],
        rules: Rules,
        results: Results,
        stop_after: int | None,
    ) -> None:
        self._entries, self._rules, self._results, self._stop_after = entries, rules, results, stop_after
        self._lock = threading.Lock()
        self._busy: set[tuple[str, str]] = set()
        self._pending = [(entry, each) for entry in entries for each in contenders if self._due(entry, each)]

    def _due(self, entry: Entry, contender: Contender) -> bool:
        row = self._results.rows.get((entry.name, contender.name))
        if row is None or row.outcome == "skipped":
            return True
        if row.setup != self._rules.setup(contender):
            raise BenchError(
                f"'{contender.name}' already has results with [{row.setup}], not "
                f"[{self._rules.setup(contender)}]. Choose another name or another --out."
            )
        return False

    def _hopeless(self, entry: Entry, contender: Contender) -> bool:
        if not self._stop_after:
            return False
        family = [each for each in self._entries if each.family == entry.family]
        latest = family[: family.index(entry)][-self._stop_after :]
        outcomes = [self._results.rows[each.name, contender.name].outcome for each in latest]
        return sum(outcome in _OUT_OF_REACH for outcome in outcomes) == self._stop_after

    def _take(self) -> tuple[Entry, Contender] | None:
        """With a stopping rule, a contender takes the games of a family one at a time."""
        with self._lock:
            for index, (entry, contender) in enumerate(self._pending):
                if not self._stop_after or (entry.family, contender.name) not in self._busy:
                    self._busy.add((entry.family, contender.name))
                    return self._pending.pop(index)
        return None

    def _work(self, core: int | None, attempt: _Attempt) -> None:
        if core is not None:
            os.sched_setaffinity(0, {core})  # Of this thread, and so of the commands that it starts.
        while task := self._take():
            entry, contender = task
            if self._hopeless(entry, contender):
                row = Row(entry.name, contender.name, self._rules.setup(contender))
            else:
                row = attempt(entry, contender, self._rules)
            with self._lock:
                self._results.add(row)
                self._busy.discard((entry.family, contender.name))
                print(_line(row), flush=True)

    def run(self) -> None:
        count = self._rules.side_by_side
        cores = sorted(os.sched_getaffinity(0))[:count] if count > 1 else [None]
        if len(cores) < count:
            raise BenchError(f"--side-by-side {count} needs as many cores, but there are {len(cores)}")
        self._run(cores, attempt)

    def run_on_cluster(self, address: str) -> None:
        from .cluster import TRIALS_IN_FLIGHT, Cluster

        with closing(Cluster(address)) as cluster:
            self._run([None] * TRIALS_IN_FLIGHT, cluster.attempt)

    def _run(self, cores: Sequence[int | None], attempt: _Attempt) -> None:
        with ThreadPoolExecutor(len(cores)) as threads:
            try:
                workers = [threads.submit(self._work, core, attempt) for core in cores]
                for worker in wait(workers, return_when=FIRST_EXCEPTION).done:
                    worker.result()
            except BaseException:
                interrupted.set()
                raise


def _line(row: Row) -> str:
    seconds = "" if row.seconds is None else f"{row.seconds:7.2f} s {row.megabytes:5} MB"
    size = "" if row.ands is None else f"{row.ands:7} ANDs"
    answer = row.verdict if row.solved else row.outcome.upper()
    return f"{row.game:28} {row.contender:10} {answer:12} {seconds} {size}  {row.note}".rstrip()
