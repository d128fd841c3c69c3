"""Proves a result that this machine did not find: one from the cache, or from a cluster."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from .certificate import Solution
from .game import Game
from .meter import Meter
from .options import Options
from .portfolio import Portfolio, Strategy
from .result import Result
from .verify import check_attack, check_solution
from .workers import LocalPool


def proved_again(game: Game, result: Result, options: Options) -> Result:
    """`result`, or the verdict unknown if a limit cuts the proof. Raises ProofFailed if it is wrong."""
    if result.verdict == "unknown":
        return result
    with LocalPool(1, options.memory) as pool:
        portfolio = Portfolio(pool, options, None)
        finished = portfolio.race([Strategy("proof", partial(_prove, game, result))])
    seconds = {**result.seconds, "prove": result.seconds.get("prove", 0) + sum(portfolio.seconds.values())}
    if finished is None:
        return Result(verdict="unknown", limit=portfolio.limit, seconds=seconds)
    return replace(result, seconds=seconds)


def _prove(game: Game, result: Result, meter: Meter) -> None:
    meter.progress("prove")
    if result.verdict == "unrealizable":
        assert result.attack is not None
        check_attack(game, result.attack)
    else:
        assert result.controller is not None and result.invariant is not None
        check_solution(game, Solution(result.controller, result.invariant))
