"""Proves a mapped netlist against its monitor, for all cycles, with ABC's model checker.

The design is the bench's synthctl_check. It passes through Yosys and ABC alone, so the proof owes
nothing to the engine's lowering, its search or its own check.
"""

from __future__ import annotations

import json
import re
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from synthctl_engine.toolkit import FALSE, TRUE

from .. import diagnostics
from ..frontend.sources import Sources, yosys_name_line
from ..netlist.nets import Netlist
from ..netlist.reader import parse
from ..support import files
from ..support.text import read_text, require_readable
from ..yosys.host import Host
from .gates import Gates
from .model_checker import failing_inputs
from .testbench import FORMAT, Header

_TOP = "synthctl_check"
_FIRST_LINE = "// synthctl test bench "
# No pass here may resolve an x.
_TO_GATES = (
    f"hierarchy -check -purge_lib -top {_TOP}",
    "setattr -mod -unset keep_hierarchy =*",
    "setattr -unset keep_hierarchy =*",
    "proc -noopt",
    "flatten -wb",
    "opt_clean",
    "memory_collect",
    "memory_map",
    "opt_clean",
    "select -set latches t:$*latch* t:$_DLATCH* t:$sr t:$_SR_*",
    "async2sync @latches %n",
    "dffunmap",
    "aigmap",
    "techmap",
    "aigmap",
)


@dataclass(frozen=True)
class Counterexample:
    fault: str
    cycles: list[dict[str, str]]
    """The bits of each of the monitor's signals and the netlist's ports, most significant first."""


def read_header(bench: str) -> Header:
    try:
        header = Header(**json.loads(read_text(bench).partition("\n")[0].removeprefix(_FIRST_LINE)))
    except (ValueError, TypeError):
        raise diagnostics.not_a_testbench(bench) from None
    if header.format != FORMAT:
        raise diagnostics.not_a_testbench(bench)
    return header


def elaborate(host: Host, verilog: Sequence[str], libraries: Sequence[str]) -> Netlist:
    folder = Path(tempfile.mkdtemp())
    for number, library in enumerate(libraries):
        require_readable(library)
        (link := folder / f"{number}.lib").symlink_to(Path(library).absolute())
        host.run("read_liberty", "-ignore_miss_func", str(link))
    sources = Sources(folder, [], yosys_name_line)
    for path in verilog:
        host.run("read_verilog", "-defer", *["-sv"] * path.endswith(".sv"), sources.readable(path))
    for command in _TO_GATES:
        host.run(*command.split())
    host.run("write_rtlil", str(folder / "check.il"))
    text = files.written_by_yosys(folder / "check.il", ending=b"\nend").decode(errors="surrogateescape")
    modules = parse(text)
    return Netlist(modules[f"\\{_TOP}"], modules)


