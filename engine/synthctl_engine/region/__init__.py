"""The ways to compute the winning region W, which the paper takes as given.

Each returns a Region, or the Counterstrategy that refutes the game.
"""

from __future__ import annotations

from functools import partial

from ..reduce.reset import RegionMethod, solve_with_reset
from . import bdd, forward, localization, sat

REGION_METHODS: dict[str, RegionMethod] = {
    "bdd": partial(solve_with_reset, bdd.solve),
    "bdd by clusters": partial(solve_with_reset, partial(bdd.solve, by_clusters=True)),
    "sat": partial(solve_with_reset, sat.solve),
}
SHORTCUTS: dict[str, RegionMethod] = {
    "localization": partial(solve_with_reset, localization.solve),
    "forward": forward.solve,
}
"""These settle only some games, and give up on the rest."""
