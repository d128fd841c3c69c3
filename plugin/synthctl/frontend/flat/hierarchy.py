"""Walks the instances and generate blocks below the top, and joins their ports."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from pyslang import ast, syntax

from ... import diagnostics
from . import attributes, boxes, types
from .calls import FREE_VALUES, free_value
from .context import Context, Scope
from .expressions import is_static, signed_as, target, value
from .initial import declared_value
from .module import Line
from .operators import converted
from .processes import continuous, process
from .survey import roots

_NET = ast.NetType.NetKind
_SUPPLIES = {_NET.Supply0: "'0", _NET.Supply1: "'1"}
_PLAIN_NETS = (_NET.Wire, _NET.Tri, _NET.UWire)


def instance_body(cx: Context, instance: ast.InstanceSymbol, scope: Scope) -> None:
    """`scope` has the instance's own path, and the defaults of the scope that instantiates it."""
    if instance.definition.parentScope.containingInstance is None:
        scope = scope._replace(clocking=None, disable=None)
    for port in instance.body.portList:
        if (
            isinstance(port, ast.PortSymbol)
            and port.direction == ast.ArgumentDirection.Out
            and port.initializer
        ):
            cx.port_initializers[port.internalSymbol] = port.initializer
    members(cx, instance.body, scope)
    attributes.of_ports(cx, instance.body)


def members(cx: Context, body: Any, scope: Scope) -> None:
    cx.accounted.add(body.syntax)
    scope = _with_defaults(cx, body, scope)
    symbols = list(body)
    for symbol in symbols:
        if type(symbol) in (ast.NetSymbol, ast.VariableSymbol) and types.is_supported(symbol.type):
            _declare(cx, symbol, scope)
        elif isinstance(symbol, ast.ClockingBlockSymbol):
            cx.clocking_blocks.update(dict.fromkeys(symbol, symbol))
    for symbol in symbols:
        _member(cx, symbol, scope)


def _member(cx: Context, symbol: Any, scope: Scope) -> None:
    match symbol:
        case ast.ContinuousAssignSymbol():
            _assign(cx, symbol, scope)
        case ast.NetSymbol() | ast.VariableSymbol() if symbol in cx.signals:
            _start(cx, symbol, scope)
        case ast.ProceduralBlockSymbol():
            process(cx, symbol, scope)
        case ast.InstanceSymbol():
            _instance(cx, symbol, scope)
        case ast.CheckerInstanceSymbol() if not _is_procedural(symbol):
            checker(cx, symbol, scope)
        case ast.InstanceArraySymbol():
            for element in symbol.elements:
                _member(cx, element, scope)
        case ast.GenerateBlockSymbol() if not symbol.isUninstantiated:
            members(cx, symbol, scope._replace(path=f"{scope.path}{symbol.externalName}."))
        case ast.GenerateBlockArraySymbol():
            for entry in symbol.entries:
                if not entry.isUninstantiated:
                    path = f"{scope.path}{symbol.externalName}[{int(entry.arrayIndex)}]."
                    members(cx, entry, scope._replace(path=path))
        case ast.StatementBlockSymbol():
            _static_variables(cx, symbol, scope)
        case ast.UninstantiatedDefSymbol():
            boxes.undefined(cx, symbol, scope)
        case ast.PrimitiveInstanceSymbol():
            boxes.gate(cx, symbol, scope)
        case ast.NetAliasSymbol():
            first, *others = symbol.netReferences
            for other in others:
                _connect(cx, scope, other, first)


def _declare(cx: Context, symbol: ast.ValueSymbol, scope: Scope) -> None:
    cx.signal(symbol).name = scope.path + symbol.name
    cx.declared[symbol] = None
    attributes.of_signal(cx, symbol, scope)


def package_variable(cx: Context, symbol: ast.ValueSymbol) -> None:
    attributes.of_signal(cx, symbol, Scope(""))
    _start(cx, symbol, Scope(""))


