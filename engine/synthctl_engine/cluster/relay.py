"""Runs one job for a Dask worker: the job on standard input, its events on standard output.

A Dask worker has many threads, so it must not fork solvers itself. It starts this program, which
holds a `LocalPool`. The job ends as soon as standard input closes, however the worker ended.
"""

from __future__ import annotations

import pickle
import select
import sys

from ..runtime.pool import Event
from ..runtime.workers import LocalPool

BEAT_SECONDS = 0.1
"""Between signs of life, so that a cancelled job ends about this soon."""


def is_last(event: Event) -> bool:
    return event.kind not in ("progress", "offer")


def main() -> None:
    """Write each event, and None at each beat without one."""
    job, memory = pickle.load(sys.stdin.buffer)
    with LocalPool(1, memory) as pool:
        pool.start(job)
        while not select.select([sys.stdin], [], [], 0)[0]:
            event = pool.next_event(BEAT_SECONDS)
            pickle.dump(event, sys.stdout.buffer)
            sys.stdout.buffer.flush()
            if event is not None and is_last(event):
                return


if __name__ == "__main__":
    main()
