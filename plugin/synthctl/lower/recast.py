"""Carries out -assert, -assume and -ignore on the netlist itself, so that all later steps see one monitor."""

from __future__ import annotations

from difflib import get_close_matches

from .. import diagnostics
from ..netlist.nets import Netlist
from ..netlist.rtlil import Cell, Module
from ..support.options import PassOptions
from ..support.patterns import chosen_role, patterns, picks
from .properties import statements

_LIVENESS = {"assert": "live", "assume": "fair"}


def recast(netlist: Netlist, options: PassOptions) -> None:
    if not any(patterns(options)):
        return
    stated, module = statements(netlist), netlist.module
    for option, pattern in patterns(options):
        if not any(picks(option, pattern, each.name, each.kind) for each in stated):
            names = [each.name for each in stated if option == "ignore" or each.kind != "cover"]
            nearest = next(iter(get_close_matches(pattern, names, 1)), None)
            raise diagnostics.no_such_property(f"-{option}", pattern, nearest, names)
    ignored = set()
    for each in stated:
        role = chosen_role(options, each.name, each.kind, each.where)
        if role == "ignore":
            ignored.add(each.cell)
            for number in module.span(each.cell):
                module.lines[number] = ""
        elif role:
            _set_kind(module, each.cell, _LIVENESS[role] if each.kind in _LIVENESS.values() else role)
    module.cells = [cell for cell in module.cells if cell not in ignored]


def _set_kind(module: Module, cell: Cell, kind: str) -> None:
    if cell.type != "$check":
        cell.type = f"${kind}"
        module.lines[cell.line] = f"  cell {cell.type} {cell.name}"
        return
    cell.parameters = {**cell.parameters, "FLAVOR": f'"{kind}"'}
    for number in module.span(cell):
        if module.lines[number].startswith("    parameter \\FLAVOR "):
            module.lines[number] = f'    parameter \\FLAVOR "{kind}"'
