"""From pyslang's elaborated assertion to a tree. The design supplies the signals under the Booleans.

A local variable that is read a fixed number of cycles after it was set is a delayed copy of its value,
which gives each overlapping attempt its own. A range in between is taken one length at a time.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, NamedTuple, Protocol

from pyslang import ast, syntax

from synthctl_engine.toolkit import FALSE, TRUE, Aig

from .. import diagnostics
from ..diagnostics import Failure
from .tree import Node

_UNARY = {
    "Not": "not",
    "NextTime": "nexttime",
    "SNextTime": "s_nexttime",
    "Always": "always",
    "SAlways": "s_always",
    "Eventually": "eventually",
    "SEventually": "s_eventually",
}
_BINARY = {
    "SUntil": "s_until",
    "UntilWith": "until_with",
    "SUntilWith": "s_until_with",
    "OverlappedImplication": "|->",
    "NonOverlappedImplication": "|=>",
    "OverlappedFollowedBy": "#-#",
    "NonOverlappedFollowedBy": "#=#",
}
_REPETITIONS = {"Consecutive": "*", "GoTo": "->", "Nonconsecutive": "="}
_MOST_BRANCHES = 128
"""Lengths of ranges that one property takes apart. Each is a copy of the rest, and of the variable."""


class Design(Protocol):
    """`variables` names a signal for each local variable in the expression."""

    def use_clock(self, event: ast.TimingControl | None) -> None:
        """The next Boolean is sampled by this event, or else by that of the context."""

    def bit(self, expression: ast.Expression, variables: Mapping[ast.Symbol, str]) -> str:
        """The name of a one-bit signal that says whether the expression is true."""

    def word(self, expression: ast.Expression, variables: Mapping[ast.Symbol, str]) -> str:
        """The name of a signal with the expression's value and type."""

    def past(self, word: str, kind: ast.Type, cycles: int) -> str:
        """The name of a signal with the value that `word` had so many cycles ago."""


class _Delay(NamedTuple):
    """A ##[M:N], as one instance of its sequence has it."""

    concatenation: ast.SequenceConcatExpr
    place: int
    lengths: range


class _Unfixed(Exception):
    def __init__(self, delay: _Delay, refusal: Failure) -> None:
        self.delay, self.refusal = delay, refusal


@dataclass(frozen=True)
class _Value:
    word: str
    assignment: object
    age: int | None = 0
    """Cycles since it was set, or None if that depends on the trace."""
    delay: _Delay | None = None
    """The first range since then, if it is the reason and can be taken one length at a time."""


@dataclass(frozen=True)
class _Scope:
    """What holds in one cycle of an attempt."""

    clock: ast.TimingControl | None
    values: Mapping[ast.Symbol, _Value]

    def later(self, cycles: int | None, delay: _Delay | None = None) -> _Scope:
        def aged(x: _Value) -> _Value:
            if cycles is None:
                return replace(x, age=None, delay=delay and (x.delay if x.age is None else delay))
            return x if x.age is None else replace(x, age=x.age + cycles)

        return _Scope(self.clock, {variable: aged(x) for variable, x in self.values.items()})


