"""Which way a condition goes, where constants and the levels of asynchronous inputs decide it."""

from __future__ import annotations

from pyslang import ast

from . import types
from .context import Context
from .expressions import value

_U, _B = ast.UnaryOperator, ast.BinaryOperator
_EQUALS = {_B.Equality: True, _B.CaseEquality: True, _B.Inequality: False, _B.CaseInequality: False}


def truth(cx: Context, condition: ast.Expression) -> bool | None:
    if (constant := cx.constant(condition)) is not None:
        return constant.isTrue()
    if not cx.frame.levels or not types.is_supported(condition.type):
        return None
    if isinstance(condition, ast.BinaryExpression):
        is_bit = condition.type.bitWidth == 1
        sides = condition.left, condition.right
        if condition.op == _B.LogicalAnd or (is_bit and condition.op == _B.BinaryAnd):
            return _junction([truth(cx, each) for each in sides], decides=False)
        if condition.op in (_B.LogicalOr, _B.BinaryOr):
            return _junction([truth(cx, each) for each in sides], decides=True)
        if condition.op in _EQUALS:
            left, right = (_number(cx, each) for each in sides)
            return None if left is None or right is None else (left == right) == _EQUALS[condition.op]
    if isinstance(condition, ast.UnaryExpression) and (
        condition.op == _U.LogicalNot or (condition.op == _U.BitwiseNot and condition.type.bitWidth == 1)
    ):
        inner = truth(cx, condition.operand)
        return None if inner is None else not inner
    number = _number(cx, condition)
    return None if number is None else bool(number)


def _junction(sides: list[bool | None], decides: bool) -> bool | None:
    return decides if decides in sides else None if None in sides else not decides


def _number(cx: Context, expression: ast.Expression) -> int | None:
    if (constant := cx.constant(expression)) is not None:
        return (
            None if constant.hasUnknown() or not expression.type.isIntegral else int(types.integer(constant))
        )
    while isinstance(expression, ast.ConversionExpression) and not expression.operand.type.isSigned:
        expression = expression.operand
    if expression.type.bitWidth != 1 or expression.type.isSigned:
        return None
    return {"1'b0": 0, "1'b1": 1}.get(value(cx, expression))
