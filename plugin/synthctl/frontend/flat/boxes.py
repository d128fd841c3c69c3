"""Instances that are not flattened: black boxes, modules that the files do not define, and gates."""

from __future__ import annotations

from typing import Any

from pyslang import ast, syntax

from ... import diagnostics
from . import attributes, types
from .context import Context, Frame, Scope
from .expressions import target, value
from .module import Instance
from .processes import continuous
from .survey import survey

DIRECTIONS = {ast.ArgumentDirection.In: "input", ast.ArgumentDirection.Out: "output"}
_GATES = {"and": "&", "nand": "&", "or": "|", "nor": "|", "xor": "^", "xnor": "^"}
_TRISTATES = ("bufif0", "bufif1", "notif0", "notif1")
_DECLARATIONS = (ast.PortSymbol, ast.ParameterSymbol, ast.NetSymbol, ast.VariableSymbol)


def is_box(cx: Context, instance: ast.InstanceSymbol) -> bool:
    """As in Yosys, a module with nothing but ports is one too."""
    definition, body = instance.definition, instance.body
    if any(attributes.is_set(cx, definition, each) for each in ("blackbox", "whitebox")):
        return True
    if instance.isInterface or attributes.is_set(cx, definition, "noblackbox") or _has_role(definition):
        return False
    ports = {getattr(port, "internalSymbol", None) for port in body.portList}
    return bool(ports) and all(
        isinstance(each, _DECLARATIONS[:2]) or (each in ports and getattr(each, "initializer", None) is None)
        for each in body
    )


def _has_role(definition: ast.DefinitionSymbol) -> bool:
    text = str(definition.syntax)
    return attributes.PREFIX in text or "controllable_" in text


def black_box(cx: Context, instance: ast.InstanceSymbol, name: str, scope: Scope) -> None:
    kind, where = instance.definition.name, cx.where(instance)
    if survey(instance.body).properties or _has_role(instance.definition):
        raise diagnostics.box_with_rules(where, name, kind)
    ports, lines = {}, ["attribute \\blackbox 1", f"module \\{kind}"]
    parameters = {}
    for each in instance.body.parameters:
        if isinstance(each, ast.ParameterSymbol) and not each.isLocalParam:
            lines.append(f"  parameter \\{each.name}")
            if each.isOverridden:
                parameters[each.name] = types.rtlil_constant(
                    each.value.value, each.initializer.isImplicitString
                )
    for number, port in enumerate(instance.body.portList, 1):
        if not isinstance(port, ast.PortSymbol):
            raise cx.unsupported(port, "This port of a black box")
        direction = DIRECTIONS.get(port.direction, "inout")
        lines.append(f"  wire width {port.type.bitstreamWidth} {direction} {number} \\{port.name}")
        if (actual := instance.getPortConnection(port).expression) is not None:
            ports[port.name] = _pin(cx, actual, scope)
    cx.module.boxes.setdefault(kind, "\n".join([*lines, "end", ""]))
    cx.module.instances.append(
        Instance(type=f"\\{kind}", name=name, src=cx.src(instance), ports=ports, parameters=parameters)
    )


def undefined(cx: Context, instance: ast.UninstantiatedDefSymbol, scope: Scope) -> None:
    """The host may know the module, or read it later."""
    written: Any = instance.syntax
    declaration = written.parent
    name, kind = scope.path + instance.name, instance.definitionName
    if isinstance(declaration.parent, syntax.BindDirectiveSyntax):
        raise diagnostics.bound_module_missing(cx.where(instance), kind)
    if written.decl is not None and len(written.decl.dimensions):
        raise cx.unsupported(instance, f"An array of the undefined module '{kind}'")
    if any(isinstance(each, syntax.WildcardPortConnectionSyntax) for each in written.connections):
        raise cx.unsupported(instance, f"'.*' on the undefined module '{kind}'")
    ports, parameters = {}, {}
    for number, (port, actual) in enumerate(
        zip(instance.portNames, instance.portConnections, strict=True), 1
    ):
        expression = getattr(actual, "expr", None)
        if expression is not None and not isinstance(expression, ast.EmptyArgumentExpression):
            ports[port or f"${number}"] = _pin(cx, expression, scope)
    given = declaration.parameters.parameters if declaration.parameters else []
    settings: list[Any] = [each for each in given if isinstance(each, syntax.SyntaxNode)]
    for number, setting in enumerate(settings, 1):
        if setting.expr is None:
            continue
        expression = cx.elaborate(setting.expr, instance.parentScope)
        if (constant := cx.constant(expression)) is None:
            raise cx.unsupported(expression, "A parameter that is not constant")
        key = (
            setting.name.valueText if isinstance(setting, syntax.NamedParamAssignmentSyntax) else f"${number}"
        )
        parameters[key] = types.rtlil_constant(constant.value, expression.isImplicitString)
    cx.module.instances.append(
        Instance(type=f"\\{kind}", name=name, src=cx.src(instance), ports=ports, parameters=parameters)
    )


def _pin(cx: Context, actual: ast.Expression, scope: Scope) -> str:
    """A wire that is the connected signal, whichever way it flows."""
    expression = actual.left if isinstance(actual, ast.AssignmentExpression) else actual
    pin = cx.module.signal(cx.type_name(expression.type, expression), cx.src(expression)).id
    continuous(cx, scope, expression, lambda: pin, lambda: value(cx, expression))
    return pin


def gate(cx: Context, instance: ast.PrimitiveInstanceSymbol, scope: Scope) -> None:
    kind = instance.primitiveType.name
    outputs = [each.left for each in instance.portConnections if isinstance(each, ast.AssignmentExpression)]
    with cx.inside(Frame(scope)) as frame:
        inputs = [
            value(cx, each)
            for each in instance.portConnections
            if not isinstance(each, ast.AssignmentExpression)
        ]
    cx.reads |= frame.effects.reads
    negation = "~" * (kind.startswith("n") or kind == "xnor")
    if kind in _GATES or kind in ("buf", "not"):
        text = negation + "(" + f" {_GATES.get(kind)} ".join(inputs) + ")"
    elif kind in _TRISTATES:
        text = f"{inputs[1]} == 1'b{kind[-1]} ? {negation}{inputs[0]} : 1'bz"
    else:
        raise cx.unsupported(instance, f"The primitive '{kind}'")
    for output in outputs:
        continuous(cx, scope, instance, lambda output=output: target(cx, output), lambda: text)  # type: ignore[misc]
