"""Statements, and the functions and tasks that they call."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pyslang import ast

from ... import diagnostics
from . import loops, properties, types
from .calls import call
from .conditions import truth
from .context import Context, Effects, Frame
from .expressions import assignment, boolean, signed_as, value
from .operators import STEPS, matches
from .survey import survey

_CASES = {
    ast.CaseStatementCondition.Normal: "case",
    ast.CaseStatementCondition.WildcardXOrZ: "casex",
    ast.CaseStatementCondition.WildcardJustZ: "casez",
}
_WILDCARDS = {"case": "", "casex": "xz", "casez": "z"}
_WIDEST_CASE = 10
"""Bits. `read_slang` lists the values that no item matches, which takes exponential time and memory."""
_DIRECTIONS = {ast.ArgumentDirection.In: "input", ast.ArgumentDirection.Out: "output"}
_PROMISES_A_MATCH = (ast.UniquePriorityCheck.Unique, ast.UniquePriorityCheck.Priority)


def statement(cx: Context, node: Any) -> None:
    match node:
        case None | ast.EmptyStatement():
            pass
        case ast.ExpressionStatement():
            _expression(cx, node)
        case ast.StatementList():
            for each in node.list:
                statement(cx, each)
        case ast.BlockStatement() if node.blockKind == ast.StatementBlockKind.Sequential:
            block(cx, node.body, node)
        case ast.VariableDeclStatement():
            _declaration(cx, node.symbol)
        case ast.ImmediateAssertionStatement():
            properties.immediate(cx, node)
            if any(each is not None and survey(each).has_effect for each in (node.ifTrue, node.ifFalse)):
                _branches(cx, node, node.cond)
        case ast.ConcurrentAssertionStatement() | ast.ProceduralCheckerStatement():
            properties.in_process(cx, node)
        case ast.ReturnStatement():
            cx.emit(f"return {value(cx, node.expr) if node.expr else ''};", node)
        case ast.BreakStatement() | ast.ContinueStatement():
            cx.emit("break;" if isinstance(node, ast.BreakStatement) else "continue;", node)
        case _:
            _compound(cx, node)


def _compound(cx: Context, node: Any) -> None:
    if isinstance(node, ast.ConditionalStatement):
        first, *others = node.conditions
        if others or first.pattern:
            raise cx.unsupported(node, "A pattern match")
        _branches(cx, node, first.expr)
    elif isinstance(node, ast.CaseStatement):
        _case(cx, node)
    elif not ((found := survey(node)).has_effect or found.waits):
        pass
    elif isinstance(node, loops.KINDS):
        loops.loop(cx, node, block)
    elif isinstance(node, ast.TimedStatement):
        raise cx.unsupported(node, "A delay or a wait inside a block")
    else:
        raise cx.unsupported(node, "This kind of statement")


def block(cx: Context, body: Any, node: Any) -> None:
    cx.emit("begin", node)
    statement(cx, body)
    cx.emit("end", node)


@contextmanager
def _guarded(cx: Context) -> Iterator[None]:
    cx.frame.guards += 1
    yield
    cx.frame.guards -= 1


def _branches(cx: Context, node: Any, condition: ast.Expression) -> None:
    if (known := truth(cx, condition)) is not None:
        properties.never_reached(cx, node.ifFalse if known else node.ifTrue)
        block(cx, node.ifTrue if known else node.ifFalse, node)
        return
    try:
        test = boolean(cx, condition)
    except diagnostics.Failure:
        if survey(node).has_effect:
            raise
        return
    cx.emit(f"if ({test})", condition)
    with _guarded(cx):
        block(cx, node.ifTrue, node)
        if node.ifFalse is not None:
            cx.emit("else", node)
            block(cx, node.ifFalse, node)


def _case(cx: Context, node: ast.CaseStatement) -> None:
    # Where no item matches, a simulator keeps the old values. An x covers that, and needs no latch.
    is_full = node.defaultCase is None and cx.frame.is_combinational and _is_marked_full(cx, node)
    subject, name = value(cx, node.expr), cx.module.new_id()
    cx.emit("begin", node)
    if is_compared := _is_compared(cx, node):
        cx.emit(f"automatic {cx.type_name(node.expr.type, node)} {name} = {subject};", node.expr)
    head = "case (1'b1)" if is_compared else f"{_CASES[node.condition]} ({subject})"
    cx.emit("priority " * is_full + head, node.expr)
    with _guarded(cx):
        for item in node.items:
            tests = (value(cx, each) for each in item.expressions)
            listed = matches(cx, signed_as(node.expr.type, name), item.expressions) if is_compared else tests
            cx.emit(", ".join(listed) + ":", item.expressions[0])
            block(cx, item.stmt, item.stmt)
        if not is_full:
            cx.emit("default:", node)
            block(cx, node.defaultCase, node)
    cx.emit("endcase end", node)


def _is_compared(cx: Context, node: ast.CaseStatement) -> bool:
    """Whether its items are printed as the comparisons of `inside`."""
    if node.condition not in _CASES:
        return True
    if node.expr.type.bitWidth <= _WIDEST_CASE:
        return False
    constants = (cx.constant(each) for item in node.items for each in item.expressions)
    digits = {digit for each in constants if each is not None for digit in types.bits(types.integer(each))}
    return digits <= set("01" + _WILDCARDS[_CASES[node.condition]])


def _is_marked_full(cx: Context, node: ast.CaseStatement) -> bool:
    if node.check in _PROMISES_A_MATCH or any(
        each.name == "full_case" for each in cx.compilation.getAttributes(node)
    ):
        return True
    comment = cx.places.excerpt(node.expr.sourceRange.end)[0].partition("/")[2]
    return "full_case" in comment and ("synopsys" in comment or "synthesis" in comment)


def _expression(cx: Context, node: ast.ExpressionStatement) -> None:
    expression = node.expr
    while isinstance(expression, ast.ConversionExpression):
        expression = expression.operand
    if (
        cx.frame.only_checks
        and not (found := survey(node)).properties
        and not found.writes & cx.frame.locals.keys()
    ):
        # Its properties see the values with which the block ends.
        if stale := sorted(each.name for each in found.writes & cx.frame.effects.reads):
            raise cx.unsupported(
                node,
                f"An 'initial' block that holds a property, and sets '{stale[0]}' after it has tested it,",
            )
        return
    if isinstance(expression, ast.AssignmentExpression):
        cx.emit(f"{assignment(cx, expression)};", node)
    elif isinstance(expression, ast.UnaryExpression) and expression.op in STEPS:
        cx.emit(f"{loops.step(cx, expression)};", node)
    elif isinstance(expression, ast.CallExpression) and expression.subroutineName in ("$error", "$fatal"):
        properties.complaint(cx, expression)
    elif survey(node).has_effect:
        assert isinstance(expression, ast.CallExpression)
        if expression.isSystemCall:
            raise cx.unsupported(expression, f"'{expression.subroutineName}'")
        text = call(cx, expression)
        cx.emit(f"{text};" if expression.type.isVoid else f"if ({text}) begin end", node)


def _declaration(cx: Context, symbol: ast.VariableSymbol) -> None:
    """A static variable of a process is a signal of the module, so only the others are declared here."""
    is_static = symbol.lifetime == ast.VariableLifetime.Static
    if (is_static and not cx.frame.in_subroutine) or not types.is_supported(symbol.type):
        return
    initial = value(cx, symbol.initializer) if symbol.initializer else ""
    if not initial and not is_static:
        initial = types.zero(cx.module, symbol.type, cx.where(symbol))
    if is_static and initial:
        cx.frame.constants.add(symbol)
    loops.declare(cx, symbol, initial)


def subroutine(cx: Context, symbol: ast.SubroutineSymbol) -> str:
    """Its name. One that holds a property is printed anew for each call, which gets its own check."""
    if symbol in cx.subroutines and not ((effects := cx.subroutines[symbol]) and effects.defaults):
        return cx.names[symbol]
    if symbol.thisVar or symbol.flags & ast.MethodFlags.DPIImport:
        raise cx.unsupported(symbol, f"The foreign or class function '{symbol.name}'")
    name = cx.names[symbol] = cx.module.new_id()
    cx.subroutines[symbol] = None
    outer, bound, cx.bound = cx.frame, cx.bound, {}
    frame = Frame(
        outer.scope, in_subroutine=True, guards=1, in_reset=outer.in_reset, iteration=outer.iteration
    )
    try:
        with cx.inside(frame):
            cx.subroutines[symbol] = _define(cx, symbol, name)
    except diagnostics.Failure:
        del cx.subroutines[symbol]
        raise
    finally:
        cx.bound = bound
    cx.module.definitions += frame.lines
    return name


def _define(cx: Context, symbol: ast.SubroutineSymbol, name: str) -> Effects:
    frame, formals = cx.frame, []
    for formal in symbol.arguments:
        frame.locals[formal] = cx.module.new_id()
        direction = _DIRECTIONS.get(formal.direction, "inout")
        formals.append(f"{direction} {cx.type_name(formal.type, formal)} {frame.locals[formal]}")
    result = "void" if symbol.returnType.isVoid else cx.type_name(symbol.returnType, symbol)
    cx.emit(f"function automatic {result} {name}({', '.join(formals)});", symbol)
    if symbol.returnValVar:
        frame.locals[symbol.returnValVar] = name
        if symbol.defaultLifetime == ast.VariableLifetime.Automatic and not symbol.returnType.isFourState:
            cx.emit(f"{name} = {types.zero(cx.module, symbol.returnType, cx.where(symbol))};", symbol)
    block(cx, symbol.body, symbol)
    cx.emit("endfunction", symbol)
    for variable in frame.constants & survey(symbol.body).writes if frame.constants else ():
        raise diagnostics.static_in_function(cx.where(variable), variable.name, symbol.name)
    return frame.effects
