"""The members of the portfolio, as two tables. What each one runs is in `jobs.py`.

The searches race to settle the verdict or find a winning region. The builds then compete to turn that
region into a controller. Order breaks a draw. Who runs depends on the game and the options, never on
the number of cores.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from ..base.meter import SECOND
from ..base.options import Options
from ..base.tuning import Tuning
from ..game.certificate import Region, Solution
from ..game.game import Game
from ..runtime.dispatch import Task
from . import jobs

_MOST_GRACE_WORK = 3 * SECOND
"""Caps each term of the grace, so that a second build never doubles a long run."""
_GRACE_WORK_PER_GATE = SECOND // 20
"""A large first controller leaves more for a rival to gain."""


@dataclass(frozen=True)
class Search:
    region: str
    """The value of `-region` that calls for it."""
    method: str
    guesses: bool
    """It tries constant controls, and at effort 0 copies, before its method."""
    weighted: bool
    reason: str


@dataclass(frozen=True)
class Build:
    label: str
    when: Callable[[Options, Region], bool]
    job: Callable[..., None]
    reason: str
    method: str = ""
    """As reported, if that is not the value of `-method`."""


def _suits_sl(region: Region) -> bool:
    return not region.order or jobs.is_trivial(region)


# fmt: off
SEARCHES = (
    Search("auto", "bdd", guesses=False, weighted=False, reason="-region auto"),
    Search("auto", "sat", guesses=True,  weighted=True,  reason="-region auto"),
    Search("bdd",  "bdd", guesses=True,  weighted=False, reason="named by -region"),
    Search("sat",  "sat", guesses=True,  weighted=False, reason="named by -region"),
)
BUILDS = (
    Build("auto, seed 0", lambda options, _: options.method == "auto",
          partial(jobs.build_by_default, seed=0), "-method auto"),
    Build("sl", lambda options, region: options.method == "auto" and _suits_sl(region),
          jobs.build_by_method, "SAT found the region, or it is trivial, as on a datapath", method="sl"),
    Build("auto, seed 1", lambda options, region: options.method == "auto" and not _suits_sl(region),
          partial(jobs.build_by_default, seed=1), "time and size vary twofold with the controls' order"),
    Build("", lambda options, _: options.method != "auto",
          jobs.build_by_method, "named by -method"),
    Build("sl, the monitor's order", lambda options, region: options.method == "sl" and jobs.is_large(region),
          partial(jobs.build_by_method, as_given=True), "on a large region, either order can take very long"),
)
# fmt: on


def searches(game: Game, options: Options) -> list[Task]:
    return [
        Task(
            each.method,
            partial(jobs.search, game, options, each.method, each.guesses),
            options.tuning.sat_weight if each.weighted else 1,
            options.tuning.sat_head_start,
            f"search {each.method}",
            each.reason,
        )
        for each in SEARCHES
        if each.region == options.region
    ]


def builds(game: Game, region: Region, options: Options) -> list[Task]:
    tasks = []
    for each in BUILDS:
        if each.when(options, region):
            method = each.method or options.method
            job = partial(each.job, game, region, options.tuning, method)
            tasks.append(Task(method, job, label=f"build {each.label or method}", reason=each.reason))
    return tasks


def grace(work: int, first: Solution, tuning: Tuning) -> int:
    """How much longer than `work`, which gave the first controller, the other builds may take for theirs."""
    by_size = first.controller.ands * _GRACE_WORK_PER_GATE
    return tuning.grace_factor * (min(work // 3, _MOST_GRACE_WORK) + min(by_size, _MOST_GRACE_WORK))
