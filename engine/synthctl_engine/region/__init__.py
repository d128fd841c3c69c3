"""The ways to compute a winning region. Each returns a Region, or the Attack that refutes the game."""

from __future__ import annotations

from functools import partial

from . import bdd, sat
from .reset import RegionMethod, solve_with_reset

REGION_METHODS: dict[str, RegionMethod] = {
    "bdd": partial(solve_with_reset, bdd.solve),
    "sat": partial(solve_with_reset, sat.solve),
}
