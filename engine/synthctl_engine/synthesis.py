"""From a game to a proved answer, within the caller's limits."""

from __future__ import annotations

from contextlib import closing
from dataclasses import replace
from typing import cast

from .base.options import Options
from .base.progress import Listener
from .base.trace import TraceEvent, Tracer
from .game.certificate import Counterstrategy, Region, Solution
from .game.cost import cost
from .game.game import Game
from .game.result import Result
from .portfolio import members
from .runtime.dispatch import Dispatcher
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
    if result.verdict == "unknown" and dispatcher.failure and not dispatcher.limit:
        raise dispatcher.failure
    return replace(result, limit=dispatcher.limit, seconds=dict(dispatcher.seconds))


def _decide(game: Game, options: Options, dispatcher: Dispatcher) -> Result:
    search, answer = dispatcher.race(members.searches(game, options)) or ("", None)
    if isinstance(answer, Counterstrategy):
        return Result(verdict="unrealizable", attack=answer, strategy=search)
    if isinstance(answer, Solution):
        return _realizable(answer, "copies" if answer.controller.reads else "constants")
    if not isinstance(answer, Region):
        return Result(verdict="unknown")

    def hear(offer: object) -> str:
        ands = cast(Solution, offer).controller.ands
        dispatcher.best_ands = ands if dispatcher.best_ands is None else min(ands, dispatcher.best_ands)
        return f"a proved controller of {ands} gates"

    def grace(work: int, offer: object) -> int:
        return members.grace(work, cast(Solution, offer), options.tuning)

    offers = dispatcher.compete(members.builds(game, answer, options), grace, hear)
    if not offers:
        return Result(verdict="unknown")
    best = min(offers, key=lambda offer: cost(game, cast(Solution, offer.value).controller))
    solution = cast(Solution, best.value)
    dispatcher.declare_winner(best, f"the cheapest offer, at a cost of {cost(game, solution.controller)[1]}")
    return _realizable(solution, f"{search}+{best.task.name}")


def _realizable(solution: Solution, strategy: str) -> Result:
    return Result(
        verdict="realizable", controller=solution.controller, invariant=solution.invariant, strategy=strategy
    )
