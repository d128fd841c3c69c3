"""The answer to a game."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from ..logic.circuit import Circuit
from .certificate import Counterstrategy

Verdict = Literal["realizable", "unrealizable", "unknown"]


@dataclass(frozen=True, kw_only=True)
class Result:
    verdict: Verdict
    controller: Circuit | None = None
    """Proved. One output for each control, over the game's inputs and latches."""
    invariant: Circuit | None = None
    """The inductive invariant of that proof: one output, over latches."""
    attack: Counterstrategy | None = None
    """Proved: how the environment wins an unrealizable game."""
    strategy: str = ""
    """Which methods gave the answer."""
    limit: Literal["timeout", "memory"] | None = None
    """The limit that cut the run short, if one did."""
    seconds: dict[str, float] = field(default_factory=dict)
    """Wall time by phase."""
