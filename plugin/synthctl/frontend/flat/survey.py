"""What a piece of the elaborated tree holds, with the subroutines that it calls, before it is printed."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from pyslang import ast

from .calls import SAMPLED
from .operators import STEPS

_S, _E = ast.StatementKind, ast.ExpressionKind
PROPERTIES = (_S.ImmediateAssertion, _S.ConcurrentAssertion, _S.ProceduralChecker)


@dataclass
class Survey:
    properties: list[ast.Statement] = field(default_factory=list)
    writes: set[ast.Symbol] = field(default_factory=set)
    samples: bool = False
    jumps: bool = False
    """It holds a `break` or a `continue`."""
    returns: bool = False
    waits: bool = False
    messages: list[ast.CallExpression] = field(default_factory=list)
    """Its calls of $error and $fatal."""

    @property
    def has_effect(self) -> bool:
        return bool(self.properties or self.writes or self.jumps or self.returns)


def survey(node: Any) -> Survey:
    found = Survey()
    called: set[ast.Symbol] = set()

    def written(expression: ast.Expression) -> None:
        found.writes.update(roots(expression))

    def step(expression: ast.UnaryExpression) -> None:
        if expression.op in STEPS:
            written(expression.operand)

    def call(expression: ast.CallExpression) -> None:
        found.samples |= expression.subroutineName in SAMPLED
        if expression.subroutineName in ("$error", "$fatal"):
            found.messages.append(expression)
        subroutine = expression.subroutine
        if not isinstance(subroutine, ast.SubroutineSymbol):
            return
        for argument, formal in zip(expression.arguments, subroutine.arguments, strict=False):
            if formal.direction == ast.ArgumentDirection.Ref:
                written(argument)
        if subroutine not in called:
            called.add(subroutine)
            own: set[ast.Symbol] = {*subroutine.arguments, subroutine.returnValVar}
            subroutine.visit(lookup_table={ast.SymbolKind.Variable: own.add})
            jumps, returns, own = found.jumps, found.returns, own - found.writes
            subroutine.body.visit(lookup_table=table)
            found.jumps, found.returns, found.writes = jumps, returns, found.writes - own

    table: dict[Any, Any] = {
        _E.Assignment: lambda each: written(each.left),
        _E.UnaryOp: step,
        _E.Call: call,
        **dict.fromkeys(PROPERTIES, found.properties.append),
        **dict.fromkeys((_S.Break, _S.Continue, _S.Disable), lambda _: setattr(found, "jumps", True)),
        _S.Return: lambda _: setattr(found, "returns", True),
        **dict.fromkeys((_S.Timed, _S.Wait), lambda _: setattr(found, "waits", True)),
    }
    node.visit(lookup_table=table)
    return found


def mentions(node: Any) -> Counter[Any]:
    """How often it names each variable, with the subroutines that it calls."""
    counts: Counter[Any] = Counter()
    called: set[ast.Symbol] = set()

    def call(expression: ast.CallExpression) -> None:
        if isinstance(subroutine := expression.subroutine, ast.SubroutineSymbol) and subroutine not in called:
            called.add(subroutine)
            subroutine.body.visit(lookup_table=table)

    names = dict.fromkeys((_E.NamedValue, _E.HierarchicalValue), lambda each: counts.update(roots(each)))
    table: dict[Any, Any] = {**names, _E.Call: call}
    table[_S.ForeachLoop] = lambda each: counts.subtract(roots(each.arrayRef))  # It reads only the bounds.
    node.visit(lookup_table=table)
    return counts


def roots(left: ast.Expression) -> list[ast.Symbol]:
    """The variables of which the left side of an assignment names a part."""
    if isinstance(left, ast.ValueExpressionBase):
        symbol: Any = left.symbol
        while isinstance(symbol, ast.ModportPortSymbol):
            if symbol.explicitConnection:
                return roots(symbol.explicitConnection)
            symbol = symbol.internalSymbol
        return [symbol] if symbol is not None else []
    if isinstance(left, ast.ElementSelectExpression | ast.RangeSelectExpression | ast.MemberAccessExpression):
        return roots(left.value)
    if isinstance(left, ast.StreamingConcatenationExpression):
        return [root for each in left.streams for root in roots(each.operand)]
    if isinstance(left, ast.ConcatenationExpression):
        return [root for each in left.operands for root in roots(each)]
    return []
