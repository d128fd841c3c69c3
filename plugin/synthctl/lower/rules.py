"""The guarantees and assumptions of a monitor: its properties, and its bad signals."""

from __future__ import annotations

from dataclasses import dataclass

from synthctl_engine.toolkit import TRUE

from .. import diagnostics
from ..netlist.nets import Netlist
from ..netlist.rtlil import plain, unquoted
from .leaves import Stored
from .logic import Logic
from .monitor import Check
from .properties import PROGRESS_ATTRIBUTE, Statement, meaning, sampling_edge, statements
from .roles import Part, Roles


@dataclass(frozen=True)
class Rule:
    name: str
    holds: int
    check: Check


@dataclass(frozen=True)
class Rules:
    guarantees: list[Rule]
    assumptions: list[Rule]
    bad: list[Part]
    edges: list[Stored]
    """The clocks of the concurrent properties."""

    @property
    def all(self) -> list[Rule]:
        return [*self.guarantees, *self.assumptions]


def find_rules(logic: Logic, roles: Roles) -> Rules:
    stated = statements(logic.netlist)
    for each in stated:
        if each.kind in ("live", "fair"):
            raise diagnostics.liveness(each.where, each.name)
    assertions, assumptions = (
        [_stated(logic, each) for each in stated if each.kind == kind] for kind in ("assert", "assume")
    )
    bad = roles.bad or ([] if assertions else [_only_output(logic.netlist, roles)])
    edges = [edge for each in stated if each.kind != "cover" and (edge := sampling_edge(logic.netlist, each))]
    return Rules(assertions + [_bad_signal(logic, part) for part in bad], assumptions, bad, edges)


def _stated(logic: Logic, statement: Statement) -> Rule:
    meant = meaning(logic, statement)
    wire = logic.netlist.module.wires.get(unquoted(statement.cell.attributes.get(PROGRESS_ATTRIBUTE, '""')))
    progress = wire.bits if wire else ()
    check = Check(
        label=statement.label,
        where=statement.where,
        src=statement.src,
        cell=statement.cell.name,
        is_clocked=meant.is_clocked,
        enable=meant.enable,
        fails=meant.fails,
        progress=tuple(map(logic.lit, progress)),
    )
    return Rule(statement.name, meant.holds, check)


def _only_output(netlist: Netlist, roles: Roles) -> Part:
    outputs = [
        wire
        for wire in netlist.module.ports
        if wire.direction == "output" and wire.width == 1 and wire.first not in roles.marked
    ]
    if len(outputs) != 1:
        raise diagnostics.no_property(plain(netlist.module.name))
    return Part(plain(outputs[0].name), outputs[0], outputs[0].bits)


def _bad_signal(logic: Logic, part: Part) -> Rule:
    fails, attributes = logic.aig.any_(map(logic.lit, part.bits)), part.wire.attributes
    where, src = logic.netlist.where(attributes), logic.netlist.src(attributes)
    check = Check(label=part.name, where=where, src=src, is_bad_signal=True, enable=TRUE, fails=fails)
    return Rule(part.name, fails ^ 1, check)
