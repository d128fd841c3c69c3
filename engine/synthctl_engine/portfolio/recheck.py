"""Proves a result that this machine did not find: one from the cache, or from a cluster."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from ..base.meter import Meter
from ..base.options import Options
from ..check.verify import check_counterstrategy, check_solution
from ..game.game import Game
from ..game.result import Result
from ..runtime.limits import in_worker


def proved_again(game: Game, result: Result, options: Options) -> Result:
    """`result`, or the verdict unknown if a limit cuts the proof. Raises ProofFailed if it is wrong."""
    if result.verdict == "unknown":
        return result
    proof = in_worker("proof", partial(_prove, game, result), options)
    seconds = {**result.seconds, "prove": result.seconds.get("prove", 0) + proof.seconds}
    if not proof.value:
        return Result(verdict="unknown", limit=proof.limit, seconds=seconds)
    return replace(result, seconds=seconds)


def _prove(game: Game, result: Result, meter: Meter) -> bool:
    meter.progress("prove")
    if result.verdict == "unrealizable":
        assert result.attack is not None
        check_counterstrategy(game, result.attack)
    else:
        assert result.solution is not None
        check_solution(game, result.solution)
    return True
