"""Puts a monitor circuit and a plain check in the place of each property that spans several cycles."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from synthctl_engine.toolkit import FALSE, TRUE, BoundedWaits, bounded_waits

from .. import diagnostics
from ..netlist.nets import Netlist, Pin
from ..netlist.paths import combinational_cone
from ..netlist.reader import extended
from ..netlist.rtlil import ONE, ZERO, Cell, plain, rtlil_string
from ..netlist.source import position, statement_line
from ..support.options import PassOptions
from ..support.patterns import chosen_role
from ..sva.circuit import Context, Outputs
from ..sva.guards import Guards
from ..sva.monitors import Monitors, Statement
from ..sva.transport import decoded
from ..sva.tree import Node
from .monitor import TURNS, Variant
from .properties import ATTEMPTS_ATTRIBUTE, PROGRESS_ATTRIBUTE, TURNS_ATTRIBUTE, natural
from .roles import find_resets


@dataclass(frozen=True)
class Expansion:
    netlist: Netlist
    trees: Mapping[str, Node]
    """By the name of the check's cell."""
    outlive_reset: frozenset[str]
    longest_wait: int
    warnings: tuple[str, ...]


def expanded(netlist: Netlist, cells: list[Cell], options: PassOptions, variant: Variant) -> Expansion:
    builder = _Builder(netlist, options, variant)
    for cell in sorted(cells, key=lambda each: (position(netlist.src(each.attributes)), natural(each.name))):
        builder.add(cell)
    builder.write()
    module = extended(netlist.module, builder.replaced, builder.lines)
    return Expansion(
        Netlist(module, netlist.others, netlist.instances),
        builder.trees,
        frozenset(builder.outlive_reset),
        builder.longest_wait,
        tuple(builder.warnings()),
    )


