"""The answer to a game."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from ..base.progress import Obstacle
from ..logic.circuit import Circuit
from .certificate import Counterstrategy, Register, Solution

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
    registers: tuple[Register, ...] = ()
    """The controller's own flip-flops, only under `Options.own_state`. Both circuits may read their bits."""
    obstacles: tuple[Obstacle, ...] = ()
    """If the verdict is unknown, where each member had got to."""
    crashes: tuple[str, ...] = ()
    """Of workers that were looking for a smaller controller."""
    least_depth: int | None = None
    """If the verdict is unknown because each controller found was too deep, the best of their depths."""

    @property
    def solution(self) -> Solution | None:
        if self.controller is None or self.invariant is None:
            return None
        return Solution(self.controller, self.invariant, self.registers)
