"""Check a solution in the competition's format, with no code of the engine's.

The solution must contain the specification unchanged, so its output is the specification's error.
With a witness, one SAT problem shows that the error stays low: the witness holds at the start, rules
out the error, and holds again after any step. Without one, ABC has to find an invariant itself.
"""

from __future__ import annotations

import importlib.util
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from . import BenchError, aag
from .aag import Builder, Netlist
from .process import Limits, run


class Rejected(Exception):
    """The solution breaks a rule of the format, or is unsafe."""


class Engine(NamedTuple):
    """ABC commands, and what they print for each verdict."""

    script: str
    proved: str = "Status = 1"
    refuted: str = "Status = 0"


SEQUENTIAL = [Engine("dprove; print_status")]
# Sweeping suits a copied datapath, and plain SAT a large region.
COMBINATIONAL = [
    Engine("iprove; print_status"),
    Engine("dc2; &get; &glucose", "\nUNSATISFIABLE", "\nSATISFIABLE"),
]


def measure(spec: Netlist, solution: Netlist) -> tuple[int, int]:
    """The number of added AND gates, and the longest path through them."""
    level: dict[int, int] = {}
    for gate in solution.gates_in_order():
        if gate not in spec.gates:
            level[gate] = 1 + max(level.get(lit & ~1, 0) for lit in solution.gates[gate])
    return len(level), max(level.values(), default=0)


def require_extension(spec: Netlist, solution: Netlist) -> None:
    controls = set(spec.controls)
    if solution.inputs != [lit for lit in spec.inputs if lit not in controls]:
        raise Rejected("its inputs are not the environment's")
    if (
        solution.output != spec.output
        or any(solution.latches.get(lit) != following for lit, following in spec.latches.items())
        or any(sorted(solution.gates.get(lit, ())) != sorted(pair) for lit, pair in spec.gates.items())
    ):
        raise Rejected("it alters the specification")
    added = [pair for lit, pair in solution.gates.items() if lit not in spec.gates]
    added += [(lit, lit) for latch, lit in solution.latches.items() if latch not in spec.latches]
    if any(lit & ~1 in spec.gates for pair in added for lit in pair):
        raise Rejected("it reads a gate of the specification")


def _closed_loop(solution: Netlist) -> Builder:
    builder = Builder()
    leaves = {lit: builder.input() for lit in solution.inputs}
    leaves |= {lit: builder.latch() for lit in solution.latches}
    error, *following = builder.copy(solution, leaves, [solution.output, *solution.latches.values()])
    builder.netlist.latches = dict(zip(builder.netlist.latches, following, strict=True))
    builder.netlist.output = error
    return builder


def _induction(solution: Netlist, witness: Netlist) -> Builder:
    if witness.latches or len(witness.inputs) != len(solution.latches):
        raise Rejected("its witness is not a function of its latches")
    builder = Builder()
    leaves = {lit: builder.input() for lit in [*solution.inputs, *solution.latches]}
    error, *following = builder.copy(solution, leaves, [solution.output, *solution.latches.values()])

    def outside(state: list[int]) -> int:
        return builder.copy(witness, dict(zip(witness.inputs, state, strict=True)), [witness.output ^ 1])[0]

    inside = outside([leaves[lit] for lit in solution.latches]) ^ 1
    escapes = builder.and_(inside, builder.any_([error, outside(following)]))
    builder.netlist.output = builder.any_([outside([0] * len(following)), escapes])
    return builder


def _abc() -> str:
    package = importlib.util.find_spec("pyosys")
    bundled = [str(Path(package.origin).with_name("yosys-abc"))] if package and package.origin else []
    for candidate in [*bundled, "yosys-abc", "berkeley-abc"]:
        if found := shutil.which(candidate):
            return found
    raise BenchError("ABC is needed to check results. Run `make setup`, or give --checker.")


def prove(spec: Path, solution: Path, witness: Path | None, limits: Limits) -> bool:
    """True if proved and False if undecided within the limits. Raises Rejected or Malformed."""
    solved = aag.read(solution)
    require_extension(aag.read(spec), solved)
    problem = _induction(solved, aag.read(witness)) if witness else _closed_loop(solved)
    if problem.netlist.output == 0:
        return True
    if problem.netlist.output == 1:
        raise Rejected("its proof fails")
    folder = solution.parent
    (folder / "check.aig").write_bytes(problem.binary())
    for engine in SEQUENTIAL if problem.netlist.latches else COMBINATIONAL:
        said = run([_abc(), "-s", "-c", f"read_aiger check.aig; {engine.script}"], limits, folder).stdout
        if engine.refuted in said:
            raise Rejected("its proof fails")
        if engine.proved in said:
            return True
    return False


def prove_with(checker: Sequence[str], files: Sequence[Path], limits: Limits) -> bool:
    """As `prove`, by a command that takes the files and exits with 0 (proved), 1 (wrong) or else."""
    ended = run([*checker, *map(str, files)], limits)
    if ended.status == 1:
        raise Rejected(ended.last_words)
    return ended.status == 0
