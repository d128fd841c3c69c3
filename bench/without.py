"""Runs `synthctl` with one member of the portfolio, or one heuristic, taken out: `without.py PART ARGS`."""

from __future__ import annotations

import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib import import_module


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


def _always_search_for_the_invariant() -> None:
    from synthctl_engine.invariant.choose import certified

    _set("portfolio.auto", "certified_by", lambda *given: certified(*given[:3]))


def _learn_with(**changes: object) -> None:
    from synthctl_engine.base import tuning

    def changed(each: tuning.Tuning) -> tuning.Tuning:
        first, second = (manner._replace(**changes) for manner in each.seeds)  # type: ignore[arg-type]
        return replace(each, seeds=(first, second))

    _set("base.tuning", "BY_EFFORT", tuple(map(changed, tuning.BY_EFFORT)))


PARTS: dict[str, Callable[[], None]] = {
    "clusters": partial(_drop, "SEARCHES", "method", "bdd by clusters"),
    "static-order": partial(_drop, "SEARCHES", "method", "bdd"),
    "sat": partial(_drop, "SEARCHES", "method", "sat"),
    "localization": partial(_drop, "SEARCHES", "method", "localization"),
    "forward": partial(_drop, "SEARCHES", "method", "forward"),
    "first-seed": partial(_drop, "BUILDS", "label", "auto, seed 0"),
    "second-seed": partial(_drop, "BUILDS", "label", "auto, seed 1"),
    "sl": partial(_drop, "BUILDS", "label", "sl"),
    "structure": partial(_set, "portfolio.members", "STRUCTURED", ()),
    "mutexes": partial(_set, "symbolic.mutexes", "_MOST_LATCHES", -1),
    "projection": partial(_set, "base.tuning", "PROJECTED_STRATEGY_NODES", sys.maxsize),
    "pdr": partial(_set, "invariant.choose", "_by_pdr", lambda *_: None),
    "whole-invariant": _always_search_for_the_invariant,
    "haste": partial(_learn_with, haste=None, large_haste=None),
    "quick-bound": partial(_learn_with, explores=True),
}

if __name__ == "__main__":
    from synthctl.__main__ import main

    PARTS[sys.argv.pop(1)]()
    sys.exit(main())
