"""A lowered monitor: its game, and what each part of the game is called in the design.

Every literal here is one of `game.aig`. `where` is file:line, or empty if Yosys kept no source.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from synthctl_engine import Game

from ..netlist.nets import Netlist
from ..sva.tree import Node

TURNS = "strong waits"
"""The owner of the flip-flops that give the strong waits their turns."""


@dataclass(frozen=True, kw_only=True)
class Signal:
    """A named wire of the flattened module, or a memory word such as `users[2]`."""

    name: str
    bits: tuple[int | None, ...]
    """Least significant first; None where the game does not say."""
    indices: range
    """The Verilog index of each bit."""
    signed: bool = False
    direction: str = ""
    """input, output or inout for a port, as it is before the splice."""
    where: str = ""
    owner: str = ""
    """If these are the flip-flops that follow the attempts of a concurrent property, that property's name."""


@dataclass(frozen=True, kw_only=True)
class Check:
    """An assertion, an assumption or a bad signal. Its name is that of the game's property."""

    label: str
    """Empty if it has none."""
    where: str
    src: str
    """The range that Yosys gave, as file:line.column-line.column."""
    cell: str = ""
    is_bad_signal: bool = False
    is_clocked: bool = False
    """It is sampled at the clock's edge, so the game sees it fail one cycle later."""
    enable: int
    """True in the cycles in which it is evaluated or, if clocked, sampled."""
    fails: int
    """True in those of them in which it is false."""
    progress: tuple[int, ...] = ()
    """For strong waits with no bound: each must be true again and again."""


@dataclass(frozen=True, kw_only=True)
class Variant:
    """How the concurrent properties are built, with the edits that a hint may propose."""

    bound: int | None = 0
    """The rounds of fairness that a strong wait may let pass in its turn. None sets no limit."""
    ranges: Mapping[tuple[int, ...], tuple[int, float]] = field(default_factory=dict)
    """Other bounds, by where the range stands in the source."""
    disabled_in_reset: frozenset[str] = frozenset()
    """By the names of their cells."""
    unused_fairness: frozenset[str] = frozenset()
    """Likewise, the assumptions whose strong waits count as weak."""
    trusts_power_up: bool = False
    """The reset drops no attempt of an assumption. This is sound only if their flip-flops start at 0."""


@dataclass(frozen=True)
class Cover:
    name: str
    label: str
    where: str
    reached: int | None
    """None if it reads something that has no model."""


@dataclass(frozen=True)
class Covers:
    game: Game
    """The monitor's, with the same literals, and with the inputs and latches that only covers read."""
    members: tuple[Cover, ...]


@dataclass(frozen=True)
class Clock:
    name: str
    rising: bool
    net: int | None
    """None for the global clock of formal tools."""


@dataclass(frozen=True)
class Reset:
    name: str
    active_high: bool


@dataclass(frozen=True)
class MemoryBit:
    """One bit of a memory."""

    memory: str
    address: int
    bit: int


@dataclass(frozen=True, kw_only=True, eq=False)
class Monitor:
    name: str
    game: Game
    """`game.names` names each leaf. `Latch.init` is as declared, even in a game with a reset."""
    guarantees: tuple[Check, ...]
    assumptions: tuple[Check, ...]
    """Both in the order of the game's."""
    signals: tuple[Signal, ...]
    """Ports in their order, then the other signals that the game knows a bit of, by name."""
    where: Mapping[int, str]
    """For each leaf."""
    unknowns: tuple[int, ...]
    """The late bits that stand for an x."""
    clock: Clock | None
    resets: tuple[Reset, ...]
    seen: Mapping[int, int | None]
    """The latches whose value is not simply that of a net. Where an asynchronous reset overrides the
    stored value, this is what the net shows; for a latch that no net shows, it is None."""
    netlist: Netlist
    """The flattened module."""
    places: Mapping[int, int | MemoryBit]
    """The net of `netlist`, or the memory bit, of each leaf that has one."""
    bad_bits: tuple[int, ...]
    """The bits of `netlist` that must stay low."""
    covers: Covers | None = None
    trees: Mapping[str, Node] = field(default_factory=dict)
    """The concurrent properties that are more than a Boolean, by the names of their cells."""
    outlive_reset: frozenset[str] = frozenset()
    """Those of them that span several cycles, and that the reset does not disable."""
    longest_wait: int = 0
    """The rounds of fairness, or else the cycles, within which each strong wait must end. 0 for none."""
    variant: Variant = field(default_factory=Variant)
    varied: Callable[[Variant], Monitor] | None = None
    """Lowers the monitor again, with the same checks in the same order."""
    own: tuple[int, ...] = ()
    """The latches that the controller has added."""

    @property
    def has_fairness(self) -> bool:
        return any(check.progress for check in self.assumptions)

    @property
    def reset_condition(self) -> str:
        """In Verilog."""
        return " && ".join("!" * (not each.active_high) + each.name for each in self.resets)

    @cached_property
    def attempts(self) -> dict[int, str]:
        """The latches that follow attempts, each with the name of its property."""
        return {lit: signal.owner for signal in self.signals if signal.owner for lit in signal.bits if lit}

    @cached_property
    def forgettable(self) -> set[int]:
        """Those of them that neither mark the first cycle nor count turns."""
        return {x.lit for x in self.game.latches if not x.init and self.attempts.get(x.lit, TURNS) != TURNS}
