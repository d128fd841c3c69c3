"""A safety game between an environment and a controller.

In each cycle the environment picks `inputs`, the controller picks `controls` from the latches and
those inputs, and the environment picks the `late` bits. The controller must keep every guarantee in
each cycle up to which every assumption has held, that cycle included.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..logic.aig import Aig


@dataclass(frozen=True)
class Latch:
    lit: int
    next: int
    init: bool | None = False
    """None starts at any value."""


@dataclass(frozen=True)
class Property:
    name: str
    holds: int


@dataclass(frozen=True)
class Preference:
    """`control` equals `value`, a literal over inputs and latches, whenever that keeps the game won."""

    control: int
    value: int


@dataclass(frozen=True, eq=False)
class Game:
    """Inputs, controls, late bits and latches are distinct leaves of `aig`, as positive literals."""

    aig: Aig
    inputs: tuple[int, ...]
    controls: tuple[int, ...]
    latches: tuple[Latch, ...]
    guarantees: tuple[Property, ...]
    assumptions: tuple[Property, ...] = ()
    late: tuple[int, ...] = ()
    reset: int | None = None
    """If given, `init` is ignored: play starts in any state, with a cycle in which this literal is
    true, the assumptions count and the guarantees do not. It must not depend on a control."""
    preferences: tuple[Preference, ...] = ()
    """Earlier ones win over later ones."""
    avoid: frozenset[int] = frozenset()
    """Latches to read only as a last resort, such as those that reset leaves unknown."""
    swept: frozenset[int] = frozenset()
    """Latches that leave the netlist unless the controller needs them, and so count towards its size."""
    names: Mapping[int, str] = field(default_factory=dict)
    """For people only: no result depends on a name."""
    words: tuple[tuple[int, ...], ...] = ()
    """Leaves that make up one register or port, least significant first. No verdict rests on it."""
    ghosts: frozenset[int] = frozenset()
    """Latches that only check: no control may read them."""
    moore: frozenset[int] = frozenset()
    """Controls that may read latches alone."""
    safe: int = field(init=False)
    """Every guarantee holds in this cycle."""
    assumed: int = field(init=False)
    """Every assumption holds in this cycle."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "safe", self.aig.all_(each.holds for each in self.guarantees))
        object.__setattr__(self, "assumed", self.aig.all_(each.holds for each in self.assumptions))

    @property
    def state(self) -> tuple[int, ...]:
        return tuple(latch.lit for latch in self.latches)

    @property
    def step(self) -> dict[int, int]:
        """Each latch's next value, by the latch's literal."""
        return {latch.lit: latch.next for latch in self.latches}

    @property
    def is_restricted(self) -> bool:
        """Some control may not read every input and latch, so a winning region promises no controller."""
        return bool(self.ghosts or (self.moore and self.inputs))

    @property
    def initial_cube(self) -> list[int]:
        """The literals that hold in every initial state of a game without a reset."""
        return [latch.lit ^ (not latch.init) for latch in self.latches if latch.init is not None]