def _static_variables(cx: Context, block: ast.StatementBlockSymbol, scope: Scope) -> None:
    scope = scope._replace(path=f"{scope.path}{block.name}." if block.name else scope.path)
    for symbol in block:
        if isinstance(symbol, ast.StatementBlockSymbol):
            _static_variables(cx, symbol, scope)
        elif isinstance(symbol, ast.VariableSymbol) and is_static(symbol) and types.is_supported(symbol.type):
            _declare(cx, symbol, scope)
            _start(cx, symbol, scope)


def _start(cx: Context, symbol: ast.ValueSymbol, scope: Scope) -> None:
    """What its declaration says of its value."""
    signal, initializer = cx.signal(symbol), symbol.initializer or cx.port_initializers.get(symbol)
    free = [name for name in FREE_VALUES if name[1:] in signal.attributes]
    if isinstance(symbol, ast.NetSymbol):
        kind = symbol.netType.netKind
        if initializer is not None:
            continuous(cx, scope, symbol, lambda: _written(cx, symbol), lambda: value(cx, initializer))
        elif kind in _SUPPLIES:
            cx.module.lines.append(Line(f"assign {signal.id} = {_SUPPLIES[kind]};", signal.src))
        if kind in (_NET.WAnd, _NET.TriAnd, _NET.WOr, _NET.TriOr):
            signal.net = "wand" if kind in (_NET.WAnd, _NET.TriAnd) else "wor"
        elif kind not in (*_PLAIN_NETS, *_SUPPLIES):
            cx.left_out[symbol] = cx.unsupported(symbol, f"A net of type '{symbol.netType.name}'")
    elif initializer is not None:
        if (constant := declared_value(cx, initializer)) is None:
            cx.left_out[symbol] = diagnostics.initializer_is_not_constant(cx.where(symbol), symbol.name)
        else:
            signal.initial = cx.literal(constant, symbol.type, symbol)
    for name in free:
        source = free_value(cx, name, symbol.type, symbol)
        cx.module.lines.append(Line(f"assign {signal.id} = {source};", signal.src))


def _written(cx: Context, symbol: ast.ValueSymbol) -> str:
    cx.frame.effects.writes.add(symbol)
    return cx.signal(symbol).id


def _assign(cx: Context, symbol: ast.ContinuousAssignSymbol, scope: Scope) -> None:
    assignment = symbol.assignment
    assert isinstance(assignment, ast.AssignmentExpression)
    try:
        continuous(
            cx, scope, assignment, lambda: target(cx, assignment.left), lambda: value(cx, assignment.right)
        )
    except diagnostics.NotHardware as failure:
        cx.left_out.update(dict.fromkeys(roots(assignment.left), failure))
    else:
        attributes.of_assignment(cx, symbol, assignment.left, scope)


def _connect(cx: Context, scope: Scope, left: ast.Expression, right: ast.Expression) -> None:
    continuous(cx, scope, right, lambda: target(cx, left), lambda: value(cx, right))


def _name(instance: ast.InstanceSymbolBase, scope: Scope) -> str:
    indices = instance.hierarchicalPath.rsplit("[", len(instance.arrayPath))[1:]
    return "[".join([scope.path + instance.arrayName, *indices])


def _instance(cx: Context, instance: ast.InstanceSymbol, scope: Scope) -> None:
    name = _name(instance, scope)
    attributes.require_no_role(cx, instance, allowed=attributes.GHOST)
    if boxes.is_box(cx, instance):
        boxes.black_box(cx, instance, name, scope)
        return
    if instance.definition.name.startswith(attributes.PREFIX):
        cx.library_instances.append(cx.src(instance))
    is_ghost = scope.ghost or (
        attributes.GHOST in attributes.of(cx, instance) and attributes.is_set(cx, instance, attributes.GHOST)
    )
    instance_body(cx, instance, scope._replace(path=f"{name}.", ghost=is_ghost))
    for connection in instance.portConnections:
        port, actual = connection.port, connection.expression
        if isinstance(port, ast.MultiPortSymbol):
            raise cx.unsupported(port, "A port that joins several signals")
        if isinstance(port, ast.PortSymbol) and actual is not None and not port.isNullPort:
            _join(cx, port, actual, scope)


