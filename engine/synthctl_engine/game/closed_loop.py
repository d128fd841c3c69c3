"""A game's logic with a controller driving its controls."""

from __future__ import annotations

from collections.abc import Sequence

from ..logic.aig import Aig, Lit
from ..logic.circuit import Circuit
from .game import Game


def under_controller(game: Game, controller: Circuit, aig: Aig, roots: Sequence[Lit]) -> list[Lit]:
    """`roots` with each control replaced by its function. `aig` is a copy of the game's, and grows."""
    return aig.substitute(roots, dict(zip(game.controls, controller.build(aig), strict=True)))
