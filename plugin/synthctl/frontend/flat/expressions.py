"""Expressions. Each is printed so that, on its own, it has the width and the sign that slang gave it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from pyslang import ast

from . import types
from .context import Context, Frame
from .module import Clock, Line

# fmt: off
_RANGES = {
    ast.RangeSelectionKind.Simple: ":", ast.RangeSelectionKind.IndexedUp: "+:",
    ast.RangeSelectionKind.IndexedDown: "-:",
}
# fmt: on
_SELECTS = (ast.ElementSelectExpression, ast.RangeSelectExpression, ast.MemberAccessExpression)
_CONSTANTS = (ast.ParameterSymbol, ast.EnumValueSymbol, ast.SpecparamSymbol)

RULES: dict[type, Callable[[Context, Any], str]] = {}
"""By the class of the expression. Operators and calls add their own."""


def rule(*kinds: type) -> Callable[[Callable[[Context, Any], str]], Callable[[Context, Any], str]]:
    def register(printer: Callable[[Context, Any], str]) -> Callable[[Context, Any], str]:
        RULES.update(dict.fromkeys(kinds, printer))
        return printer

    return register


def value(cx: Context, expression: ast.Expression) -> str:
    text = RULES.get(type(expression), constant_of)(cx, expression)
    return f"1'b{cx.frame.levels[text]}" if text in cx.frame.levels and text[0] != "$" else text


def boolean(cx: Context, expression: ast.Expression) -> str:
    if not expression.type.isIntegral and (constant := cx.constant(expression)) is not None:
        return f"1'b{int(constant.isTrue())}"
    text = value(cx, expression)
    return text if expression.type.bitWidth == 1 and not expression.type.isSigned else f"(|{text})"


def hoisted(
    cx: Context,
    expression: ast.Expression,
    clock: Clock | None,
    as_boolean: bool = False,
    variables: Mapping[ast.Symbol, str] = {},
) -> str:
    """A wire with the value that the expression has outside any process: its sampled value."""
    with cx.inside(Frame(cx.frame.scope, clock, locals=dict(variables), is_sampled=True)) as frame:
        text = boolean(cx, expression) if as_boolean else value(cx, expression)
    if frame.effects.writes or frame.effects.defaults:
        raise cx.unsupported(expression, "A sampled expression that assigns or asserts")
    cx.reads |= frame.effects.reads
    if as_boolean:
        return cx.module.wire(text, cx.src(expression))
    return cx.module.wire(text, cx.src(expression), cx.type_name(expression.type, expression))


def clock_of(cx: Context, timing: ast.TimingControl) -> Clock:
    edges = {ast.EdgeKind.PosEdge: "posedge", ast.EdgeKind.NegEdge: "negedge"}
    if isinstance(timing, ast.SignalEventControl):
        named = timing.expr
        if isinstance(named, ast.ClockingEventExpression):
            return clock_of(cx, named.timingControl)
        if isinstance(block := getattr(named, "symbol", None), ast.ClockingBlockSymbol):
            return clock_of(cx, block.event)
        if isinstance(named, ast.CallExpression) and named.subroutineName == "$global_clock":
            return clock_of(cx, global_clocking(cx, named))
        if isinstance(named, ast.CallExpression) and named.subroutineName == "$inferred_clock":
            if inferred := inferred_clock(cx):
                return inferred
        elif timing.edge in edges:
            # An edge of a vector is that of its lowest bit.
            wire = cx.module.wire(hoisted(cx, named, None), cx.src(timing))
            gate = hoisted(cx, timing.iffCondition, None, True) if timing.iffCondition else ""
            return Clock(edges[timing.edge], wire, gate)
    raise cx.unsupported(timing, "A clock that is not one edge of one signal")


def global_clocking(cx: Context, node: ast.Expression) -> ast.TimingControl:
    if cx.frame.scope.global_clocking is None:
        raise cx.unsupported(node, "The global clock, with no 'global clocking' in or above this module,")
    return cx.frame.scope.global_clocking


def inferred_clock(cx: Context) -> Clock | None:
    scope = cx.frame.scope
    if cx.frame.clock:
        return cx.frame.clock
    if scope.clocking and not scope.clock:
        # In a checker, the default itself may be $inferred_clock.
        with cx.inside(Frame(scope._replace(clocking=None))):
            return clock_of(cx, scope.clocking)
    if scope.outer_clocking and not scope.clock:
        with cx.inside(Frame(scope._replace(outer_clocking=None))):
            return clock_of(cx, scope.outer_clocking)
    return scope.clock


def signed_as(type_: ast.Type, text: str) -> str:
    """`text` is unsigned."""
    return f"$signed({text})" if type_.isIntegral and type_.isSigned else text


def target(cx: Context, expression: ast.Expression) -> str:
    """The left side of an assignment."""
    if isinstance(expression, ast.ValueExpressionBase):
        symbol = expression.symbol
        if isinstance(symbol, ast.ModportPortSymbol) and symbol.explicitConnection:
            return target(cx, symbol.explicitConnection)
        return _variable(cx, expression, cx.frame.effects.writes)
    if isinstance(expression, _SELECTS):
        is_shared = isinstance(expression.value, ast.RangeSelectExpression | ast.ConcatenationExpression)
        return (_shared_target if is_shared else target)(cx, expression.value) + _selector(cx, expression)
    if isinstance(expression, ast.ConcatenationExpression):
        return "{" + ", ".join(target(cx, each) for each in expression.operands) + "}"
    if isinstance(expression, ast.StreamingConcatenationExpression):
        return streamed(cx, expression, target)
    if isinstance(expression, ast.SimpleAssignmentPatternExpression):
        sides = (
            each.left if isinstance(each, ast.AssignmentExpression) else each for each in expression.elements
        )
        return "'{" + ", ".join(target(cx, each) for each in sides) + "}"
    raise cx.unsupported(expression, "An assignment to this")


def streamed(
    cx: Context,
    expression: ast.StreamingConcatenationExpression,
    side: Callable[[Context, ast.Expression], str],
) -> str:
    if any(each.withExpr for each in expression.streams):
        raise cx.unsupported(expression, "A stream with 'with'")
    order = f"<< {expression.sliceSize}" if expression.sliceSize else ">>"
    return f"{{{order} {{{', '.join(side(cx, each.operand) for each in expression.streams)}}}}}"


def _shared_target(cx: Context, whole: ast.Expression) -> str:
    """A wire that drives it. The instances of an array each drive a slice, which has no syntax."""
    if (key := ("shared", target(cx, whole))) not in cx.names:
        wire = cx.names[key] = cx.module.signal(cx.type_name(whole.type, whole), cx.src(whole)).id
        cx.module.lines.append(Line(f"assign {key[1]} = {wire};", cx.src(whole)))
    return cx.names[key]


def assignment(cx: Context, expression: ast.AssignmentExpression) -> str:
    if expression.timingControl and not isinstance(expression.timingControl, ast.DelayControl):
        raise cx.unsupported(expression, "An event control inside an assignment")
    left = target(cx, expression.left)
    if expression.isCompound:
        if "++" in left or "--" in left or " = " in left:
            raise cx.unsupported(expression, "A compound assignment whose left side assigns too")
        cx.frame.target = value(cx, expression.left)
    deferred = tuple(cx.signals[each].id for each in cx.frame.deferred if each in cx.signals)
    is_deferred = expression.isNonBlocking or left.lstrip("{").startswith(deferred)
    return f"{left} {'<=' if is_deferred else '='} {value(cx, expression.right)}"


def require_unconditional(cx: Context, expression: ast.Expression) -> None:
    if cx.frame.short_circuits:
        raise cx.unsupported(expression, "An assignment or an assertion under &&, || or ?:")


def _variable(cx: Context, expression: ast.ValueExpressionBase, uses: set[ast.Symbol]) -> str:
    symbol: Any = expression.symbol
    while isinstance(symbol, ast.ModportPortSymbol) and symbol.internalSymbol:
        symbol = symbol.internalSymbol
    if symbol in cx.frame.locals:
        return cx.frame.locals[symbol]
    if symbol not in cx.signals and not is_static(symbol):
        raise cx.unsupported(expression, f"This use of the local variable '{symbol.name}'")
    uses.add(symbol)
    return cx.signal(symbol).id


def is_static(symbol: ast.Symbol) -> bool:
    if type(symbol) is ast.VariableSymbol:
        return symbol.lifetime == ast.VariableLifetime.Static
    return isinstance(symbol, ast.NetSymbol)


def constant_of(cx: Context, expression: ast.Expression) -> str:
    if (constant := cx.constant(expression)) is None:
        raise cx.unsupported(expression, f"This expression of type '{expression.type}'")
    return cx.literal(constant, expression.type, expression)


@rule(ast.IntegerLiteral, ast.UnbasedUnsizedIntegerLiteral)
def _number(cx: Context, expression: ast.IntegerLiteral) -> str:
    cx.type_name(expression.type, expression)
    return f"{expression.type.bitWidth}'{'s' * expression.type.isSigned}b{types.bits(expression.value)}"


@rule(ast.UnboundedLiteral)
def _unbounded(_cx: Context, _expression: ast.UnboundedLiteral) -> str:
    return "$"


@rule(ast.LValueReferenceExpression)
def _left_side(cx: Context, _expression: ast.LValueReferenceExpression) -> str:
    return cx.frame.target


@rule(ast.NamedValueExpression, ast.HierarchicalValueExpression)
def _name(cx: Context, expression: ast.ValueExpressionBase) -> str:
    symbol = expression.symbol
    if symbol in cx.bound:
        return cx.literal(cx.bound[symbol], expression.type, expression)
    if isinstance(symbol, _CONSTANTS) and expression.type.isIntegral:
        return cx.literal(symbol.value, expression.type, expression)
    return signed_as(expression.type, selectable(cx, expression))


@rule(*_SELECTS)
def _select(cx: Context, expression: ast.Expression) -> str:
    if (
        isinstance(expression.getSymbolReference(), _CONSTANTS)
        and (constant := cx.constant(expression)) is not None
    ):
        return cx.literal(constant, expression.type, expression)
    return signed_as(expression.type, selectable(cx, expression))


def selectable(cx: Context, expression: ast.Expression) -> str:
    """With the declared ranges of its type, and unsigned."""
    if isinstance(expression, _SELECTS):
        base = expression.value
        is_slice = isinstance(base, ast.RangeSelectExpression)
        return (_retyped if is_slice else selectable)(cx, base) + _selector(cx, expression)
    if not isinstance(expression, ast.ValueExpressionBase) or expression.symbol in cx.bound:
        return _retyped(cx, expression)
    symbol = expression.symbol
    if isinstance(symbol, _CONSTANTS):
        if symbol not in cx.names:
            text, name = cx.literal(symbol.value, symbol.type, expression), cx.module.new_id()
            declaration = f"localparam {cx.type_name(symbol.type, symbol)} {name} = {text};"
            cx.module.define(declaration, cx.src(symbol))
            cx.names[symbol] = name
        return cx.names[symbol]
    if isinstance(symbol, ast.ModportPortSymbol) and symbol.explicitConnection:
        return _retyped(cx, symbol.explicitConnection)
    if isinstance(symbol, ast.ClockVarSymbol):
        block = cx.clocking_blocks.get(symbol)
        if not (
            cx.frame.is_sampled
            and block
            and symbol.initializer
            and clock_of(cx, block.event) == cx.frame.clock
        ):
            raise cx.unsupported(
                expression, f"'{symbol.name}' of a clocking block, outside a property on its clock,"
            )
        return _retyped(cx, symbol.initializer)
    return _variable(cx, expression, cx.frame.effects.reads)


def _retyped(cx: Context, expression: ast.Expression) -> str:
    """A call of the identity function, since only a name or a call can be selected from."""
    kind = cx.type_name(expression.type, expression)
    if (key := ("identity", kind)) not in cx.names:
        name = cx.names[key] = cx.module.new_id()
        text = f"function automatic {kind} {name}({kind} a); return a; endfunction"
        cx.module.define(text, cx.src(expression))
    return f"{cx.names[key]}({value(cx, expression)})"


def _selector(cx: Context, expression: Any) -> str:
    if isinstance(expression, ast.ElementSelectExpression):
        index, kind = _index(cx, expression.selector), expression.selector.type
        if expression.value.type.isUnpackedArray and kind.isSigned and kind.bitWidth < 32:
            index = f"32'({index})"  # read_slang would take a negative address of a memory as unsigned.
        return f"[{index}]"
    if isinstance(expression, ast.RangeSelectExpression):
        left, right = _index(cx, expression.left), _index(cx, expression.right)
        return f"[{left}{_RANGES[expression.selectionKind]}{right}]"
    if not isinstance(expression.member, ast.FieldSymbol):
        raise cx.unsupported(expression, "A member of a class")
    return f".f{expression.member.fieldIndex}"


def _index(cx: Context, expression: ast.Expression) -> str:
    constant = expression.constant
    return value(cx, expression) if constant is None else cx.literal(constant, expression.type, expression)
