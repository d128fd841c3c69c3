"""The whole design: the top with its ports, and the checks that nothing was left out."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from pyslang import ast

from ..places import Places
from . import attributes, census, hierarchy, initial, statements, types
from .boxes import DIRECTIONS
from .context import Context, Scope
from .module import FlatModule
from .processes import continuous

LIBRARY_INSTANCES = "library_src"
"""The module's attribute that says where the property library is instantiated."""


def flatten(
    compilation: ast.Compilation, top: ast.InstanceSymbol, places: Places, scratch: Path
) -> tuple[FlatModule, list[str]]:
    """With the warnings."""
    outlive_loops: frozenset[ast.Symbol] = frozenset()
    while True:
        cx = Context(compilation, top, places, scratch, outlive_loops)
        cx.print_subroutine, cx.print_checker = statements.subroutine, hierarchy.checker
        _print(cx)
        if not (used := cx.loop_variables & (cx.reads | cx.driven) - outlive_loops):
            break
        outlive_loops |= used
    _leave_out(cx)
    initial.require_evaluable(cx)
    census.require_all_accounted_for(cx)
    return cx.module, list(cx.warnings)


def _print(cx: Context) -> None:
    attributes.require_no_role(cx, cx.top.definition)
    cx.module.attributes = attributes.of(cx, cx.top.definition)
    interfaces = {
        port: list(_interfaces(port.connection[0], port.name))
        for port in cx.top.body.portList
        if isinstance(port, ast.InterfacePortSymbol)
    }
    for instance, name in (each for found in interfaces.values() for each in found):
        hierarchy.instance_body(cx, instance, Scope(f"{name}."))
    hierarchy.instance_body(cx, cx.top, Scope(""))
    for other in cx.compilation.getRoot().topInstances:
        if other is not cx.top:
            hierarchy.instance_body(cx, other, Scope(f"{other.name}."))
    for symbol in [each for each in cx.signals if each not in cx.declared]:
        hierarchy.package_variable(cx, symbol)
    initial.assign_starts(cx)
    for port in cx.top.body.portList:
        if isinstance(port, ast.InterfacePortSymbol):
            for instance, _ in interfaces[port]:
                _interface_ports(cx, instance, port.modport)
        elif isinstance(port, ast.PortSymbol):
            _port(cx, port)
        else:
            raise cx.unsupported(port, "A port that joins several signals")
    for symbol in cx.declared:
        attributes.of_members(cx, symbol)
    if cx.library_instances:
        cx.module.attributes[LIBRARY_INSTANCES] = types.rtlil_string(
            "|".join(dict.fromkeys(cx.library_instances))
        )


def _port(cx: Context, port: ast.PortSymbol) -> None:
    if port.isNullPort:
        return
    direction = DIRECTIONS.get(port.direction, "inout")
    if port.internalExpr is None and port.internalSymbol.name == port.name:
        assert isinstance(port.internalSymbol, ast.ValueSymbol)
        signal = cx.signal(port.internalSymbol)
        cx.reads.add(port.internalSymbol)
        if direction == "input":
            signal.initial = ""
    else:
        signal = cx.module.signal(cx.type_name(port.type, port), cx.src(port), port.name)
        signal.is_private = False
        sides = (lambda: signal.id), (lambda: hierarchy.inner_side(cx, port, direction == "input"))
        continuous(cx, Scope(""), port, *(sides[::-1] if direction == "input" else sides))
    signal.direction = direction
    cx.module.ports.append(signal)


def _interfaces(symbol: Any, name: str) -> Any:
    if isinstance(symbol, ast.InstanceArraySymbol):
        for index, element in enumerate(symbol.elements, symbol.range.lower):
            yield from _interfaces(element, f"{name}[{index}]")
    else:
        yield symbol, name


def _interface_ports(cx: Context, instance: ast.InstanceSymbol, modport: str) -> None:
    """Each signal becomes a port. Where no modport gives its direction, what nothing drives is an input."""
    listed: Any = instance.body.find(modport) if modport else ()
    directions = {
        each.internalSymbol: each.direction for each in listed if isinstance(each, ast.ModportPortSymbol)
    }
    own_ports = {getattr(each, "internalSymbol", None) for each in instance.body.portList}
    for symbol in instance.body:
        if (signal := cx.signals.get(symbol)) is None:
            continue
        is_output = directions.get(symbol) == ast.ArgumentDirection.Out
        if is_output or (not modport and symbol in cx.driven):
            signal.direction = "output"
        elif symbol not in cx.driven and (
            not modport or symbol in directions or symbol in own_ports or symbol in cx.reads
        ):
            signal.direction, signal.initial = "input", ""
        else:
            continue
        cx.module.ports.append(signal)


def _leave_out(cx: Context) -> None:
    for symbol in cx.loop_variables - cx.outlive_loops:
        if symbol in cx.signals and not cx.signals[symbol].direction:
            del cx.module.signals[cx.signals[symbol].id]
    for symbol, failure in sorted(cx.left_out.items(), key=lambda each: str(each[1])):
        if (signal := cx.signals.get(symbol)) is None:
            continue
        has_role = any(name.startswith(attributes.PREFIX) for name in signal.attributes)
        if symbol in cx.reads or signal.direction or has_role:
            raise failure
        signal.name, signal.is_private = "", True
