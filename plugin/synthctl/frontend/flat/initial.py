"""Runs the assignments of `initial` blocks with slang's evaluator, since `read_slang` takes every branch."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator
from typing import Any

from pyslang import ConstantValue, ast

from ... import diagnostics
from ...support.text import read_text
from . import types
from .context import Context
from .expressions import is_static
from .loops import MAX_ROUNDS
from .module import Line
from .survey import mentions, roots, survey

_E = ast.ExpressionKind
_INITIAL = ast.ProceduralBlockKind.Initial
_SIGNED = (ast.BinaryOperator.ArithmeticShiftRight, ast.BinaryOperator.Divide, ast.BinaryOperator.Mod)
_LOADS = ("$readmemh", "$readmemb")


def require_evaluable(cx: Context) -> None:
    """Slang's evaluator drops the sign of a packed member or element that it updates in place."""

    def check(each: ast.AssignmentExpression) -> None:
        whole = getattr(each.left, "value", None)
        if each.op in _SIGNED and each.left.type.isSigned and whole and whole.type.isIntegral:
            raise diagnostics.signed_part_updated(cx.where(each))

    def within(symbol: Any) -> None:
        if getattr(symbol, "procedureKind", _INITIAL) == _INITIAL:
            symbol.body.visit(lookup_table={_E.Assignment: check})

    kinds = (ast.SymbolKind.Subroutine, ast.SymbolKind.ProceduralBlock)
    cx.compilation.getRoot().visit(lookup_table=dict.fromkeys(kinds, within))


def run(cx: Context, body: ast.Statement) -> None:
    _Run(cx, body).finish()


def declared_value(cx: Context, initializer: ast.Expression) -> ConstantValue | None:
    """It may read what other declarations give."""
    for symbol in filter(is_static, mentions(initializer)):
        _declare(cx, symbol)
    result = initializer.eval(cx.start_up)
    return None if result.value is None else result


def _declare(cx: Context, symbol: ast.ValueSymbol) -> ConstantValue | None:
    if types.is_supported(symbol.type):
        cx.type_name(symbol.type, symbol)  # One that is too wide is refused before it is built.
    if symbol not in cx.started:
        cx.started[symbol] = False
        if symbol.initializer and (start := declared_value(cx, symbol.initializer)) is not None:
            cx.start_up.createLocal(symbol, start)
    return cx.start_up.findLocal(symbol)


def assign_starts(cx: Context) -> None:
    """Once every block has run."""
    for symbol in [each for each, is_assigned in cx.started.items() if is_assigned and each in cx.signals]:
        signal, value = cx.signal(symbol), cx.start_up.findLocal(symbol)
        if symbol in cx.loads:
            steps = cx.loads[symbol] + list(_known_words(cx, symbol, value)) * symbol.type.isFourState
            cx.module.lines += [Line("initial begin", signal.src), *steps, Line("end", signal.src)]
            signal.initial, signal.is_variable = "", True
        elif _is_set(value):
            signal.initial = cx.literal(value, symbol.type, symbol)


def _is_set(constant: ConstantValue) -> bool:
    value: Any = constant.value
    return any(map(_is_set, value)) if isinstance(value, list) else bool(types.bits(value).strip("x"))


def _known_words(cx: Context, memory: ast.ValueSymbol, value: ConstantValue) -> Iterator[Line]:
    signal, array = cx.signal(memory), memory.type.canonicalType
    words: Any = value.value
    for index, word in zip(types.indices(array.fixedRange), words, strict=True):
        if _is_set(word):
            yield Line(
                f"{signal.id}[{index}] = {cx.literal(word, array.arrayElementType, memory)};", signal.src
            )


