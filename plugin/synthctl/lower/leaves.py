"""The leaves of a monitor's logic, other than its inputs and controls."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from synthctl_engine.toolkit import FALSE, Aig

from ..diagnostics import Failure
from ..netlist.nets import Netlist
from ..netlist.rtlil import Cell
from .monitor import MemoryBit


class Edge(NamedTuple):
    net: int | None
    """None is the global clock of formal tools."""
    rising: bool


@dataclass(kw_only=True, eq=False)
class Stored:
    """A bit of state."""

    name: str
    where: str
    init: bool | None
    edges: tuple[Edge, ...]
    following: Callable[[], int]
    """Builds its next value. It is called only once a property is known to depend on the bit."""
    place: int | MemoryBit | None = None
    """None if the netlist has no such bit: it samples a property, or marks the first cycle."""
    cell: Cell | None = None
    is_named: bool = False
    forced: int = FALSE
    """An asynchronous input overrides it."""
    forced_to: int = FALSE


@dataclass(frozen=True)
class Unknown:
    """A bit that later passes may build either way."""

    where: str
    cause: str


@dataclass(frozen=True)
class Refused:
    """Stands for something that has no model. It does harm only if a property depends on it."""

    failure: Callable[[], Failure]


Leaf = Stored | Unknown | Refused


class ReadPorts(Protocol):
    def read_at_edge(self, port: Cell) -> list[int]: ...


class Builder(Protocol):
    """What the models of flip-flops and memories need of the logic around them."""

    netlist: Netlist
    aig: Aig
    unwritten: Collection[int | MemoryBit]
    values: dict[int, int]
    stored: dict[int, Stored]

    @property
    def memories(self) -> ReadPorts: ...

    def leaf(self, leaf: Leaf) -> int: ...

    def unknown(self, cell: Cell, cause: str) -> int: ...

    def refused(self, failure: Callable[..., Failure], *arguments: str) -> int: ...

    def lit(self, bit: int, reader: Cell | None = None) -> int: ...

    def word(self, bits: Iterable[int], reader: Cell) -> list[int]: ...

    def spoilt_by(self, operands: list[int], word: list[int]) -> list[int]: ...

    def require_room(self, gates: int, cell: Cell) -> None: ...


def register_name(name: str) -> str:
    """That of a bit of state, without its last index."""
    return name.rpartition("[")[0] if name.endswith("]") else name
