"""Functions as sums of products, and the way from them to a circuit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..logic.aig import Aig, Cube
from ..logic.circuit import Circuit
from ..logic.network import Network
from ..solvers import abc

_WORTH_FACTORING_LITERALS, _WORTH_WAITING_LITERALS = 12, 200
"""Smaller covers share too little to pay for starting ABC: as a rule, and in haste."""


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
    if largest < (_WORTH_WAITING_LITERALS if in_haste else _WORTH_FACTORING_LITERALS):
        functions = [covers[control].build(aig) for control in controls]
    else:
        reads = sorted({signal for cover in covers.values() for signal in cover.reads})
        files = {"i.blif": _blif(reads, [covers[control] for control in controls])}
        _, (result,) = abc.run_abc("read i.blif; sweep; sop; fx; strash; write o.aig", files, ["o.aig"])
        functions = abc.decode(result, reads).build(aig)
    network = Network(aig, controls)
    for control, function in zip(controls, functions, strict=True):
        network.define(control, function)
    return network.circuit()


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
