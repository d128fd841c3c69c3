"""Runs a search under the user's limits, and keeps what it had found when they stopped it."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing
from typing import Literal, TypeVar, cast

from ..meter import Meter
from ..options import Options
from ..portfolio import Portfolio, Strategy
from ..progress import Listener
from ..workers import LocalPool

_Finding = TypeVar("_Finding")
Limit = Literal["timeout", "memory"]


def within_limits(
    job: Callable[[Meter], object], default: _Finding, options: Options, listener: Listener | None = None
) -> tuple[_Finding, Limit | None]:
    """The last thing that `job` offers, and the limit that stopped it, if one did."""
    offers = [default]

    def take(_place: int, _name: str, offer: object) -> bool:
        offers[0] = cast(_Finding, offer)
        return False

    with closing(LocalPool(1, options.memory)) as pool:
        portfolio = Portfolio(pool, options, listener)
        portfolio.gather([Strategy("explain", job)], take)
    return offers[0], portfolio.limit
