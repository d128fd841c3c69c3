"""From a game to a proved answer, within the caller's limits."""

from __future__ import annotations

import sys
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import cast

from .base.options import Options
from .base.progress import Listener
from .base.trace import TraceEvent, Tracer
from .game.certificate import Counterstrategy, Region, Solution
from .game.cost import solution_cost
from .game.game import Game
from .game.result import Result
from .portfolio import jobs, members
from .runtime.dispatch import Dispatcher, Offer, Task
from .runtime.workers import LocalPool
from .solvers import libcudd
from .solvers.abc import find_abc


def synthesize(game: Game, options: Options | None = None, listener: Listener | None = None) -> Result:
    """Solve `game`. Raises an EngineError rather than return anything that is not proved."""
    return synthesize_traced(game, options or Options(), listener, None)


def synthesize_traced(
    game: Game, options: Options, listener: Listener | None, tracer: Tracer | None
) -> Result:
    """Solve `game`, and tell `tracer` what each member of the portfolio does."""
    if options.realizability:
        options = replace(options, effort=0)
    find_abc()
    if "bdd" in (options.method, options.region):
        libcudd.load()
    if options.cache is None:
        return _run(game, options, listener, tracer)
    from .portfolio.cache import Entry

    entry = Entry(options.cache, game, options)
    if result := entry.proved():
        if tracer:
            tracer(TraceEvent(0, "cache", "win", 0, "prove", f"holds the result of {result.strategy}"))
        return result
    entry.store(result := _run(game, options, listener, tracer))
    return result


def _run(game: Game, options: Options, listener: Listener | None, tracer: Tracer | None) -> Result:
    if options.cluster is None:
        with closing(LocalPool(options.jobs, options.memory)) as pool:
            return _solve(game, options, Dispatcher(pool, options, listener, tracer))
    from .cluster import ClusterPool
    from .portfolio.recheck import proved_again

    with closing(ClusterPool(options.cluster, options.memory)) as cluster:
        result = _solve(game, options, Dispatcher(cluster, options, listener, tracer))
    # The best circuit at a time-out needs its proof too.
    return proved_again(game, result, replace(options, timeout=None))


def _solve(game: Game, options: Options, dispatcher: Dispatcher) -> Result:
    result = _decide(game, options, dispatcher)
    if result.verdict == "unknown" and result.least_depth is None:
        if dispatcher.failure and not dispatcher.limit and not game.is_restricted:
            raise dispatcher.failure
        result = replace(result, obstacles=tuple(dispatcher.obstacles))
    seconds, crashes = dict(dispatcher.seconds), tuple(dispatcher.crashes)
    return replace(result, limit=dispatcher.limit, seconds=seconds, crashes=crashes)


def _decide(game: Game, options: Options, dispatcher: Dispatcher) -> Result:
    def hear(offer: object) -> str:
        ands = cast(Solution, offer).controller.ands
        dispatcher.best_ands = ands if dispatcher.best_ands is None else min(ands, dispatcher.best_ands)
        return f"a proved controller of {ands} gates"

    def grace(work: int, offer: object) -> int:
        return members.grace(work, cast(Solution, offer), options.tuning)

    def overtime(offer: object) -> int:
        return members.overtime(game, cast(Solution, offer), options)

    def sequel(answer: object) -> list[Task]:
        # A member that uses structure tends to win in the end, and builds would only slow it.
        if not isinstance(answer, Region) or members.uses_structure(game, options):
            return []
        return members.builds(game, answer, options)

    won = dispatcher.race(
        members.searches(game, options), lambda each: isinstance(each, Counterstrategy), hear, sequel
    )
    search, answer = won or ("", None)
    if isinstance(answer, Counterstrategy):
        return Result(verdict="unrealizable", attack=answer, strategy=search)

    found: dict[Solution, Offer | None] = {}
    offers: list[Offer] = []
    if isinstance(answer, Region):
        builds = members.builds(game, answer, options, dispatcher.barren)
        offers = dispatcher.compete(builds, grace, hear, overtime)
    elif isinstance(answer, Solution) and answer.method:
        offers = dispatcher.compete(
            members.rivals(game, options, search, dispatcher.barren), lambda *_: sys.maxsize // 2, hear
        )
        # How many of its offers came during the race is chance, so only the last one counts.
        answer = [answer, *(each.value for each in offers if each.task.name == search)][-1]
        offers = [each for each in offers if each.task.name != search]
    for offer in offers:
        solution = cast(Solution, offer.value)
        method = f"{search}+{offer.task.name}" if isinstance(answer, Region) else offer.task.name
        found.setdefault(replace(solution, method=solution.method or method), offer)
    if isinstance(answer, Solution):
        guess = "copies" if answer.controller.reads else "constants"
        found.setdefault(replace(answer, method=answer.method or guess), None)
    if not found:
        return Result(verdict="unknown")
    ranked = sorted(found, key=lambda each: solution_cost(game, each))
    best = ranked[0]
    if winner := found[best]:
        dispatcher.declare_winner(winner, f"the cheapest offer, at a cost of {solution_cost(game, best)[1]}")
    if options.depth is not None and best.controller.depth > options.depth:
        fitting = Task(
            "depth", partial(jobs.fit_depth, game, ranked, options.depth), reason="named by -depth"
        )
        best = cast(Solution | None, dispatcher.follow(fitting)) or min(
            ranked, key=lambda x: x.controller.depth
        )
        if best.controller.depth > options.depth:
            return Result(verdict="unknown", least_depth=best.controller.depth)
    return Result(
        verdict="realizable",
        controller=best.controller,
        invariant=best.invariant,
        strategy=best.method,
        registers=best.registers,
    )
