"""Runs one job in a worker under the user's limits, and keeps what it had found when they stopped it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Literal, TypeVar, cast

from ..base.meter import Meter
from ..base.options import Options
from ..base.progress import Listener
from .dispatch import Dispatcher, Task
from .workers import LocalPool

_Value = TypeVar("_Value")
Limit = Literal["timeout", "memory"]


@dataclass(frozen=True)
class Run(Generic[_Value]):
    value: _Value | None
    """What the job returned, or else the last thing that it offered."""
    limit: Limit | None
    """The limit that stopped it, if one did."""
    seconds: float


def in_worker(
    name: str, job: Callable[[Meter], _Value | None], options: Options, listener: Listener | None = None
) -> Run[_Value]:
    with LocalPool(1, options.memory) as pool:
        dispatcher = Dispatcher(pool, options, listener)
        value = dispatcher.follow(Task(name, job))
    return Run(cast("_Value | None", value), dispatcher.limit, sum(dispatcher.seconds.values()))
