"""How to search for a controller."""

from __future__ import annotations

from dataclasses import dataclass

from . import tuning

METHODS = ("auto", "sl", "sln", "si", "ql", "qc", "bdd")
REGIONS = ("auto", "sat", "bdd")
EFFORTS = (0, 1, 2)


@dataclass(frozen=True, kw_only=True)
class Options:
    method: str = "auto"
    region: str = "auto"
    effort: int = 1
    timeout: float | None = None
    """Seconds."""
    memory: int | None = None
    """Megabytes, for all workers together."""
    jobs: int | None = None
    """Cores to use; by default, all that this process may."""
    race: bool = False
    realizability: bool = False
    """Only the verdict matters: stop at the first proof of it."""
    cache: str | None = None
    cluster: str | None = None
    own_state: bool = False
    """In a game with a reset, the controller may have flip-flops of its own. See `Result.registers`."""
    depth: int | None = None
    """The most levels of AND gates in the controller."""

    @property
    def tuning(self) -> tuning.Tuning:
        return tuning.BY_EFFORT[self.effort]

    def __post_init__(self) -> None:
        for name, allowed in (("method", METHODS), ("region", REGIONS), ("effort", EFFORTS)):
            if getattr(self, name) not in allowed:
                choices = ", ".join(map(str, allowed))
                raise ValueError(f"{name} must be one of {choices}, not {getattr(self, name)!r}")
        for name in ("timeout", "memory", "jobs", "depth"):
            value = getattr(self, name)
            if value is not None and not value > 0:
                raise ValueError(f"{name} must be greater than 0, not {value!r}")