class Proof:
    """A circuit whose latches start low and whose outputs stay low, if the netlist is right."""

    def __init__(self, netlist: Netlist, header: Header) -> None:
        self._netlist, self._header, self._gates = netlist, header, Gates(netlist)
        self._aig = aig = self._gates.aig
        wire = self._gates.wire
        self._faults = [
            (f"'{name}' is violated", lit)
            for name, lit in zip(header.assertions, wire("broken"), strict=True)
        ]
        for name, actual, expected in zip(header.outputs, wire("outputs"), wire("expected"), strict=False):
            self._faults.append(
                (f"the output '{name}' differs from the monitor's", aig.xor(actual, expected))
            )
        (self._reset,), unkept = wire("reset"), aig.any_(wire("unkept"))
        started, excused = aig.leaf(), aig.leaf()
        self._first = started ^ 1
        steps, twins = self._flip_flops()
        self._start = self._start_values(steps, twins)
        in_reset = self._first if header.has_reset else FALSE
        off = aig.any_([excused, unkept, aig.and_(in_reset, self._reset ^ 1)])
        steps |= {started: TRUE, excused: off}
        self._steps = dict(zip(steps, self._started(list(steps.values())), strict=True))
        self._bad = self._started([aig.all_([lit, off ^ 1, in_reset ^ 1]) for _, lit in self._faults])

    def _flip_flops(self) -> tuple[dict[int, int], dict[int, int]]:
        """Each one's next value; and for those of the monitor, the netlist's signal of the same name."""
        gates, netlist = self._gates, self._netlist
        wires = netlist.module.wires
        namesakes: dict[int, int] = {}
        for name, wire in wires.items():
            other = wires.get("\\netlist." + name.removeprefix("\\monitor."))
            if name.startswith("\\monitor.") and other and other.width == wire.width:
                driven = [
                    pair for pair in zip(wire.bits, other.bits, strict=True) if self._is_driven(pair[1])
                ]
                namesakes.update((netlist.net[own], bit) for own, bit in driven)
        (clock,), steps, twins = gates.wire("clock"), {}, {}
        for leaf, cell in gates.flip_flops:  # The list grows as the loop goes.
            (output,) = netlist.nets(cell.ports["Q"])
            if gates.lit(cell.ports["C"][0]) != clock ^ (cell.type == "$_DFF_N_"):
                fault = f"'{netlist.bit_name(output)}' is not clocked by the monitor's clock edge"
                raise diagnostics.netlist_not_provable(fault)
            steps[leaf] = gates.lit(cell.ports["D"][0])
            if output in namesakes:
                twins[leaf] = gates.lit(namesakes[output])
        return steps, twins

    def _is_driven(self, bit: int) -> bool:
        return self._netlist.net[bit] in self._netlist.driver and self._netlist.constant(bit) is None

    def _start_values(self, steps: dict[int, int], twins: dict[int, int]) -> dict[int, int]:
        """What stands in for each flip-flop, and for the reset, so that the first cycle is as promised.

        A flip-flop with no start value that the netlist kept is one flip-flop, not two that may differ.
        """
        aig, netlist, start = self._aig, self._netlist, {}
        initial = {} if self._header.has_reset else netlist.initial
        tied = []
        for leaf, cell in self._gates.flip_flops:
            value = initial.get(netlist.net[cell.ports["Q"][0]])
            start[leaf] = aig.mux(self._first, aig.leaf() if value is None else int(value), leaf)
            tied += [leaf] * (value is None and leaf in twins)
        inputs = set(self._gates.wire("inputs"))
        for lit in aig.conjuncts(self._reset):
            if lit & ~1 in inputs:  # Implied by the constraint, but this lets ABC merge equal registers.
                start[lit & ~1] = aig.or_(self._first, lit) ^ (lit & 1)
        values = aig.substitute([twins[leaf] for leaf in tied], start)
        return start | {
            leaf: aig.mux(self._first, value, leaf) for leaf, value in zip(tied, values, strict=True)
        }

    def _started(self, lits: list[int]) -> list[int]:
        return self._aig.substitute(lits, self._start)

    def run(self, seconds: int) -> Counterexample | None:
        inputs = failing_inputs(self._aig, self._steps, self._aig.any_(self._bad), seconds)
        return None if inputs is None else self._replay(inputs)

    def _replay(self, inputs: list[dict[int, int]]) -> Counterexample:
        shown = self._shown()
        state: dict[int, int] = {}
        cycles = []
        for free in inputs:
            values = self._aig.simulate(state | free)
            state = {leaf: values[step] for leaf, step in self._steps.items()}
            cycles.append({name: _binary(lits, values) for name, lits in shown.items()})
            for (fault, _), lit in zip(self._faults, self._bad, strict=True):
                if values[lit]:
                    return Counterexample(fault, cycles)
        raise diagnostics.internal_error("ABC's counterexample does not fail")

    def _shown(self) -> dict[str, list[int | None]]:
        """The named signals, as far as the proof depends on them."""
        wires = [
            w
            for w in self._netlist.user_wires
            if re.match(r"\\(monitor|netlist)\.(?!_\d+_|synthctl_)", w.name)
        ]
        known = {
            bit: lit for wire in wires for bit in wire.bits if (lit := self._gates.known(bit)) is not None
        }
        lits = dict(zip(known, self._started(list(known.values())), strict=True))
        return {w.name[1:]: [lits.get(bit) for bit in w.bits] for w in wires if lits.keys() & w.bits}


def _binary(lits: list[int | None], values: list[int]) -> str:
    return "".join("x" if lit is None else str(values[lit]) for lit in reversed(lits))
