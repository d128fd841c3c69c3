"""Functions as sums of products, and the way from them to a circuit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..base.meter import SECOND, Meter
from ..errors import GaveUp
from ..logic.aig import Aig, Cube
from ..logic.circuit import Circuit
from ..logic.network import Network
from ..solvers import abc
from ..solvers.cudd import Manager

_WORTH_FACTORING_LITERALS, _WORTH_WAITING_LITERALS = 12, 200
"""Smaller covers share too little to pay for starting ABC: as a rule, and in haste."""
_SURELY_TAME_SIZE, _TRIAL_WORK = 18, SECOND // 4
"""Cubes or signals, up to which a cover's BDD is small; and the work to find out for a larger cover."""
_FACTORING = "read i.blif; strash; write o.aig; read i.blif; sweep; sop; fx; strash; write o.aig"
"""ABC stops at `sop` where that would take too many cubes, and the first file then stands."""


@dataclass(frozen=True)
class Cover:
    cubes: tuple[Cube, ...]
    inverted: bool

    @property
    def literals(self) -> int:
        return sum(map(len, self.cubes))

    @property
    def reads(self) -> set[int]:
        return {lit & ~1 for cube in self.cubes for lit in cube}

    def build(self, aig: Aig) -> int:
        return aig.any_(aig.all_(sorted(cube)) for cube in self.cubes) ^ self.inverted


def factored(
    aig: Aig, covers: Mapping[int, Cover], controls: Sequence[int], in_haste: bool = False
) -> Circuit:
    """One circuit for covers that read leaves, gates and each other. ABC takes out their common divisors."""
    largest = max((cover.literals for cover in covers.values()), default=0)
    is_worth_it = largest >= (_WORTH_WAITING_LITERALS if in_haste else _WORTH_FACTORING_LITERALS)
    functions: dict[int, int] = {}
    if tame := {
        control: covers[control] for control in controls if is_worth_it and _is_tame(covers[control])
    }:
        reads = sorted({signal for cover in tame.values() for signal in cover.reads})
        _, (result,) = abc.run_abc(_FACTORING, {"i.blif": _blif(reads, list(tame.values()))}, ["o.aig"])
        functions = dict(zip(tame, abc.decode(result, reads).build(aig), strict=True))
    network = Network(aig, controls)
    for control in controls:
        network.define(control, functions[control] if control in tame else covers[control].build(aig))
    return network.circuit()


def _is_tame(cover: Cover) -> bool:
    """ABC's `sweep` makes a BDD of each cover, with no limit. Sixty cubes can take it minutes."""
    if min(len(cover.cubes), len(cover.reads)) <= _SURELY_TAME_SIZE:
        return True
    meter = Meter()
    try:
        with meter.budget(_TRIAL_WORK):
            manager = Manager(meter, sorted(cover.reads), stays_small=True)
            manager.any_(map(manager.cube, cover.cubes))
    except GaveUp:
        return False
    return True


def _blif(reads: Sequence[int], covers: Sequence[Cover]) -> bytes:
    lines = [".model covers", " ".join([".inputs", *(f"i{signal}" for signal in reads)])]
    lines.append(" ".join([".outputs", *(f"o{index}" for index in range(len(covers)))]))
    for index, cover in enumerate(covers):
        signals = sorted(cover.reads)
        lines.append(" ".join([".names", *(f"i{signal}" for signal in signals), f"o{index}"]))
        for cube in map(set, cover.cubes):
            row = "".join("1" if signal in cube else "0" if signal ^ 1 in cube else "-" for signal in signals)
            lines.append(f"{row} {int(not cover.inverted)}")
        if not cover.cubes and cover.inverted:
            lines.append("1")
    return "\n".join([*lines, ".end\n"]).encode()
