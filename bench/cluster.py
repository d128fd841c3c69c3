"""Trials as tasks on a Dask cluster, one for each thread of its workers.

The scheduler and the workers import this package, and see the games at the same paths.
"""

from __future__ import annotations

from dataclasses import replace

from synthctl_engine import EngineError
from synthctl_engine.cluster import connect

from . import BenchError
from .games import Entry
from .process import SAMPLE_SECONDS, interrupted
from .results import Row
from .trial import Contender, Rules, attempt

TRIALS_IN_FLIGHT = 256


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            self._client = connect(address)
        except EngineError as fault:
            raise BenchError(str(fault)) from None

    def close(self) -> None:
        self._client.close()

    def attempt(self, entry: Entry, contender: Contender, rules: Rules) -> Row:
        entry = replace(entry, path=entry.path.resolve())
        future = self._client.submit(attempt, entry, contender, rules, pure=False)
        while not future.done():
            if interrupted.wait(SAMPLE_SECONDS):
                raise KeyboardInterrupt
        try:
            row: Row = future.result()
        except Exception as fault:  # Whatever went wrong on another machine.
            raise BenchError(f"{entry.name} failed on the cluster: {type(fault).__name__}: {fault}") from None
        return row
