"""Assertions and assumptions, with one timing on every Yosys.

A property in a clocked block is sampled at the edge and judged in the next cycle, unless the block's
asynchronous reset intervenes. Yosys before 0.38 spells that with two flip-flops, and later Yosys with
the triggers of a `$check`. Either way the game gets one latch: "it failed at the last edge".
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache

from synthctl_engine.toolkit import FALSE, TRUE

from .. import diagnostics
from ..netlist.nets import Netlist
from ..netlist.paths import PROPERTIES, asynchronous_bits, combinational_cone, is_register
from ..netlist.rtlil import ONE, ZERO, Cell, plain, unquoted
from ..netlist.source import position, statement_line
from .leaves import Edge, Stored
from .logic import Logic
from .registers import edge_of

TEMPORAL_CELL = "\\synthctl_property"
"""A property that still needs its monitor. Its ports are CLK, TICK, START and LEAVES, and its parameters
KIND, CLK_POLARITY and TREE."""
ATTEMPTS_ATTRIBUTE = "property_attempts"
"""On the flip-flops of such a monitor: the name of the property."""
PROGRESS_ATTRIBUTE = "property_progress"
"""On a property with a strong wait: the name of a wire whose bits must each be high again and again."""
TURNS_ATTRIBUTE = "property_turns"
"""On an assertion whose strong waits take turns with others: the rounds in their bound, and a wire. Its bits
say that it fails otherwise, that it misses a turn, that a round ends, and that the reset is active."""
CLOCK_ATTRIBUTE = "property_clock"
"""On a concurrent property: its edge, and the name of the wire."""


@dataclass(frozen=True)
class Statement:
    """A property as the netlist has it."""

    cell: Cell
    kind: str
    label: str
    where: str
    src: str

    @property
    def name(self) -> str:
        return self.label or self.where or self.cell.name


@dataclass(frozen=True)
class Meaning:
    holds: int
    enable: int
    fails: int
    is_clocked: bool = False


def natural(name: str) -> list[str | int]:
    """A sort key under which 9 comes before 10."""
    return [int(part) if place % 2 else part for place, part in enumerate(re.split(r"([0-9]+)", name))]


def statements(netlist: Netlist) -> list[Statement]:
    """In the order of the source, which no edit of a comment changes."""
    found = []
    for cell in netlist.module.cells:
        if cell.type in PROPERTIES:
            kind = cell.text("FLAVOR") if cell.type == "$check" else cell.type[1:]
            label = plain(cell.name) if cell.name.startswith("\\") else ""
            src = netlist.src(cell.attributes)
            found.append(Statement(cell, kind, label, statement_line(src), src))
    return sorted(found, key=lambda each: (position(each.src), natural(each.cell.name)))


def sampling_edge(netlist: Netlist, statement: Statement) -> Stored | None:
    """A concurrent property may need no flip-flop. This stands for one, so that its clock is checked."""
    if CLOCK_ATTRIBUTE not in statement.cell.attributes:
        return None
    edge, _, name = unquoted(statement.cell.attributes[CLOCK_ATTRIBUTE]).partition(" ")
    if (wire := netlist.module.wires.get(name)) is None:
        return None
    edges = (Edge(netlist.net[wire.first], edge == "posedge"),)
    return Stored(name=statement.name, where=statement.where, init=None, edges=edges, following=lambda: FALSE)


def meaning(logic: Logic, statement: Statement) -> Meaning:
    aig, cell = logic.aig, statement.cell
    if cell.ports["EN"] == [ZERO]:
        return Meaning(TRUE, FALSE, FALSE)
    enable, value = logic.lit(cell.ports["EN"][0], cell), logic.lit(cell.ports["A"][0], cell)
    if cell.number("TRG_ENABLE") and cell.ports["TRG"]:
        edge, resets = triggers(logic.netlist, statement)
        active = [logic.lit(each.net or ZERO, cell) ^ (not each.rising) for each in resets]
        never = resets and logic.netlist.constant(cell.ports["EN"][0]) == ZERO
        if never or set(active) & set(aig.conjuncts(enable)):
            raise diagnostics.property_in_reset_branch(statement.where, statement.name)
        forced = aig.any_(active)
        return _sampled(logic, statement, (edge,), forced, aig.and_(enable, forced ^ 1), value)
    if cell.number("TRG_ENABLE"):
        enable = aig.and_(enable, logic.first_cycle)
    elif sampled := _sampled_by_flip_flops(logic, statement):
        return sampled
    fails = aig.and_(enable, value ^ 1)
    return Meaning(fails ^ 1, enable, fails)


def _sampled(
    logic: Logic, statement: Statement, edges: tuple[Edge, ...], forced: int, enable: int, value: int
) -> Meaning:
    fails = logic.aig.and_(enable, value ^ 1)
    name = f"{statement.name} failed"
    failed = logic.leaf(
        Stored(name=name, where=statement.where, init=False, edges=edges, following=lambda: fails)
    )
    return Meaning(logic.aig.or_(forced, failed ^ 1), enable, fails, is_clocked=True)


def _sampled_by_flip_flops(logic: Logic, statement: Statement) -> Meaning | None:
    netlist, cell = logic.netlist, statement.cell
    enable_bit, value_bit = cell.ports["EN"][0], cell.ports["A"][0]
    enable, value = (logic.stored.get(netlist.net[bit]) for bit in (enable_bit, value_bit))
    if enable is None or enable.is_named or enable.init is not False:
        return None
    is_generated = "$formal$" in netlist.locate(enable_bit)[0].name
    if enable.forced_to != FALSE:
        if is_generated:
            raise diagnostics.property_in_reset_branch(statement.where, statement.name)
        return None
    if value and value.edges == enable.edges and (is_generated or value.forced in (FALSE, enable.forced)):
        sample = value.following()
    elif netlist.constant(value_bit) in (ZERO, ONE):
        sample = logic.lit(value_bit, cell)
    else:
        return None
    return _sampled(logic, statement, enable.edges, enable.forced, enable.following(), sample)


def triggers(netlist: Netlist, statement: Statement) -> tuple[Edge, list[Edge]]:
    """The clock of a `$check`, and its asynchronous resets. The cell does not say which is which."""
    cell = statement.cell
    levels = cell.constant("TRG_POLARITY")
    edges = [
        Edge(netlist.net[bit], level == ONE) for bit, level in zip(cell.ports["TRG"], levels, strict=False)
    ]
    if len(edges) == 1:
        return edges[0], []
    clocks, reset_like = _clocks_and_resets(netlist)
    tested = set(combinational_cone(netlist, cell.ports["EN"], through_resets=False))
    candidates = [
        each for each in edges if each in clocks or not (each.net in reset_like or each.net in tested)
    ]
    if len(candidates) != 1:
        names = [netlist.bit_name(bit) for bit in cell.ports["TRG"] if netlist.constant(bit) is None]
        raise diagnostics.several_triggers(statement.where, statement.name, names)
    return candidates[0], [each for each in edges if each != candidates[0]]


@lru_cache(maxsize=1)
def _clocks_and_resets(netlist: Netlist) -> tuple[set[Edge], set[int]]:
    registers = [cell for cell in netlist.module.cells if is_register(cell)]
    pins = (bit for cell in registers for bit in asynchronous_bits(cell, 0))
    return {edge_of(netlist, cell) for cell in registers}, set(combinational_cone(netlist, pins))
