"""From a game to a proved answer, within the caller's limits."""

from __future__ import annotations

from contextlib import closing
from dataclasses import replace
from typing import cast

from . import strategies
from .abc import find_abc
from .certificate import Attack, Region, Solution
from .cost import cost
from .game import Game
from .options import Options
from .pool import Pool
from .portfolio import Portfolio
from .progress import Listener
from .result import Result
from .workers import LocalPool


def synthesize(game: Game, options: Options | None = None, listener: Listener | None = None) -> Result:
    """Solve `game`. Raises an EngineError rather than return anything that is not proved."""
    options = options or Options()
    if options.realizability:
        options = replace(options, effort=0)
    find_abc()
    if options.cache is None:
        return _run(game, options, listener)
    from .cache import cached

    return cached(options.cache, game, options, lambda: _run(game, options, listener))


def _run(game: Game, options: Options, listener: Listener | None) -> Result:
    if options.cluster is None:
        with closing(LocalPool(options.jobs, options.memory)) as pool:
            return _solve(game, options, pool, listener)
    from .cluster import ClusterPool
    from .recheck import proved_again

    with closing(ClusterPool(options.cluster, options.memory)) as cluster:
        result = _solve(game, options, cluster, listener)
    # The best circuit at a time-out needs its proof too.
    return proved_again(game, result, replace(options, timeout=None))


def _solve(game: Game, options: Options, pool: Pool, listener: Listener | None) -> Result:
    portfolio = Portfolio(pool, options, listener)
    result = _decide(game, options, portfolio)
    if result.verdict == "unknown" and portfolio.failure and not portfolio.limit:
        raise portfolio.failure
    return replace(result, limit=portfolio.limit, seconds=dict(portfolio.seconds))


def _decide(game: Game, options: Options, portfolio: Portfolio) -> Result:
    search, answer = portfolio.race(strategies.searches(game, options)) or ("", None)
    if isinstance(answer, Attack):
        return Result(verdict="unrealizable", attack=answer, strategy=search)
    if isinstance(answer, Solution):
        return _realizable(answer, "copies" if answer.controller.reads else "constants")
    if not isinstance(answer, Region):
        return Result(verdict="unknown")

    def hear(offer: object) -> None:
        ands = cast(Solution, offer).controller.ands
        portfolio.best_ands = ands if portfolio.best_ands is None else min(ands, portfolio.best_ands)

    def grace(work: int, offer: object) -> int:
        return strategies.grace(work, cast(Solution, offer), options.effort)

    offers = cast(
        list[tuple[str, Solution]], portfolio.compete(strategies.builds(game, answer, options), grace, hear)
    )
    if not offers:
        return Result(verdict="unknown")
    build, best = min(offers, key=lambda offer: cost(game, offer[1].controller))
    return _realizable(best, f"{search}+{build}")


def _realizable(solution: Solution, strategy: str) -> Result:
    return Result(
        verdict="realizable", controller=solution.controller, invariant=solution.invariant, strategy=strategy
    )