class _Run:
    """Slang runs whole statements. This walks those that hold something which it does not know."""

    def __init__(self, cx: Context, body: ast.Statement) -> None:
        self._cx, self._body, self._found = cx, body, survey(body)
        self._evaluation = cx.start_up
        self._has_waited = False
        self._is_plain: dict[Any, bool] = {}
        self._variables = [each for each in mentions(body) if is_static(each) or each in self._found.writes]
        self._unread = self._only_written()

    def _only_written(self) -> set[ast.Symbol]:
        """The variables that nothing here reads, and that = or <= alone assigns."""
        counts: Counter[tuple[ast.Symbol, bool]] = Counter()

        def note(each: ast.AssignmentExpression) -> None:
            counts.update((root, each.isNonBlocking) for root in roots(each.left) if not each.isCompound)

        self._body.visit(lookup_table={_E.Assignment: note})
        uses = mentions(self._body)
        for symbol, is_nonblocking in counts:
            if is_nonblocking and counts[symbol, True] < uses[symbol]:
                raise self._cx.unsupported(
                    self._body, f"An 'initial' block that uses '{symbol.name}' after a <="
                )
        return {symbol for (symbol, _), count in counts.items() if count == uses[symbol]}

    def finish(self) -> None:
        cx = self._cx
        for symbol in self._variables:
            if _declare(cx, symbol) is None and symbol in self._found.writes:
                self._set(symbol, symbol.type.defaultValue)
        self._statement(self._body)
        for symbol in self._variables:
            if symbol in cx.loads and not self._only_loads(symbol):
                raise cx.unsupported(self._body, f"This use of '{symbol.name}' beside its $readmem")
            if symbol in self._found.writes and is_static(symbol) and types.is_supported(symbol.type):
                cx.started[symbol] = True

    def _only_loads(self, memory: ast.ValueSymbol) -> bool:
        """The file's words are not known here. An x stands for them, where the type has one."""
        return memory in self._unread and (memory.type.isFourState or mentions(self._body)[memory] == 1)

    def _statement(self, node: Any) -> ast.EvalResult:
        if node is None:
            return ast.EvalResult.Success
        if self._has_waited:
            pass
        elif self._plain(node):
            if (result := node.eval(self._evaluation)) != ast.EvalResult.Fail:
                return result  # type: ignore[no-any-return]
        elif (walked := self._walk(node)) is not None:
            return walked
        found = survey(node)
        self._has_waited |= found.waits
        if found.writes or found.jumps:
            cause = "is set after a delay" if self._has_waited else "is not constant"
            raise self._cx.unsupported(node, f"An initial value that {cause}")
        return ast.EvalResult.Success

    def _plain(self, node: ast.Statement) -> bool:
        if node not in self._is_plain:
            special: list[object] = []

            def call(each: ast.CallExpression) -> None:
                formals = getattr(each.subroutine, "arguments", ())
                if each.type.isVoid or any(one.direction != ast.ArgumentDirection.In for one in formals):
                    special.append(each)

            node.visit(lookup_table={_E.Call: call, _E.HierarchicalValue: special.append})
            found = survey(node)
            self._is_plain[node] = not (special or found.properties or found.waits)
        return self._is_plain[node]

    def _walk(self, node: Any) -> ast.EvalResult | None:
        """None if it cannot be run."""
        match node:
            case ast.StatementList():
                results = (self._statement(each) for each in node.list)
                return next(
                    (each for each in results if each != ast.EvalResult.Success), ast.EvalResult.Success
                )
            case ast.BlockStatement() if node.blockKind == ast.StatementBlockKind.Sequential:
                return self._statement(node.body)
            case ast.ConditionalStatement() if len(node.conditions) == 1:
                if (test := self._value(node.conditions[0].expr)) is not None:
                    return self._statement(node.ifTrue if test.isTrue() else node.ifFalse)
            case ast.ForLoopStatement():
                return self._loop(node)
            case ast.ExpressionStatement() if isinstance(node.expr, ast.CallExpression):
                return self._call(node.expr)
            case ast.ExpressionStatement() if isinstance(node.expr, ast.AssignmentExpression):
                left = node.expr.left
                if (
                    isinstance(left, ast.ValueExpressionBase)
                    and (value := self._value(node.expr.right)) is not None
                ):
                    self._set(roots(left)[0], value)
                    return ast.EvalResult.Success
        return None

    def _value(self, expression: ast.Expression) -> ConstantValue | None:
        if survey(expression).writes:
            return None
        if isinstance(expression, ast.HierarchicalValueExpression) and is_static(expression.symbol):
            return self._evaluation.findLocal(expression.symbol)
        result = expression.eval(self._evaluation)
        return None if result.value is None else result

    def _set(self, symbol: Any, value: ConstantValue) -> None:
        self._evaluation.createLocal(symbol, value)

    def _loop(self, node: ast.ForLoopStatement) -> ast.EvalResult | None:
        steps = node.initializers
        for _ in range(MAX_ROUNDS):
            if any(each.eval(self._evaluation).value is None for each in steps):
                return None
            if node.stopExpr is None or (test := self._value(node.stopExpr)) is None:
                return None
            result = self._statement(node.body) if test.isTrue() else ast.EvalResult.Break
            if result not in (ast.EvalResult.Success, ast.EvalResult.Continue):
                return ast.EvalResult.Success if result == ast.EvalResult.Break else result
            steps = node.steps
        raise diagnostics.endless_loop(self._cx.where(node), MAX_ROUNDS)

    def _call(self, call: ast.CallExpression) -> ast.EvalResult | None:
        cx, name, task = self._cx, call.subroutineName, call.subroutine
        if name in ("$error", "$fatal"):
            raise diagnostics.error_at_start(cx.where(call), name, *cx.places.excerpt(call.sourceRange.start))
        if name in _LOADS:
            return self._load(call)
        if not isinstance(task, ast.SubroutineSymbol):
            return None
        outputs = []
        for formal, actual in zip(task.arguments, call.arguments, strict=True):
            left = getattr(actual, "left", None) if formal.direction == ast.ArgumentDirection.Out else None
            if isinstance(left, ast.ValueExpressionBase) and left.type.isEquivalent(formal.type):
                outputs.append((roots(left)[0], formal))
                self._set(formal, formal.type.defaultValue)
            elif formal.direction == ast.ArgumentDirection.In and (value := self._value(actual)) is not None:
                self._set(formal, value)
            else:
                return None
        self._statement(task.body)
        for variable, formal in outputs:
            self._set(variable, self._evaluation.findLocal(formal))
        return ast.EvalResult.Success

    def _load(self, call: ast.CallExpression) -> ast.EvalResult | None:
        """`read_slang` reads the file. The words that are set before and after go around it."""
        cx = self._cx
        name, written, *bounds = call.arguments
        assert isinstance(written, ast.AssignmentExpression)
        path, *limits = constants = [self._value(each) for each in (name, *bounds)]
        if path is None or None in constants or not isinstance(written.left, ast.NamedValueExpression):
            return None
        memory = written.left.symbol
        copy = _copy(cx, str(path.convertToStr().value), cx.where(call))
        arguments = [
            f'"{copy}"',
            cx.signal(memory).id,
            *(str(int(types.integer(x))) for x in limits if x is not None),
        ]
        cx.loads.setdefault(memory, []).extend(_known_words(cx, memory, written.left.eval(self._evaluation)))
        cx.loads[memory].append(Line(f"{call.subroutineName}({', '.join(arguments)});", cx.src(call)))
        self._set(memory, memory.type.defaultValue)
        return ast.EvalResult.Success


def _copy(cx: Context, path: str, where: str) -> str:
    beside = os.path.join(os.path.dirname(where.rpartition(":")[0]), path)
    try:
        text = read_text(beside if not os.path.exists(path) and os.path.exists(beside) else path)
    except diagnostics.Failure as failure:
        raise diagnostics.Failure(f"{where}: {failure}") from None
    name = f"{cx.module.new_id()}.mem"
    (cx.scratch / name).write_text(text, errors="replace")
    return name
