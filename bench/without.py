"""Runs `synthctl` with one member of the portfolio, or one heuristic, taken out: `without.py PART ARGS`."""

from __future__ import annotations

import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any


def _set(module: str, name: str, value: object) -> None:
    owner = import_module(f"synthctl_engine.{module}")
    getattr(owner, name)  # A name that has gone must not pass for a part that earns nothing.
    setattr(owner, name, value)


def _drop(table: str, column: str, value: str) -> None:
    rows = getattr(import_module("synthctl_engine.portfolio.members"), table)
    kept = tuple(row for row in rows if getattr(row, column) != value)
    if len(kept) == len(rows):
        raise LookupError(f"{table} has no row '{value}'")
    _set("portfolio.members", table, kept)


def _drop_structured(name: str) -> None:
    from synthctl_engine.portfolio.members import STRUCTURED

    _set("portfolio.members", "STRUCTURED", tuple(row for row in STRUCTURED if row[0] != name))


def _learn_with(**changes: object) -> None:
    from synthctl_engine.base import tuning

    def changed(each: tuning.Tuning) -> tuning.Tuning:
        first, second = (manner._replace(**changes) for manner in each.seeds)  # type: ignore[arg-type]
        return replace(each, seeds=(first, second))

    _set("base.tuning", "BY_EFFORT", tuple(map(changed, tuning.BY_EFFORT)))


def _change_efforts(**changes: object) -> None:
    from synthctl_engine.base import tuning

    _set("base.tuning", "BY_EFFORT", tuple(replace(each, **changes) for each in tuning.BY_EFFORT))  # type: ignore[arg-type]


def _keep_the_monitors_order() -> None:
    from synthctl_engine.strategy.control_order import ControlOrder

    class Unordered(ControlOrder):
        def least_free_first(self) -> list[int]:
            return sorted(super().least_free_first())

        roughly_least_free_first = least_free_first

    _set("extract.bdd_learning", "ControlOrder", Unordered)


def _keep_the_timers() -> None:
    from synthctl_engine.reduce.scaling import scalings

    _set("learn.hiding", "scalings", lambda game, _: scalings(game, []))


def _give_up_as_unknown() -> None:
    """With a part taken out, no member may be left for the game. Any other error is still a fault."""
    from synthctl_engine import synthesis
    from synthctl_engine.errors import GaveUp
    from synthctl_engine.game.result import Result

    solve = synthesis._solve

    def lenient(*given: Any) -> Result:
        try:
            return solve(*given)
        except GaveUp:
            return Result(verdict="unknown")

    _set("synthesis", "_solve", lenient)


def _never(module: str, name: str) -> Callable[[], None]:
    return partial(_set, module, name, lambda *_: None)


PARTS: dict[str, Callable[[], None]] = {
    "clusters": partial(_drop, "SEARCHES", "method", "bdd by clusters"),
    "static-order": partial(_drop, "SEARCHES", "method", "bdd"),
    "sat": partial(_drop, "SEARCHES", "method", "sat"),
    "localization": partial(_drop, "SEARCHES", "method", "localization"),
    "forward": partial(_drop, "SEARCHES", "method", "forward"),
    "first-seed": partial(_drop, "BUILDS", "label", "auto, seed 0"),
    "second-seed": partial(_drop, "BUILDS", "label", "auto, seed 1"),
    "sl": partial(_drop, "BUILDS", "label", "sl"),
    "constants": _never("portfolio.jobs", "constant_controls"),
    "copies": _never("portfolio.jobs", "copied_controls"),
    "mutexes": partial(_set, "symbolic.mutexes", "_MOST_LATCHES", -1),
    "projection": partial(_set, "base.tuning", "PROJECTED_STRATEGY_NODES", sys.maxsize),
    "control-order": _keep_the_monitors_order,
    "rewiring": partial(_change_efforts, most_work_before_improving=0),
    "settling": partial(_set, "optimize.rewire", "_MOST_FAILURES", sys.maxsize),
    "probe": partial(_set, "portfolio.auto", "_MOST_UNPROBED_GATES", sys.maxsize),
    "grace": partial(_change_efforts, grace_factor=0),
    "overtime": partial(_change_efforts, overtime=sys.maxsize // 4),
    "whole-invariant": _never("portfolio.auto", "whole_invariant"),
    "split-invariant": partial(_set, "strategy.symbolic", "_SPLIT_SHARE", 0),
    "haste": partial(_learn_with, haste=None, large_haste=None),
    "quick-bound": partial(_learn_with, explores=True),
    "stages": partial(_set, "extract.bdd_learning", "_ONE_STAGE_NODES", sys.maxsize),
    "rest": partial(_change_efforts, careful_handicap=0, large_handicap=0),
    "sat-handicap": partial(_change_efforts, sat_handicap=0),
    "static-weight": partial(_set, "portfolio.members", "_STATIC_WEIGHT", 1),
    "proof-halves": partial(_set, "check.verify", "_MOST_GATES_ON_ONE_CORE", sys.maxsize),
    # These are parts of `-method sl`.
    "one-way": _never("extract.sat_oracle", "one_way_clauses"),
    "kept-models": partial(_set, "extract.sat_models", "_MOST_KEPT", 0),
    "monitor-gates": partial(_set, "extract.sat_learning", "_NEAREST_GATES", 0),
    "second-order": partial(_drop, "BUILDS", "label", "sl, the monitor's order"),
    # The rest need a monitor's words, and are named as in a report's `strategy`.
    "structure": partial(_set, "portfolio.members", "STRUCTURED", ()),
    "learning": partial(_drop_structured, "learning"),
    "hiding": partial(_drop_structured, "hiding"),
    "timer": _never("portfolio.structured", "with_shared_timers"),
    "history": _never("portfolio.structured", "with_history"),
    "slots": partial(_set, "portfolio.structured", "with_slots", lambda *_: ()),
    "equalities": partial(_set, "portfolio.structured", "with_equalities", lambda view, _: view),
    "parts": partial(_set, "portfolio.structured", "independent_parts", lambda game, _: [game]),
    "scaling": _keep_the_timers,
}


def synthctl(without: str) -> list[str]:
    """The command for synthctl, less one of `PARTS` if that is named."""
    return (
        [sys.executable, "-P", __file__, without]
        if without
        else [str(Path(sys.executable).with_name("synthctl"))]
    )


if __name__ == "__main__":
    from synthctl.__main__ import main

    PARTS[sys.argv.pop(1)]()
    _give_up_as_unknown()
    sys.exit(main())
