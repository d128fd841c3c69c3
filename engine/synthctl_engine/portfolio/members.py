"""The members of the portfolio, as two tables. What each one runs is in `jobs.py`.

The searches race to settle the verdict or find a winning region. The builds then compete to turn that
region into a controller. The members of `structured.py` do both at once, so they join either.
Order breaks a draw. Who runs depends on the game and the options, never on the number of cores.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

from ..base import tuning as thresholds
from ..base.meter import SECOND
from ..base.options import Options
from ..base.tuning import Tuning
from ..game.certificate import Region, Solution
from ..game.game import Game
from ..runtime.dispatch import Task
from ..symbolic.transitions import mostly_stores_moves
from . import jobs, structured

_MOST_GRACE_WORK = 3 * SECOND
"""Caps each term of the grace, so that a second build never doubles a long run."""
_GRACE_WORK_PER_GATE = SECOND // 20
"""A large first controller leaves more for a rival to gain."""
_PLAUSIBLE_GATES_PER_NODE = 2
"""Of the monitor. A larger controller has gone astray, and is worth waiting to replace."""
_STATIC_WEIGHT, _STATIC_HEAD_START, _PROTOCOL_SAT_WEIGHT = 3, 2 * SECOND, 4
"""On a large protocol these two seldom win, and run far slower than they count. So they share one core."""
_RIVAL_WORK_PER_NODE = 30
"""What reducing a game takes, which on wide data would leave a rival nothing."""
_MOST_RIVAL_SIGNALS = 100
"""Latches and controls. With more, the exact region is not worth a second try."""


@dataclass(frozen=True)
class Search:
    region: str
    """The value of `-region` that calls for it."""
    method: str
    guesses: bool
    """It tries constant controls, and at effort 0 copies, before its method."""
    weighted: bool
    reason: str
    latches: range = range(sys.maxsize)
    """The sizes of game that it runs on."""
    handicap: int = 0
    """Work that it starts behind, so that it costs an easy game no time and no size."""


@dataclass(frozen=True)
class Build:
    label: str
    when: Callable[[Options, Region], bool]
    job: Callable[..., None]
    reason: str
    method: str = ""
    """As reported, if that is not the value of `-method`."""
    is_careful: bool = False
    """It is there for the games where haste fails, and so starts behind where that is rare."""


def _suits_sl(region: Region) -> bool:
    return not region.order or jobs.is_trivial(region)


# fmt: off
SEARCHES = (
    Search("auto", "bdd", guesses=False, weighted=False, reason="-region auto"),
    Search("auto", "bdd by clusters", guesses=False, weighted=False,
           reason="the time varies fivefold with the first order", latches=thresholds.CLUSTERED_LATCHES),
    Search("auto", "sat", guesses=True,  weighted=True,  reason="-region auto"),
    Search("auto", "localization", guesses=False, weighted=True, handicap=2 * SECOND,
           reason="a few latches may decide the game", latches=thresholds.LOCALIZED_LATCHES),
    Search("auto", "forward", guesses=False, weighted=False, handicap=2 * SECOND,
           reason="a short attack meets few states", latches=thresholds.FORWARD_LATCHES),
    Search("bdd",  "bdd", guesses=True,  weighted=False, reason="named by -region"),
    Search("sat",  "sat", guesses=True,  weighted=False, reason="named by -region"),
)
BUILDS = (
    Build("auto, seed 0", lambda options, _: options.method == "auto",
          partial(jobs.build_by_default, seed=0), "-method auto", is_careful=True),
    Build("sl", lambda options, region: options.method == "auto" and _suits_sl(region),
          jobs.build_by_method, "the region has no BDD order, or is trivial, as on a datapath", method="sl"),
    Build("auto, seed 1", lambda options, region: options.method == "auto" and not _suits_sl(region),
          partial(jobs.build_by_default, seed=1), "time and size vary twofold with the controls' order"),
    Build("", lambda options, _: options.method != "auto",
          jobs.build_by_method, "named by -method"),
    Build("sl, the monitor's order", lambda options, region: options.method == "sl" and jobs.is_large(region),
          partial(jobs.build_by_method, as_given=True), "on a large region, either order can take very long"),
)
STRUCTURED = (
    ("learning", structured.by_learning, "SAT learns a candidate, and needs no region"),
    ("hiding",   structured.by_hiding,   "BDDs solve a reduced game, and read as little of it as they can"),
)
# fmt: on


def uses_structure(game: Game, options: Options) -> bool:
    """A controller that may not read everything has no other source than these members."""
    leaves = len(game.inputs) + len(game.controls) + len(game.late) + len(game.latches)
    is_default = options.method == options.region == "auto"
    return game.is_restricted or (is_default and bool(game.words) and leaves >= thresholds.STRUCTURED_LEAVES)


def _structured(game: Game, options: Options, stage: str) -> list[Task]:
    return [
        Task(
            name,
            partial(structured.solve, game, options, name, solver),
            label=f"{stage} {name}",
            reason=reason,
        )
        for name, solver, reason in STRUCTURED
        if uses_structure(game, options)
    ]


def rivals(game: Game, options: Options, winner: str, barren: Mapping[str, int]) -> list[Task]:
    """Those that get a short while to better the controller of a member that uses structure."""
    if not (work := options.tuning.rival_work):
        return []
    work += _RIVAL_WORK_PER_NODE * len(game.aig)
    tasks = [
        replace(task, job=partial(jobs.within, work, task.job))
        for task in _structured(game, options, "rival")
        if task.name != winner and barren.get(task.name, 0) <= work
    ]
    if not game.is_restricted and len(game.latches) + len(game.controls) <= _MOST_RIVAL_SIGNALS:
        job = partial(jobs.within, work, partial(jobs.search_and_build, game, options))
        tasks.append(Task("bdd+auto", job, label="rival auto", reason="the exact region leaves more choice"))
    return tasks


def _search_task(search: Search, game: Game, options: Options) -> Task:
    tuning = options.tuning
    task = Task(
        search.method.split()[0],
        partial(jobs.search, game, options, search.method, search.guesses),
        tuning.sat_weight if search.weighted else 1,
        tuning.sat_head_start,
        f"search {search.method}",
        search.reason,
        -search.handicap,
    )
    if search.region != "auto" or not _is_protocol(game):
        return task
    # One of the two BDD searches nearly always wins, and on a large game it is the one by clusters.
    if search.method == "bdd":
        return replace(task, weight=_STATIC_WEIGHT, head_start=_STATIC_HEAD_START)
    if search.method == "sat":
        return replace(task, weight=_PROTOCOL_SAT_WEIGHT, allowance=-tuning.sat_handicap)
    return task


def _is_protocol(game: Game) -> bool:
    return len(game.latches) in thresholds.CLUSTERED_LATCHES and mostly_stores_moves(game)


def searches(game: Game, options: Options) -> list[Task]:
    allowance = structured.allowance(game)
    ahead = [replace(each, allowance=allowance) for each in _structured(game, options, "search")]
    return ahead + [
        _search_task(each, game, options)
        for each in SEARCHES
        if each.region == options.region and len(game.latches) in each.latches
    ]


def builds(game: Game, region: Region, options: Options, barren: Mapping[str, int] = {}) -> list[Task]:
    # Seed 0 gives way to seed 1 alone, and `sl` may have taken that one's place.
    tuning = replace(options.tuning, large_handicap=0) if _suits_sl(region) else options.tuning
    tasks = []
    for each in BUILDS:
        if each.when(options, region):
            method = each.method or options.method
            job = partial(each.job, game, region, tuning, method)
            task = Task(method, job, label=f"build {each.label or method}", reason=each.reason)
            if each.is_careful and jobs.is_large(region) and mostly_stores_moves(game):
                task = replace(task, allowance=-tuning.careful_handicap, rests=True)
            tasks.append(task)
    return tasks + [x for x in _structured(game, options, "build") if barren.get(x.name, 0) < sys.maxsize]


def grace(work: int, first: Solution, tuning: Tuning) -> int:
    """How much longer than `work`, which gave the first controller, the other builds may take for theirs."""
    by_size = first.controller.ands * _GRACE_WORK_PER_GATE
    return tuning.grace_factor * (min(work // 3, _MOST_GRACE_WORK) + min(by_size, _MOST_GRACE_WORK))


def overtime(game: Game, last: Solution, options: Options) -> int:
    """How much of that grace is left once a build has ended with `last`, so that a rival holds up the run."""
    if uses_structure(game, options):
        return sys.maxsize // 2  # Those members often save most of the flip-flops.
    excess = max(last.controller.ands - _PLAUSIBLE_GATES_PER_NODE * len(game.aig), 0)
    return options.tuning.overtime + excess * _GRACE_WORK_PER_GATE
