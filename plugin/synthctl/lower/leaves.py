"""The leaves of a monitor's logic, other than its inputs and controls."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from synthctl_engine.aig import FALSE

from ..diagnostics import Failure
from ..monitor import Word
from ..netlist.rtlil import Cell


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
    place: int | Word | None = None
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


def register_name(name: str) -> str:
    """That of a bit of state, without its last index."""
    return name.rpartition("[")[0] if name.endswith("]") else name
