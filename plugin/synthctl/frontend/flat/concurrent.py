"""Concurrent properties. Each becomes a check that fails in the cycle whose sampled values break it."""

from __future__ import annotations

from typing import Any

from pyslang import ast

from .context import Context
from .expressions import clock_of, hoisted, inferred_clock
from .module import Check, Clock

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
    clock: Clock | None = None
    disable: ast.Expression | None = None
    body: Any = node.propertySpec
    while True:
        if isinstance(body, ast.ClockingAssertionExpr):
            clock, body = clock_of(cx, body.clocking), body.expr
        elif isinstance(body, ast.DisableIffAssertionExpr):
            disable, body = body.condition, body.expr
        elif not isinstance(body, ast.SimpleAssertionExpr) or body.repetition:
            raise cx.unsupported(node, "A property that spans several cycles")
        elif isinstance(body.expr, ast.AssertionInstanceExpression):
            body = body.expr.body
        else:
            break
    clock = clock or inferred_clock(cx)
    disable = disable or cx.frame.scope.disable
    if isinstance(disable, ast.CallExpression) and disable.subroutineName == "$inferred_disable":
        disable = cx.frame.scope.outer_disable
    factors = [
        enable,
        clock.gate if clock else "",
        f"~{hoisted(cx, disable, clock, True)}" if disable else "",
    ]
    src = cx.src(node)
    cx.module.checks.append(
        Check(
            kind=KINDS[node.assertionKind],
            label=label_of(cx, node),
            src=src,
            holds=hoisted(cx, body.expr, clock, as_boolean=True),
            enable=cx.module.wire(" & ".join(filter(None, factors)) or "1'b1", src),
            clock=clock,
        )
    )
