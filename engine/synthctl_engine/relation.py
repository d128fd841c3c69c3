"""The combinational problem that every extraction method solves."""

from __future__ import annotations

from dataclasses import dataclass

from .aig import Aig


@dataclass(frozen=True, eq=False)
class Relation:
    """Find functions of `reads` for `controls` that make `allowed` true wherever `care` is.

    Some values of the controls always do. In the paper's terms `care` is W, and `allowed` is "no
    error, and W holds next". Assumptions, late bits, the reset and preferences are folded in.
    """

    aig: Aig
    """Extends the game's graph. A method may add to it."""
    reads: tuple[int, ...]
    """Inputs and latches, those cheapest to read first."""
    controls: tuple[int, ...]
    care: int
    """Over `reads`."""
    allowed: int
    """Over `reads` and `controls`."""
    signals: tuple[int, ...]
    """The monitor's own gates over `reads` and `controls`, which a controller may copy."""
    order: tuple[int, ...] = ()
    """A good BDD variable order, if one is known."""
