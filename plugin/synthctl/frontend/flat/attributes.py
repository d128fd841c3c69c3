"""Attributes, and above all the roles, wherever a designer may write them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from pyslang import ast, syntax

from ... import diagnostics
from . import types
from .context import Context, Frame, Scope
from .expressions import target
from .module import Line, Signal

PREFIX = "synthctl_"
GHOST = "synthctl_ghost"
_CONTROL_PREFIX = "controllable_"
_OUR_OWN = ("src", "hdlname")


def of(cx: Context, owner: Any) -> dict[str, str]:
    """As RTLIL. Whoever asks must see to it that the roles among them arrive."""
    found = {}
    for attribute in cx.compilation.getAttributes(owner):
        cx.accounted.add(attribute.syntax)
        is_text = attribute.syntax.value is not None and str(attribute.syntax.value.expr).lstrip().startswith(
            '"'
        )
        if attribute.name not in _OUR_OWN:
            found[attribute.name] = types.rtlil_constant(attribute.value.value, is_text)
    return found


def is_set(cx: Context, owner: Any, name: str) -> bool:
    return any(each.name == name and each.value.isTrue() for each in cx.compilation.getAttributes(owner))


def of_signal(cx: Context, symbol: ast.ValueSymbol, scope: Scope) -> None:
    signal = cx.signal(symbol)
    signal.attributes |= of(cx, symbol)
    if scope.ghost:
        signal.attributes[GHOST] = "1"


def of_ports(cx: Context, body: ast.InstanceBodySymbol) -> None:
    """In `(* role *) input a, b` both have the role, and so has a port that is declared again as a reg."""
    header: dict[str, str] = {}
    for port in body.portList:
        if not isinstance(port, ast.PortSymbol) or port.internalSymbol not in cx.signals:
            continue
        own, declaration = of(cx, port), port.syntax.parent if port.syntax else None
        if isinstance(declaration, syntax.ImplicitAnsiPortSyntax):
            header = header | own if not str(declaration.header).strip() else own
            own = header
        cx.signals[port.internalSymbol].attributes |= own
    module: Any = body.syntax
    for member in module.members:
        if isinstance(member, syntax.PortDeclarationSyntax):
            names = (
                each.name.valueText
                for each in member.declarators
                if isinstance(each, syntax.DeclaratorSyntax)
            )
            for signal in filter(None, (cx.signals.get(body.find(name)) for name in names)):
                signal.attributes |= _plain(cx, member)


def _plain(cx: Context, member: Any) -> dict[str, str]:
    """Those with no value, read from the syntax."""
    specs = [
        each
        for group in member.attributes
        for each in group.specs
        if isinstance(each, syntax.AttributeSpecSyntax)
    ]
    cx.accounted.update(each for each in specs if each.value is None)
    return {each.name.valueText: "1" for each in specs if each.value is None}


def of_assignment(
    cx: Context, symbol: ast.ContinuousAssignSymbol, left: ast.Expression, scope: Scope
) -> None:
    roles = {name: value for name, value in of(cx, symbol).items() if name.startswith(PREFIX)}
    if not roles:
        return
    with cx.inside(Frame(scope)):
        text = target(cx, left)
    if text in cx.module.signals:
        cx.module.signals[text].attributes |= roles
    else:
        name = scope.path + "".join(str(left.syntax).split())
        _part(cx, name, text, left.type, symbol).attributes |= roles


def of_members(cx: Context, symbol: ast.ValueSymbol) -> None:
    """A marked member of a struct gets a wire of its own. Only an input of the top can be late."""
    signal = cx.signal(symbol)
    for name, text, member in _marked_members(cx, symbol.type, signal.name, signal.id):
        if signal.direction == "input" or not is_set(cx, member, f"{PREFIX}late"):
            _part(cx, name, text, member.type, member).attributes |= of(cx, member)


def _marked_members(
    cx: Context, type_: ast.Type, name: str, text: str
) -> Iterator[tuple[str, str, ast.FieldSymbol]]:
    type_ = type_.canonicalType
    if isinstance(type_, ast.PackedArrayType | ast.FixedSizeUnpackedArrayType):
        if any(_marked_members(cx, type_.elementType, "", "")):
            for index in types.indices(type_.range):
                yield from _marked_members(cx, type_.elementType, f"{name}[{index}]", f"{text}[{index}]")
    elif type_.isStruct or type_.isPackedUnion:
        for member in types.fields(type_):
            inner = f"{name}.{member.name}", f"{text}.f{member.fieldIndex}"
            has_role = any(each.name.startswith(PREFIX) for each in cx.compilation.getAttributes(member))
            if has_role or member.name.startswith(_CONTROL_PREFIX):
                yield *inner, member
            yield from _marked_members(cx, member.type, *inner)


def _part(cx: Context, name: str, text: str, type_: ast.Type, node: Any) -> Signal:
    signal = cx.module.signal(cx.type_name(type_, node), cx.src(node), name)
    signal.is_private = False
    cx.module.lines.append(Line(f"assign {signal.id} = {text};", signal.src))
    return signal


def require_no_role(cx: Context, owner: Any, allowed: str = "") -> None:
    for attribute in cx.compilation.getAttributes(owner):
        if attribute.name.startswith(PREFIX) and attribute.name != allowed:
            raise diagnostics.role_out_of_place(cx.where(attribute), attribute.name)
