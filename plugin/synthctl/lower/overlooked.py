"""Properties and roles that the user wrote, but that would silently be left out of the game."""

from __future__ import annotations

import re
from collections.abc import Iterator

from .. import diagnostics
from ..netlist.nets import Netlist
from ..netlist.paths import PROPERTIES
from ..netlist.rtlil import Cell, Module, is_set, plain

_PREFIX = "synthctl_"
_ROLES = ("synthctl_control", "synthctl_bad", "synthctl_late", "synthctl_moore")
_ATTRIBUTES = (*_ROLES, "synthctl_ghost")
_NO_ROLE = re.compile(rf"  attribute \\({_PREFIX}(?!(?:control|bad|late|moore|ghost) )\S*) ")


def require_nothing_overlooked(netlist: Netlist) -> None:
    module = netlist.module
    for misspelt in dict.fromkeys(found[1] for line in module.lines if (found := _NO_ROLE.match(line))):
        for wire in module.wires.values():
            if misspelt in wire.attributes:
                raise diagnostics.unknown_attribute(netlist.where(wire.attributes), misspelt, _ATTRIBUTES)
    for memory in module.memories.values():
        for role in _ROLES:
            if is_set(memory.attributes, role):
                raise diagnostics.role_on_memory(netlist.where(memory.attributes), plain(memory.name), role)
    for cell in _one_instance_of_each(netlist):
        where, name, kind = netlist.where(cell.attributes), plain(cell.name), plain(cell.type)
        if cell.type not in netlist.others and kind.startswith(_PREFIX):
            raise diagnostics.library_not_read(where, name, kind)
        if cell.type in netlist.others and _is_part_of_the_monitor(netlist.others[cell.type]):
            raise diagnostics.box_with_rules(where, name, kind)


def undefined_modules(netlist: Netlist) -> Iterator[str]:
    """Warnings. A cell library that the script reads later is no fault, but a forgotten checker is."""
    for cell in _one_instance_of_each(netlist):
        if cell.type not in netlist.others:
            yield diagnostics.undefined_module(netlist.where(cell.attributes), plain(cell.type))


def _one_instance_of_each(netlist: Netlist) -> list[Cell]:
    boxes = sorted(filter(netlist.is_black_box, netlist.module.cells), key=lambda cell: cell.name)
    return list({cell.type: cell for cell in reversed(boxes)}.values())


def _is_part_of_the_monitor(box: Module) -> bool:
    has_role = any(is_set(wire.attributes, role) for wire in box.wires.values() for role in _ROLES)
    return has_role or any(cell.type in PROPERTIES for cell in box.cells)
