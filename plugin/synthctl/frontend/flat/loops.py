"""Loops. One that holds a property or a $past is unrolled here, so that each round has its own."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

from pyslang import ConstantValue, SVInt, ast

from ... import diagnostics
from . import properties, types
from .context import Context
from .expressions import assignment, boolean, target, value
from .operators import STEPS
from .survey import survey

MAX_ROUNDS = 100_000
"""Of the loops in one process. A loop that runs longer is taken to be endless."""
KINDS = (
    ast.ForLoopStatement,
    ast.ForeachLoopStatement,
    ast.RepeatLoopStatement,
    ast.WhileLoopStatement,
    ast.DoWhileLoopStatement,
    ast.ForeverLoopStatement,
)
Block = Callable[[Context, Any, Any], None]
Round = dict[ast.Symbol, ConstantValue]


def declare(cx: Context, symbol: ast.ValueSymbol, initial: str = "") -> None:
    name = cx.frame.locals[symbol] = cx.module.new_id()
    cx.emit(f"automatic {cx.type_name(symbol.type, symbol)} {name}{f' = {initial}' * bool(initial)};", symbol)


def step(cx: Context, expression: ast.Expression) -> str:
    if isinstance(expression, ast.AssignmentExpression):
        return assignment(cx, expression)
    if not (isinstance(expression, ast.UnaryExpression) and expression.op in STEPS):
        raise cx.unsupported(expression, "This step of a loop")
    left = target(cx, expression.operand)
    if "++" in left or "--" in left:
        raise cx.unsupported(expression, "An increment whose operand assigns too")
    return f"{left} = {value(cx, expression.operand)} {'+' if '+' in STEPS[expression.op] else '-'} 1'b1"


def loop(cx: Context, node: Any, block: Block) -> None:
    found = survey(node.body)
    rounds = None
    if isinstance(node, ast.ForLoopStatement) and not (found.jumps or found.writes & set(_variables(node))):
        if found.properties or found.samples:
            rounds = _for_rounds(cx, node)
        elif not found.returns:
            _for_rounds(cx, node)  # An endless loop is refused here much sooner than by read_slang.
    elif (
        isinstance(node, ast.ForeachLoopStatement) and not found.jumps and (found.properties or found.samples)
    ):
        rounds = list(_foreach_rounds(cx, node))
    if rounds is None:
        cx.frame.guards += 1
        cx.frame.rolled_loops += 1
        _rolled(cx, node, block)
        cx.frame.rolled_loops -= 1
        cx.frame.guards -= 1
    else:
        _unrolled(cx, node, rounds, block)


def _variables(node: ast.ForLoopStatement) -> list[ast.ValueSymbol]:
    assigned = (each.left for each in node.initializers if isinstance(each, ast.AssignmentExpression))
    return [*node.loopVars, *(each.symbol for each in assigned if isinstance(each, ast.NamedValueExpression))]


def _for_rounds(cx: Context, node: ast.ForLoopStatement) -> list[Round] | None:
    """None if they are not known before the design runs."""
    variables = _variables(node)
    if node.stopExpr is None or any(each in cx.outlive_loops for each in variables):
        return None
    if not all(each.type.isIntegral for each in variables):
        return None
    evaluation = cx.evaluation()
    for variable in variables:
        start = (
            variable.initializer.eval(evaluation) if variable in node.loopVars else variable.type.defaultValue
        )
        if start.value is None:
            return None
        evaluation.createLocal(variable, start)
    rounds: list[Round] = []
    steps, stop = node.initializers, node.stopExpr
    later_steps = node.steps
    while all(each.eval(evaluation).value is not None for each in steps):
        if (goes_on := stop.eval(evaluation)).value is None:
            break
        if not goes_on.isTrue():
            return rounds
        if len(rounds) == MAX_ROUNDS:
            raise diagnostics.endless_loop(cx.where(node), MAX_ROUNDS)
        rounds.append({each: ConstantValue(types.integer(evaluation.findLocal(each))) for each in variables})
        steps = later_steps
    return None


def _dimensions(cx: Context, node: ast.ForeachLoopStatement) -> list[tuple[ast.ValueSymbol, range]]:
    if any(each.range is None for each in node.loopDims):
        raise cx.unsupported(node, "A loop over an array of no fixed size")
    return [
        (each.loopVar, types.indices(each.range)) for each in node.loopDims if each.loopVar and each.range
    ]


def _foreach_rounds(cx: Context, node: ast.ForeachLoopStatement) -> Iterator[Round]:
    dimensions = _dimensions(cx, node)
    for count, point in enumerate(product(*(indices for _, indices in dimensions))):
        if count == MAX_ROUNDS:
            raise diagnostics.endless_loop(cx.where(node), MAX_ROUNDS)
        values = (ConstantValue(SVInt(32, index % (1 << 32), True)) for index in point)
        yield {variable: each for (variable, _), each in zip(dimensions, values, strict=True)}


def _unrolled(cx: Context, node: Any, rounds: list[Round], block: Block) -> None:
    bound, iteration = cx.bound, cx.frame.iteration
    if isinstance(node, ast.ForLoopStatement):
        cx.loop_variables.update(_variables(node))
    properties.never_reached(cx, node.body)
    try:
        for values in rounds:
            cx.rounds += 1
            if cx.rounds > MAX_ROUNDS:
                raise diagnostics.endless_loop(cx.where(node), MAX_ROUNDS)
            cx.bound = {**bound, **values}
            cx.frame.iteration = iteration + "".join(
                f"[{int(types.integer(each))}]" for each in values.values()
            )
            block(cx, node.body, node)
    finally:
        cx.bound, cx.frame.iteration = bound, iteration


def _rolled(cx: Context, node: Any, block: Block) -> None:
    outer = dict(cx.frame.locals)
    cx.emit("begin", node)
    if isinstance(node, ast.ForLoopStatement):
        _for_header(cx, node)
    elif isinstance(node, ast.ForeachLoopStatement):
        for variable, indices in _dimensions(cx, node):
            name = cx.frame.locals[variable] = cx.module.new_id()
            cx.emit(
                f"for (int {name} = {indices.start}; {name} != {indices.stop}; {name} += {indices.step})",
                node,
            )
    elif isinstance(node, ast.RepeatLoopStatement):
        name, count = cx.module.new_id(), value(cx, node.count)
        cx.emit(f"for (int {name} = {count}; {name} > 0; {name}--)", node)
    elif isinstance(node, ast.WhileLoopStatement):
        cx.emit(f"while ({boolean(cx, node.cond)})", node)
    elif isinstance(node, ast.DoWhileLoopStatement):
        name = cx.module.new_id()
        cx.emit(f"for (bit {name} = 1; {name} || {boolean(cx, node.cond)}; {name} = 0)", node)
    else:
        cx.emit("while (1)", node)
    block(cx, node.body, node)
    cx.emit("end", node)
    cx.frame.locals = outer


def _for_header(cx: Context, node: ast.ForLoopStatement) -> None:
    # Several processes often share one `integer i`, which would be a register with several drivers.
    for variable in _variables(node):
        if variable not in cx.frame.locals and variable not in cx.outlive_loops:
            cx.loop_variables.add(variable)
            declare(cx, variable, value(cx, variable.initializer) if variable in node.loopVars else "")
    first, later = (", ".join(step(cx, each) for each in steps) for steps in (node.initializers, node.steps))
    stop = boolean(cx, node.stopExpr) if node.stopExpr else "1"
    cx.emit(f"for ({first}; {stop}; {later})", node)
