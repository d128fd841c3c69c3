"""Just enough AIGER for the benchmark, kept apart from the engine's so that they check each other."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

CONTROL_PREFIX = "controllable_"


class Malformed(Exception):
    """The file is not a circuit in the competition's format."""


@dataclass
class Netlist:
    inputs: list[int] = field(default_factory=list)
    latches: dict[int, int] = field(default_factory=dict)
    gates: dict[int, tuple[int, int]] = field(default_factory=dict)
    output: int = 0
    input_names: dict[int, str] = field(default_factory=dict)

    @property
    def controls(self) -> list[int]:
        return [lit for lit in self.inputs if self.input_names.get(lit, "").startswith(CONTROL_PREFIX)]

    def gates_in_order(self) -> list[int]:
        """Every gate after its operands."""
        done = {0, *self.inputs, *self.latches}
        entered: set[int] = set()
        order = []
        pending = list(reversed(self.gates))
        while pending:
            gate = pending[-1]
            if gate in done:
                pending.pop()
            elif gate not in self.gates:
                raise Malformed(f"literal {gate} has no definition")
            elif not (missing := [lit & ~1 for lit in self.gates[gate] if lit & ~1 not in done]):
                done.add(gate)
                order.append(gate)
            elif gate in entered:
                raise Malformed(f"gate {gate} is on a combinational loop")
            else:
                entered.add(gate)
                pending += missing
        for lit in (self.output, *self.latches.values()):
            if lit & ~1 not in done:
                raise Malformed(f"literal {lit} has no definition")
        return order


def read(path: Path) -> Netlist:
    try:
        return _parse(path.read_text(errors="replace").splitlines())
    except (OSError, ValueError, IndexError, Malformed) as fault:
        raise Malformed(f"{path.name}: {fault}") from None


def _parse(lines: list[str]) -> Netlist:
    magic, _, *counts = lines[0].split()
    inputs, latches, outputs, gates, *extensions = map(int, counts)
    if magic != "aag" or outputs != 1 or any(extensions):
        raise Malformed("expected ASCII AIGER with one output and no other property")
    end = 2 + inputs + latches + gates
    rows = [[int(word) for word in line.split()] for line in lines[1:end]]
    latch_rows = rows[inputs : inputs + latches]
    if any(any(row[2:]) for row in latch_rows):
        raise Malformed("every latch must start at 0")
    netlist = Netlist(
        inputs=[lit for (lit,) in rows[:inputs]],
        latches={row[0]: row[1] for row in latch_rows},
        gates={lit: (a, b) for lit, a, b in rows[inputs + latches + 1 :]},
        output=rows[inputs + latches][0],
    )
    defined = {*netlist.inputs, *netlist.latches, *netlist.gates}
    if len(defined) != inputs + latches + gates or any(lit < 2 or lit & 1 for lit in defined):
        raise Malformed("a definition is missing, repeated or of no variable")
    for line in lines[end:]:
        if line == "c":
            break
        position, _, name = line.partition(" ")
        if position.startswith("i"):
            netlist.input_names[netlist.inputs[int(position[1:])]] = name
    return netlist


class Builder:
    """Numbers a new netlist as binary AIGER wants it, given inputs first, then latches, then gates."""

    def __init__(self) -> None:
        self.netlist = Netlist()
        self._last = 0

    def _fresh(self) -> int:
        self._last += 2
        return self._last

    def input(self, name: str = "") -> int:
        lit = self._fresh()
        self.netlist.inputs.append(lit)
        self.netlist.input_names[lit] = name
        return lit

    def latch(self) -> int:
        lit = self._fresh()
        self.netlist.latches[lit] = 0
        return lit

    def and_(self, a: int, b: int) -> int:
        low, high = sorted((a, b))
        if low < 2:
            return high if low else 0
        gate = self._fresh()
        self.netlist.gates[gate] = (high, low)
        return gate

    def any_(self, lits: Iterable[int]) -> int:
        none = 1
        for lit in lits:
            none = self.and_(none, lit ^ 1)
        return none ^ 1

    def xor(self, a: int, b: int) -> int:
        return self.any_([self.and_(a, b ^ 1), self.and_(a ^ 1, b)])

    def copy(self, source: Netlist, leaves: Mapping[int, int], roots: Sequence[int]) -> list[int]:
        """`roots` of `source`, with its inputs and latches replaced by `leaves`."""
        image = {0: 0, **leaves}
        for gate in source.gates_in_order():
            a, b = (image[lit & ~1] ^ (lit & 1) for lit in source.gates[gate])
            image[gate] = self.and_(a, b)
        return [image[lit & ~1] ^ (lit & 1) for lit in roots]

    def _header(self, magic: str) -> str:
        net = self.netlist
        return f"{magic} {self._last // 2} {len(net.inputs)} {len(net.latches)} 1 {len(net.gates)}"

    def ascii(self) -> str:
        net = self.netlist
        lines = [self._header("aag"), *map(str, net.inputs)]
        lines += [f"{lit} {following}" for lit, following in net.latches.items()]
        lines += [str(net.output), *(f"{lit} {a} {b}" for lit, (a, b) in net.gates.items())]
        lines += [f"i{index} {net.input_names[lit]}" for index, lit in enumerate(net.inputs)]
        return "\n".join([*lines, ""])

    def binary(self) -> bytes:
        net = self.netlist
        lines = [self._header("aig"), *map(str, net.latches.values()), str(net.output), ""]
        data = bytearray("\n".join(lines).encode())
        for gate, (high, low) in net.gates.items():
            for delta in (gate - high, high - low):
                while delta > 0x7F:
                    data.append(delta & 0x7F | 0x80)
                    delta >>= 7
                data.append(delta)
        return bytes(data)
