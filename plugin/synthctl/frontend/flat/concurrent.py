"""Concurrent properties. Each becomes a check that fails in the cycle whose sampled values break it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from pyslang import ast

from synthctl_engine.toolkit import FALSE

from ...diagnostics import Failure
from ...sva.reader import Reader, own_clock
from ...sva.transport import encoded, encoded_refusal
from .context import Context
from .expressions import clock_of, hoisted, inferred_clock
from .module import Check, Clock, Temporal
from .temporal import Signals

_A = ast.AssertionKind
KINDS = {
    _A.Assert: "assert",
    _A.Assume: "assume",
    _A.Restrict: "assume",
    _A.CoverProperty: "cover",
    _A.CoverSequence: "cover",
}


def label_of(cx: Context, node: Any) -> str:
    """With its path, and the indices of the loops around it."""
    label = node.syntax.label
    return f"{cx.frame.scope.path}{label.name.valueText}{cx.frame.iteration}" if label else ""


def concurrent(cx: Context, node: ast.ConcurrentAssertionStatement, enable: str) -> None:
    """`enable` is the wire that says when an attempt starts, or empty for always."""
    if node.assertionKind not in KINDS:
        raise cx.unsupported(node, "'expect'")
    start = cx.module.wire(enable or "1'b1", cx.src(node))
    kind, label = KINDS[node.assertionKind], label_of(cx, node)
    check = Check(kind=kind, label=label, src=cx.src(node), holds=start, enable=start)
    try:
        check = _boolean(cx, node, check) or _temporal(cx, node, check)
    except Failure as refusal:
        check = replace(check, temporal=Temporal(encoded_refusal(refusal)))
    cx.module.checks.append(check)


def _disable(cx: Context, own: ast.Expression | None) -> ast.Expression | None:
    disable = own or cx.frame.scope.disable
    if isinstance(disable, ast.CallExpression) and disable.subroutineName == "$inferred_disable":
        return cx.frame.scope.outer_disable
    return disable


def _boolean(cx: Context, node: ast.ConcurrentAssertionStatement, check: Check) -> Check | None:
    """A property of one Boolean is a plain check, and needs no clock."""
    clock: Clock | None = None
    disable: ast.Expression | None = None
    body: Any = node.propertySpec
    while True:
        if isinstance(body, ast.ClockingAssertionExpr) and clock is None:
            clock, body = clock_of(cx, body.clocking), body.expr
        elif isinstance(body, ast.DisableIffAssertionExpr):
            disable, body = body.condition, body.expr
        elif not isinstance(body, ast.SimpleAssertionExpr) or body.repetition:
            return None
        elif not isinstance(body.expr, ast.AssertionInstanceExpression):
            break
        elif body.expr.localVars or own_clock(body.expr):
            return None
        else:
            body = body.expr.body
    clock, disable = clock or inferred_clock(cx), _disable(cx, disable)
    factors = [
        check.enable,
        clock.gate if clock else "",
        f"~{hoisted(cx, disable, clock, True)}" if disable else "",
    ]
    enable = cx.module.wire(" & ".join(filter(None, factors)), check.src)
    return replace(check, holds=hoisted(cx, body.expr, clock, as_boolean=True), enable=enable, clock=clock)


def _temporal(cx: Context, node: ast.ConcurrentAssertionStatement, check: Check) -> Check:
    name = check.label or cx.where(node)
    signals = Signals(cx, node, name)
    reader = Reader(signals, cx.where(node), name)
    tree = reader.tree(node.propertySpec)
    disable = _disable(cx, reader.disable)
    text = encoded(tree, reader.aig, reader.guard(disable, {}) if disable else FALSE)
    leaves = tuple(cx.module.wire(leaf, check.src) for leaf in reader.leaves)
    return replace(check, clock=signals.clock, temporal=Temporal(text, leaves, tuple(signals.clocks())))