def inner_side(cx: Context, port: ast.PortSymbol, is_written: bool) -> str:
    if port.internalExpr is not None:
        return (target if is_written else value)(cx, port.internalExpr)
    symbol = port.internalSymbol
    assert isinstance(symbol, ast.ValueSymbol)
    (cx.frame.effects.writes if is_written else cx.frame.effects.reads).add(symbol)
    return cx.signal(symbol).id if is_written else signed_as(symbol.type, cx.signal(symbol).id)


def _join(cx: Context, port: ast.PortSymbol, actual: ast.Expression, scope: Scope) -> None:
    if not types.is_supported(port.type):
        return
    if port.direction == ast.ArgumentDirection.In:
        continuous(cx, scope, actual, lambda: inner_side(cx, port, True), lambda: value(cx, actual))
        return
    left, right = (
        (actual.left, actual.right) if isinstance(actual, ast.AssignmentExpression) else (actual, None)
    )
    continuous(
        cx,
        scope,
        actual,
        lambda: target(cx, left),
        lambda: _passed_on(cx, right, inner_side(cx, port, False)),
    )


def _passed_on(cx: Context, right: ast.Expression | None, text: str) -> str:
    if isinstance(right, ast.ConversionExpression):
        return converted(cx, right, _passed_on(cx, right.operand, text))
    return text


def _is_procedural(instance: ast.CheckerInstanceSymbol) -> bool:
    return isinstance(instance.syntax.parent.parent, syntax.CheckerInstanceStatementSyntax)


def checker(cx: Context, instance: ast.CheckerInstanceSymbol, scope: Scope) -> None:
    """Slang has put each input's actual in the place of its formal."""
    inner = scope._replace(path=f"{_name(instance, scope)}.", outer_disable=scope.disable)
    if instance.body.checker.parentScope.containingInstance is None:
        inner = inner._replace(clocking=None, disable=None, outer_clocking=scope.clocking)
    outputs = [each for each in instance.portConnections if isinstance(each.formal, ast.FormalArgumentSymbol)]
    for output in outputs:
        _declare(cx, output.formal, inner)
        if (
            output.outputInitialExpr is not None
            and (start := cx.constant(output.outputInitialExpr)) is not None
        ):
            cx.signal(output.formal).initial = cx.literal(start, output.formal.type, instance)
    members(cx, instance.body, inner)
    for output in outputs:
        if isinstance(output.actual, ast.AssignmentExpression):
            _checker_output(cx, output.formal, output.actual, scope)


def _checker_output(
    cx: Context, formal: ast.ValueSymbol, actual: ast.AssignmentExpression, scope: Scope
) -> None:
    own = signed_as(formal.type, cx.signal(formal).id)
    cx.reads.add(formal)
    continuous(cx, scope, actual, lambda: target(cx, actual.left), lambda: _passed_on(cx, actual.right, own))


def _with_defaults(cx: Context, body: Any, scope: Scope) -> Scope:
    """Neither `default clocking` nor `default disable iff` shows in the tree of a property."""
    for item in _items(getattr(body.syntax, "members", ())):
        if isinstance(item, syntax.DefaultDisableDeclarationSyntax):
            scope = scope._replace(disable=cx.elaborate(item.expr, body))
        elif isinstance(item, syntax.DefaultClockingReferenceSyntax):
            scope = scope._replace(clocking=body.lookupName(item.name.valueText).event)
        elif isinstance(item, syntax.ClockingDeclarationSyntax) and (kind := item.globalOrDefault.valueText):
            event = next(x.event for x in body if isinstance(x, ast.ClockingBlockSymbol) and x.syntax is item)
            scope = (
                scope._replace(clocking=event) if kind == "default" else scope._replace(global_clocking=event)
            )
    return scope


def _items(members: Iterable[Any]) -> Iterator[Any]:
    for member in members:
        if isinstance(member, syntax.GenerateRegionSyntax):
            yield from _items(member.members)
        else:
            yield member