class Reader:
    """Of one assertion."""

    def __init__(self, design: Design, where: str, name: str) -> None:
        self._design, self._where, self._name = design, where, name
        self._reads_variables = False
        self._fixed: dict[_Delay, int] = {}
        self._delays: list[_Delay] = []
        """Those that were read with a range, in order."""
        self._branches = 0
        self.aig = Aig()
        self.leaves: dict[str, int] = {}
        """The literal of each one-bit Verilog expression, in the order of the graph."""
        self.disable: ast.Expression | None = None
        """The condition of its own `disable iff`."""

    def tree(self, specification: ast.AssertionExpr) -> Node:
        return self._whole(lambda: self._read(specification, _Scope(None, {})))

    def sequence(self, instance: ast.AssertionInstanceExpression) -> Node:
        return self._whole(lambda: self._instance(instance, _Scope(None, {})))

    def _whole(self, read: Callable[[], tuple[Node, _Scope]]) -> Node:
        try:
            tree = read()[0]
            # With another delay, a local variable would be another signal.
            return _without_origins(tree) if self._reads_variables else tree
        except _Unfixed as unfixed:
            raise unfixed.refusal from None
        except RecursionError:
            raise self._refused("so deep a nesting") from None

    def _branching(
        self, operator: str, read: Callable[[], tuple[Node, _Scope]], scope: _Scope
    ) -> tuple[Node, _Scope]:
        """If a variable is read after a range, and both are in here, take that range one length at a time."""
        outside = len(self._delays)
        try:
            return read()
        except _Unfixed as unfixed:
            delay = unfixed.delay
            if delay not in self._delays[outside:]:
                raise
            self._branches += len(delay.lengths)
            if self._branches > _MOST_BRANCHES:
                raise unfixed.refusal from None
        branches = []
        for length in delay.lengths:
            self._fixed[delay] = length
            branches.append(self._branching(operator, read, scope))
        del self._fixed[delay]
        node = reduce(lambda a, b: Node(operator, (a, b)), (each for each, _ in branches))
        return node, self._after(node, scope, *(after for _, after in branches))

    def _leaf(self, text: str) -> int:
        if text not in self.leaves:
            self.leaves[text] = self.aig.leaf()
        return self.leaves[text]

    def guard(self, expression: ast.Expression, variables: Mapping[ast.Symbol, str]) -> int:
        """Connectives are taken apart, so that `a` and `!a` are known to exclude each other."""
        aig, e = self.aig, expression
        if isinstance(e, ast.UnaryExpression | ast.BinaryExpression):
            operator = e.op.name.replace("Binary", "Logical").replace("Bitwise", "Logical", 1)
            if operator == e.op.name or e.type.bitWidth == 1:
                if isinstance(e, ast.UnaryExpression) and operator == "LogicalNot":
                    return self.guard(e.operand, variables) ^ 1
                if isinstance(e, ast.BinaryExpression) and operator in ("LogicalAnd", "LogicalOr"):
                    join = aig.and_ if operator == "LogicalAnd" else aig.or_
                    return join(self.guard(e.left, variables), self.guard(e.right, variables))
        value = e.constant
        if value is not None and not value.hasUnknown() and value.isTrue() != value.isFalse():
            return TRUE if value.isTrue() else FALSE
        return self._leaf(self._design.bit(e, variables))

    def _refused(self, what: str) -> Failure:
        return diagnostics.unsupported_in_property(self._where, self._name, what)

    def _sampled(self, expression: ast.Expression, scope: _Scope) -> dict[ast.Symbol, str]:
        """Ready the design for this expression, and return the signals for its local variables."""
        self._design.use_clock(scope.clock)
        found: dict[ast.Symbol, str] = {}
        used: list[ast.LocalAssertionVarSymbol] = []

        def note(each: Any) -> None:
            if isinstance(each, ast.NamedValueExpression) and isinstance(
                each.symbol, ast.LocalAssertionVarSymbol
            ):
                used.append(each.symbol)

        expression.visit(note)
        for variable in used:
            self._reads_variables = True
            value = scope.values.get(variable)
            if value is None or value.age is None:
                refusal = diagnostics.local_variable(self._where, self._name, variable.name)
                raise _Unfixed(value.delay, refusal) if value and value.delay else refusal
            found[variable] = (
                self._design.past(value.word, variable.type, value.age) if value.age else value.word
            )
        return found

    def _condition(self, expression: ast.Expression, scope: _Scope) -> int:
        return self.guard(expression, self._sampled(expression, scope))

    def _word(self, expression: ast.Expression, scope: _Scope) -> str:
        return self._design.word(expression, self._sampled(expression, scope))

    def _read(self, e: ast.AssertionExpr, scope: _Scope) -> tuple[Node, _Scope]:
        """Its tree and, for a sequence, what holds in the last cycle of a match."""
        match e:
            case ast.SimpleAssertionExpr() | ast.SequenceWithMatchExpr():
                return self._repeated(e, scope)
            case ast.SequenceConcatExpr():
                return self._branching("or", lambda: self._concatenation(e, scope), scope)
            case ast.FirstMatchAssertionExpr():
                body, after = self._read(e.seq, scope)
                # Whether a match is the first depends on the other lengths.
                values = {variable: replace(x, delay=None) for variable, x in after.values.items()}
                return Node("first_match", (body,)), self._assigned(
                    e.matchItems, replace(after, values=values)
                )
            case ast.ClockingAssertionExpr():
                node, after = self._read(e.expr, replace(scope, clock=e.clocking))
                return node, replace(after, clock=scope.clock)
            case ast.DisableIffAssertionExpr():
                if self.disable is not None:
                    raise self._refused("a nested 'disable iff'")
                self.disable = e.condition
                return self._read(e.expr, scope)
            case ast.BinaryAssertionExpr():
                return self._binary(e, scope)
        return self._operator(e, scope), scope

    def _operator(self, e: ast.AssertionExpr, scope: _Scope) -> Node:
        def body(part: ast.AssertionExpr, at: _Scope = scope) -> Node:
            return self._read(part, at)[0]

        match e:
            case ast.UnaryAssertionExpr():
                operator = _UNARY[e.op.name]
                if operator == "not":
                    return Node(operator, (body(e.expr),))
                default = (1, 1) if operator.endswith("nexttime") else (0, math.inf)
                low, high = _range(e.range) if e.range is not None else default
                operand = body(e.expr, scope.later(low if low == high else None))
                return Node(operator, (operand,), low=low, high=high, origin=_origin(e, 0, low, high))
            case ast.StrongWeakAssertionExpr():
                return Node(e.strength.name.lower(), (body(e.expr),))
            case ast.AbortAssertionExpr():
                operand = body(e.expr)
                condition = self._condition(e.condition, scope.later(None))
                return Node(f"{e.action.name.lower()}_on", (operand,), condition)
            case ast.ConditionalAssertionExpr():
                branches = tuple(body(each) for each in (e.ifExpr, e.elseExpr) if each is not None)
                return Node("if", branches, self._condition(e.condition, scope))
            case ast.CaseAssertionExpr():
                rest = () if e.defaultCase is None else (body(e.defaultCase),)
                subject = self._word(e.expr, scope)
                for item in reversed(list(e.items)):
                    tests = [f"({subject} == {self._word(each, scope)})" for each in item.expressions]
                    rest = (Node("if", (body(item.body), *rest), self.aig.any_(map(self._leaf, tests))),)
                return rest[0]
        raise self._refused("this construct")

    def _binary(self, e: ast.BinaryAssertionExpr, scope: _Scope) -> tuple[Node, _Scope]:
        operator = _BINARY.get(e.op.name, e.op.name.lower())

        def implication() -> tuple[Node, _Scope]:
            left, matched = self._read(e.left, scope)
            right = self._read(e.right, matched.later(int(operator[1] == "=")))[0]
            return Node(operator, (left, right)), scope

        if operator[0] in "|#":
            return self._branching("and" if operator[0] == "|" else "or", implication, scope)[0], scope
        # These operands start in many cycles.
        left, one = self._read(
            e.left,
            scope.later(None) if "until" in operator or operator in ("within", "throughout") else scope,
        )
        right, other = self._read(e.right, scope.later(None) if "until" in operator else scope)
        node = Node(operator, (left, right))
        return node, self._after(node, scope, one, other)

    def _after(self, node: Node, before: _Scope, *inner: _Scope) -> _Scope:
        """What the operands have set is not followed out of them."""
        if not before.values:
            return before
        after = before.later(node.length and node.length - 1)
        kept = {
            variable: value
            for variable, value in after.values.items()
            if all(variable in x.values and x.values[variable].assignment is value.assignment for x in inner)
        }
        return replace(after, values=kept)

    def _repeated(
        self, e: ast.SimpleAssertionExpr | ast.SequenceWithMatchExpr, scope: _Scope
    ) -> tuple[Node, _Scope]:
        inside = scope if e.repetition is None else scope.later(None)
        if isinstance(e, ast.SequenceWithMatchExpr):
            node, after = self._read(e.expr, inside)
            after = self._assigned(e.matchItems, after)
        elif isinstance(e.expr, ast.AssertionInstanceExpression):
            node, after = self._instance(e.expr, inside)
        else:
            node, after = Node("boolean", guard=self._condition(e.expr, inside)), inside
        if e.repetition is None:
            return node, after
        low, high = _range(e.repetition.range)
        node = Node(
            _REPETITIONS[e.repetition.kind.name],
            (node,),
            low=low,
            high=high,
            origin=_origin(e, -1, low, high),
        )
        if node.operator != "*" and node.operands[0].operator != "boolean":
            raise self._refused(f"{node.spelt} on a sequence")
        return node, self._after(node, scope, after)

    def _instance(self, instance: ast.AssertionInstanceExpression, scope: _Scope) -> tuple[Node, _Scope]:
        if instance.isRecursiveProperty:
            raise diagnostics.recursive_property(self._where, self._name, instance.symbol.name)
        for port in getattr(instance.symbol, "ports", ()):
            if port.isLocalVar:
                raise self._refused(f"the local argument '{port.name}'")
        outer = scope.clock
        scope = replace(scope, clock=own_clock(instance) or outer)
        for variable in instance.localVars:
            if variable.initializer is not None:
                value = _Value(self._word(variable.initializer, scope), variable)
                scope = replace(scope, values={**scope.values, variable: value})
        node, after = self._read(instance.body, scope)
        return node, replace(after, clock=outer)

    def _concatenation(self, e: ast.SequenceConcatExpr, scope: _Scope) -> tuple[Node, _Scope]:
        node = None
        for place, element in enumerate(e.elements):
            low, high = _range(element.delay)
            delay = _Delay(e, place, range(low, int(high) + 1)) if low < high < math.inf else None
            if delay in self._fixed:
                low = high = self._fixed[delay]
            elif delay:
                self._delays.append(delay)
            part, scope = self._read(element.sequence, scope.later(low if low == high else None, delay))
            if node is None and high == 0:
                node = part
            else:
                operands = (part,) if node is None else (node, part)
                node = Node("##", operands, low=low, high=high, origin=_origin(e, place, low, high))
        assert node is not None
        return node, scope

    def _assigned(self, items: Any, scope: _Scope) -> _Scope:
        for item in items:
            if isinstance(item, ast.CallExpression) and item.isSystemCall:
                continue  # Such as $display.
            if (
                not isinstance(item, ast.AssignmentExpression)
                or item.isCompound
                or not isinstance(item.left, ast.NamedValueExpression)
            ):
                raise self._refused("a match item other than 'variable = value'")
            value = _Value(self._word(item.right, scope), item)
            scope = replace(scope, values={**scope.values, item.left.symbol: value})
        return scope


def own_clock(instance: ast.AssertionInstanceExpression) -> ast.TimingControl | None:
    """That of the clocking block in which the sequence or the property is declared."""
    symbol: Any = instance.symbol
    block = symbol.syntax.parent
    if isinstance(block, syntax.ClockingDeclarationSyntax) and block.blockName.valueText:
        clocking: ast.ClockingBlockSymbol = symbol.parentScope.lookupName(block.blockName.valueText)
        return clocking.event
    return None


def _without_origins(node: Node) -> Node:
    return replace(node, operands=tuple(map(_without_origins, node.operands)), origin=())


def _range(counts: ast.SequenceRange) -> tuple[int, float]:
    return counts.min, math.inf if counts.max is None else counts.max


def _origin(e: ast.AssertionExpr, place: int, low: int, high: float) -> tuple[int, ...]:
    if e.syntax is None or high == math.inf:
        return ()
    span = e.syntax.sourceRange
    return span.start.buffer.id, span.start.offset, span.end.offset, place, low, int(high)
