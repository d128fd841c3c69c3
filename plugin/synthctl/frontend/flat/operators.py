"""The rules for expressions that combine others: operators, conversions, concatenations and sets."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from pyslang import ast

from . import types
from .context import Context
from .expressions import (
    assignment,
    boolean,
    constant_of,
    require_unconditional,
    rule,
    selectable,
    signed_as,
    streamed,
    target,
    value,
)

_U, _B = ast.UnaryOperator, ast.BinaryOperator
# fmt: off
_UNARY = {
    _U.Plus: "+", _U.Minus: "-", _U.BitwiseNot: "~", _U.BitwiseAnd: "&", _U.BitwiseOr: "|",
    _U.BitwiseXor: "^", _U.BitwiseNand: "~&", _U.BitwiseNor: "~|", _U.BitwiseXnor: "~^", _U.LogicalNot: "!",
}
STEPS = {_U.Preincrement: "++{}", _U.Predecrement: "--{}", _U.Postincrement: "{}++", _U.Postdecrement: "{}--"}
_BINARY = {
    _B.Add: "+", _B.Subtract: "-", _B.Multiply: "*", _B.Divide: "/", _B.Mod: "%", _B.BinaryAnd: "&",
    _B.BinaryOr: "|", _B.BinaryXor: "^", _B.BinaryXnor: "~^", _B.Equality: "==", _B.Inequality: "!=",
    _B.CaseEquality: "===", _B.CaseInequality: "!==", _B.GreaterThanEqual: ">=", _B.GreaterThan: ">",
    _B.LessThanEqual: "<=", _B.LessThan: "<", _B.WildcardEquality: "==?", _B.WildcardInequality: "!=?",
    _B.LogicalAnd: "&&", _B.LogicalOr: "||", _B.LogicalImplication: "->", _B.LogicalEquivalence: "<->",
    _B.LogicalShiftLeft: "<<", _B.LogicalShiftRight: ">>", _B.ArithmeticShiftLeft: "<<<",
    _B.ArithmeticShiftRight: ">>>", _B.Power: "**",
}
# fmt: on
_SHORT_CIRCUITS = (_B.LogicalAnd, _B.LogicalOr, _B.LogicalImplication)
_CHAINS = (_B.BinaryAnd, _B.BinaryOr, _B.BinaryXor, _B.LogicalAnd, _B.LogicalOr, _B.Add)
_WILDCARDS = {_B.WildcardEquality: _B.Equality, _B.WildcardInequality: _B.Inequality}


@rule(ast.UnaryExpression)
def _unary(cx: Context, expression: ast.UnaryExpression) -> str:
    if expression.op in STEPS:
        require_unconditional(cx, expression)
        value(cx, expression.operand)
        return signed_as(expression.type, f"({STEPS[expression.op].format(target(cx, expression.operand))})")
    if not expression.operand.type.isIntegral:
        return constant_of(cx, expression)
    return f"({_UNARY[expression.op]} {value(cx, expression.operand)})"


@rule(ast.BinaryExpression)
def _binary(cx: Context, expression: ast.BinaryExpression) -> str:
    operator, rights = expression.op, [expression.right]
    left = expression.left
    # Generated code has chains of thousands, which would overflow a parser if each had its brackets.
    while operator in _CHAINS and isinstance(left, ast.BinaryExpression) and left.op == operator:
        rights.append(left.right)
        left = left.left
    if not all(each.type.isIntegral or types.is_supported(each.type) for each in (left, *rights)):
        return constant_of(cx, expression)
    if operator in _WILDCARDS and cx.constant(expression.right) is None:
        operator = _WILDCARDS[operator]
    parts = [value(cx, left)]
    cx.frame.short_circuits += operator in _SHORT_CIRCUITS
    parts += [value(cx, each) for each in reversed(rights)]
    cx.frame.short_circuits -= operator in _SHORT_CIRCUITS
    return "(" + f" {_BINARY[operator]} ".join(parts) + ")"


@rule(ast.ConditionalExpression)
def _choice(cx: Context, expression: ast.ConditionalExpression) -> str:
    first, *others = expression.conditions
    if others or first.pattern:
        raise cx.unsupported(expression, "A pattern match")
    if (known := cx.constant(first.expr)) is not None and not known.hasUnknown():
        return value(cx, expression.left if known.isTrue() else expression.right)
    condition = boolean(cx, first.expr)
    cx.frame.short_circuits += 1
    text = f"({condition} ? {value(cx, expression.left)} : {value(cx, expression.right)})"
    cx.frame.short_circuits -= 1
    return text


@rule(ast.ConversionExpression)
def _conversion(cx: Context, expression: ast.ConversionExpression) -> str:
    operand = expression.operand
    if isinstance(operand, ast.StreamingConcatenationExpression):
        # A stream fills its target from the left.
        padding = expression.type.bitstreamWidth - operand.bitstreamWidth
        text = (
            f"{types.vector(cx.module, operand.bitstreamWidth)}'({value(cx, operand)})"
            + f", {padding}'b0" * (padding > 0)
        )
        return signed_as(expression.type, f"{cx.type_name(expression.type, expression)}'({{{text}}})")
    if isinstance(operand, ast.IntegerLiteral) or not types.is_supported(operand.type):
        return "$" if isinstance(operand, ast.UnboundedLiteral) else constant_of(cx, expression)
    return converted(cx, expression, value(cx, operand))


def converted(cx: Context, conversion: ast.ConversionExpression, text: str) -> str:
    old, new = conversion.operand.type, conversion.type
    name = cx.type_name(new, conversion)
    if not (old.isIntegral and new.isIntegral):
        return text if old.isEquivalent(new) else signed_as(new, f"{name}'({text})")
    is_signed = old.isSigned
    if old.bitWidth != new.bitWidth:
        # An operand takes the sign of its context before it is widened, and an assigned value after.
        if conversion.conversionKind == ast.ConversionKind.Propagated:
            is_signed = new.isSigned
        text = f"{new.bitWidth}'({_with_sign(text, is_signed)})"
    return text if is_signed == new.isSigned else _with_sign(text, new.isSigned)


def _with_sign(text: str, is_signed: bool) -> str:
    return f"${'signed' if is_signed else 'unsigned'}({text})"


@rule(ast.ConcatenationExpression)
def _concatenation(cx: Context, expression: ast.ConcatenationExpression) -> str:
    kind = cx.type_name(expression.type, expression)
    parts = ", ".join(value(cx, each) for each in expression.operands if not each.type.isVoid)
    if expression.type.isIntegral:
        return f"{{{parts}}}"
    if len(expression.operands) != expression.type.fixedRange.width:
        raise cx.unsupported(expression, "A concatenation of unpacked arrays")
    return f"{kind}'{{{parts}}}"


@rule(ast.ReplicationExpression)
def _replication(cx: Context, expression: ast.ReplicationExpression) -> str:
    cx.type_name(expression.type, expression)
    count = expression.type.bitWidth // expression.concat.type.bitWidth
    return f"{{{count}{{{value(cx, expression.concat)}}}}}"


@rule(
    ast.SimpleAssignmentPatternExpression,
    ast.StructuredAssignmentPatternExpression,
    ast.ReplicatedAssignmentPatternExpression,
)
def _pattern(cx: Context, expression: ast.AssignmentPatternExpressionBase) -> str:
    kind, parts = cx.type_name(expression.type, expression), [value(cx, each) for each in expression.elements]
    if isinstance(expression, ast.ReplicatedAssignmentPatternExpression):
        parts *= int(types.integer(expression.count.constant))
    text = "{" + ", ".join(parts) + "}"
    return signed_as(expression.type, text) if expression.type.isIntegral else f"{kind}'{text}"


@rule(ast.StreamingConcatenationExpression)
def _stream(cx: Context, expression: ast.StreamingConcatenationExpression) -> str:
    return streamed(cx, expression, value)


@rule(ast.InsideExpression)
def _inside(cx: Context, expression: ast.InsideExpression) -> str:
    cx.frame.short_circuits += 1
    text = " || ".join(matches(cx, value(cx, expression.left), expression.rangeList))
    cx.frame.short_circuits -= 1
    return f"({text})"


@rule(ast.DistExpression)
def _distribution(cx: Context, expression: ast.DistExpression) -> str:
    """In a property it means `inside`, over the values whose weight is not 0."""
    weights = [cx.constant(each.weight.expr) if each.weight else True for each in expression.items]
    if expression.defaultWeight or any(each is None for each in weights):
        raise cx.unsupported(expression, "A 'dist' with a default, or a weight that is not constant,")
    members = (
        x.value
        for x, weight in zip(expression.items, weights, strict=True)
        if weight and (weight is True or weight.isTrue())
    )
    return "(" + " || ".join(["1'b0", *matches(cx, value(cx, expression.left), members)]) + ")"


def matches(cx: Context, subject: str, members: Any) -> Iterator[str]:
    """Comparisons, since `read_slang` takes only constants in a set. An array stands for its elements."""
    for each in members:
        if isinstance(each, ast.ValueRangeExpression):
            bounds = ((">=", value(cx, each.left)), ("<=", value(cx, each.right)))
            if each.syntax.op.valueText != ":":  # type: ignore[attr-defined]
                raise cx.unsupported(each, "A range with a tolerance")
            yield " && ".join(f"{subject} {test} {bound}" for test, bound in bounds if bound != "$") or "1'b1"
        elif each.type.isUnpackedArray:
            element, name = each.type.canonicalType.arrayElementType, selectable(cx, each)
            test = "==" if cx.constant(each) is None else "==?"
            for index in types.indices(each.type.fixedRange):
                yield f"{subject} {test} {signed_as(element, f'{name}[{index}]')}"
        elif (constant := cx.constant(each)) is not None and constant.hasUnknown():
            yield f"{subject} ==? {cx.literal(constant, each.type, each)}"
        else:
            yield f"{subject} == {value(cx, each)}"


@rule(ast.AssignmentExpression)
def _inner_assignment(cx: Context, expression: ast.AssignmentExpression) -> str:
    require_unconditional(cx, expression)
    return signed_as(expression.type, f"({assignment(cx, expression)})")


@rule(ast.MinTypMaxExpression)
def _typical(cx: Context, expression: ast.MinTypMaxExpression) -> str:
    return value(cx, expression.selected)