class _Builder:
    def __init__(self, netlist: Netlist, options: PassOptions, variant: Variant) -> None:
        self._netlist, self._options, self._variant = netlist, options, variant
        self._guards = Guards()
        self._monitors: dict[tuple[int, bool], Monitors] = {}
        self._added: dict[tuple[int, bool], list[tuple[Cell, Statement]]] = {}
        self._signals = {FALSE: "1'0", TRUE: "1'1"}
        self._taken = {
            *netlist.module.wires,
            *netlist.module.memories,
            *(x.name for x in netlist.module.cells),
        }
        self._count, self._takes_turns = 0, False
        resets = [self._guard(part.bits[0]) ^ (not level) for part, level in find_resets(netlist, options)]
        self._reset = self._guards.all_(resets) if resets else FALSE
        self.lines: list[str] = []
        self.trees: dict[str, Node] = {}
        self.longest_wait = 0
        self.outlive_reset: set[str] = set()
        self.replaced: set[Cell] = set()

    def warnings(self) -> Iterator[str]:
        monitors = self._monitors.values()
        if places := [(x.where, x.label) for each in monitors for x in each.waiting_for_ever]:
            yield diagnostics.waits_for_ever(places)
        if places := [(x.where, x.label) for each in monitors for x in each.negating_open_sequences]:
            yield diagnostics.negates_open_sequence(places)

    def _guard(self, bit: int) -> int:
        if (constant := self._netlist.constant(bit)) in (ZERO, ONE):
            return TRUE if constant == ONE else FALSE
        lit = self._guards.leaf(net := self._netlist.net[bit])
        self._signals[lit] = self._netlist.module.signal([net])
        return lit

    def add(self, cell: Cell) -> None:
        netlist, variant, kind = self._netlist, self._variant, cell.text("KIND")
        label = plain(cell.name) if cell.name.startswith("\\") else ""
        where = statement_line(netlist.src(cell.attributes))
        role = chosen_role(self._options, label or where, kind, where) or kind
        self.replaced.add(cell)
        if role == "ignore":
            self._cell(f"${kind}", cell.name, cell.attributes, A="1'1", EN="1'0")
            return
        tree, disable = decoded(cell.text("TREE"), self._guards, list(map(self._guard, cell.ports["LEAVES"])))
        self.trees[cell.name] = tree
        for origin, (low, high) in variant.ranges.items():
            tree = tree.with_range(origin, low, high)
        clock, *others = set(netlist.nets(cell.ports["CLK"]))
        if others:
            raise diagnostics.multiclocked_property(where, label or where)
        rising = bool(cell.number("CLK_POLARITY"))
        if (monitors := self._monitors.get((clock, rising))) is None:
            monitors = self._monitors[clock, rising] = Monitors(self._guards)
        # What power-up leaves in the flip-flops is more to keep for an assertion, but would excuse the
        # controller in an assumption.
        context = Context(
            start=self._guard(cell.ports["START"][0]),
            disable=self._guards.or_(
                disable, self._reset if cell.name in variant.disabled_in_reset else FALSE
            ),
            forget=FALSE if role == "assert" or variant.trusts_power_up else self._reset,
            tick=self._guard(cell.ports["TICK"][0]),
        )
        statement = Statement(label, where, tree, context, role)
        self._store_first_cycle(cell, statement, clock, rising)
        monitors.add(statement)
        self._added.setdefault((clock, rising), []).append((cell, statement))

    def write(self) -> None:
        for (clock, rising), monitors in self._monitors.items():
            added = [
                (
                    cell,
                    statement,
                    replace(x, progress=[]) if cell.name in self._variant.unused_fairness else x,
                )
                for (cell, statement), x in zip(self._added[clock, rising], monitors.outputs(), strict=True)
            ]
            edge = self._netlist.module.signal([clock]), rising
            for cell, statement, outputs in added:
                new = {x: monitors.circuit.following[x] for x in outputs.flip_flops if x not in self._signals}
                self._registers(
                    new, f"{statement.label or 'property'}_attempts", statement.name, edge, _source(cell)
                )
                if not outputs.progress:
                    self._check(cell, statement, outputs)
                spans_cycles = outputs.flip_flops or (outputs.progress and statement.role == "assert")
                if spans_cycles and not self._guards.implies(self._reset, statement.context.disable):
                    self.outlive_reset.add(cell.name)
            waits = self._bounded(added, edge)
            for cell, statement, outputs in added:
                if outputs.progress:
                    self._check(cell, statement, outputs, waits.get(cell))

    def _bounded(
        self, added: list[tuple[Cell, Statement, Outputs]], edge: tuple[str, bool]
    ) -> dict[Cell, BoundedWaits]:
        """For each assertion with a strong wait, with only its own goals under `overdue`."""
        goals = [(cell, x, lit) for cell, each, x in added if each.role == "assert" for lit in x.progress]
        if not goals or (bound := self._variant.bound) is None:
            return {}
        fairness = [lit for _, each, x in added if each.role == "assume" for lit in x.progress]
        aig = self._guards.aig
        waits = bounded_waits(aig, [lit for _, _, lit in goals], fairness, self._reset, bound)
        self._registers(waits.following, "liveness_turns", TURNS, edge, _source(goals[0][0]))
        self.longest_wait = max(self.longest_wait, *(x.laps * waits.rounds + x.delay for _, x, _ in goals))
        overdue: dict[Cell, list[int]] = {}
        for (cell, _, _), lit in zip(goals, waits.overdue, strict=True):
            overdue.setdefault(cell, []).append(lit)
        self._takes_turns = len(goals) > 1
        return {cell: waits._replace(overdue=lits) for cell, lits in overdue.items()}

    def _check(
        self, cell: Cell, statement: Statement, outputs: Outputs, waits: BoundedWaits | None = None
    ) -> None:
        aig, source, attributes = self._guards.aig, _source(cell), dict(cell.attributes)
        overdue = aig.any_(waits.overdue) if waits else FALSE
        fails, checked = aig.or_(outputs.fails, overdue), aig.or_(outputs.checked, overdue)
        holds, enable = (fails, TRUE) if statement.is_cover else (fails ^ 1, checked)
        if outputs.progress:
            attributes[PROGRESS_ATTRIBUTE] = rtlil_string(self._word(outputs.progress, source))
        if waits and self._takes_turns:
            wire = self._word([outputs.fails, overdue, waits.round_ends, self._reset], source)
            attributes[TURNS_ATTRIBUTE] = rtlil_string(f"{waits.rounds} {wire}")
        ports = {"A": self._signal(holds, source), "EN": self._signal(enable, source)}
        self._cell(f"${cell.text('KIND')}", cell.name, attributes, **ports)

    def _word(self, lits: list[int], source: dict[str, str]) -> str:
        bits, wire = " ".join(self._signal(lit, source) for lit in reversed(lits)), self._name("$sva$")
        self.lines += [f"  wire width {len(lits)} {wire}", f"  connect {wire} {{ {bits} }}"]
        return wire

    def _store_first_cycle(self, cell: Cell, statement: Statement, clock: int, rising: bool) -> None:
        """An attempt from an `initial` block starts with $initstate. The gates need a flip-flop for that."""
        netlist = self._netlist
        for net in combinational_cone(netlist, cell.ports["START"]):
            if isinstance(pin := netlist.driver.get(net), Pin) and pin.cell.type == "$initstate":
                if self._reset != FALSE and not statement.is_cover:
                    raise diagnostics.initial_property_under_reset(statement.where, statement.name)
                if self._reset == FALSE and pin.cell not in self.replaced:
                    self.replaced.add(pin.cell)
                    stem, source = f"{statement.label or 'property'}_attempts", _source(cell)
                    wire = self._register_wire(stem, statement.name, "1", source)
                    self.lines.append(f"  connect {netlist.module.signal([net])} {wire}")
                    ports = {"C": netlist.module.signal([clock]), "D": "1'0", "Q": wire}
                    self._cell("$_DFF_P_" if rising else "$_DFF_N_", self._name("$sva$"), source, **ports)

    def _name(self, stem: str) -> str:
        """No line number is in it, so that a comment does not change the gates."""
        name = stem
        while name in self._taken:
            self._count += 1
            name = f"{stem}{self._count}"
        self._taken.add(name)
        return name

    def _cell(self, kind: str, name: str, attributes: Mapping[str, str], **ports: str) -> None:
        self.lines += [f"  attribute \\{key} {value}" for key, value in attributes.items()]
        self.lines += [
            f"  cell {kind} {name}",
            *(f"    connect \\{k} {v}" for k, v in ports.items()),
            "  end",
        ]

    def _register_wire(self, stem: str, owner: str, init: str, source: dict[str, str]) -> str:
        """It has a public name, by which a proof of the gates finds it again."""
        name = self._name(f"\\{stem}")
        attributes = {**source, "init": f"{len(init)}'{init}", ATTEMPTS_ATTRIBUTE: rtlil_string(owner)}
        self.lines += [f"  attribute \\{key} {value}" for key, value in attributes.items()]
        self.lines.append(f"  wire width {len(init)} {name}")
        return name

    def _registers(
        self, following: dict[int, int], stem: str, owner: str, edge: tuple[str, bool], source: dict[str, str]
    ) -> None:
        if not following:
            return
        (clock, rising), name = edge, self._register_wire(stem, owner, "0" * len(following), source)
        self._signals |= {lit: f"{name} [{place}]" for place, lit in enumerate(following)}
        for lit, value in following.items():
            ports = {"C": clock, "D": self._signal(value, source), "Q": self._signals[lit]}
            self._cell("$_DFF_P_" if rising else "$_DFF_N_", self._name("$sva$"), source, **ports)

    def _signal(self, root: int, source: dict[str, str]) -> str:
        aig, signals, pending = self._guards.aig, self._signals, [root]
        while pending:
            lit = pending[-1]
            operands = () if lit in signals else (lit ^ 1,) if lit & 1 else aig.operands(lit)
            if missing := [each for each in operands if each not in signals]:
                pending += missing
                continue
            pending.pop()
            if operands:
                signals[lit] = self._name("$sva$")
                self.lines.append(f"  wire {signals[lit]}")
                ports = {port: signals[each] for port, each in zip("AB", operands, strict=False)}
                self._cell(
                    "$_NOT_" if lit & 1 else "$_AND_", self._name("$sva$"), source, **ports, Y=signals[lit]
                )
        return signals[root]


def _source(cell: Cell) -> dict[str, str]:
    return {key: cell.attributes[key] for key in cell.attributes if key == "src"}
