"""Properties in processes. Each sets two variables, from which its check is made later."""

from __future__ import annotations

from typing import Any

from pyslang import ast, syntax

from ... import diagnostics
from .concurrent import KINDS, concurrent, label_of
from .context import Context
from .expressions import boolean
from .module import BIT, Check, Signal
from .survey import survey


def never_reached(cx: Context, node: ast.Statement | None) -> None:
    """A constant condition rules this code out, so its properties are not lost."""
    if node is not None:
        cx.accounted.update(survey(node).properties)


def immediate(cx: Context, node: ast.ImmediateAssertionStatement) -> None:
    cx.accounted.add(node)
    _require_outside_reset(cx, node)
    condition = boolean(cx, node.cond)
    enable, holds = _reached(cx, node), _flag(cx, node, "1'b1")
    cx.emit(f"{holds.id} = {holds.id} & {condition};", node)
    label, kind = label_of(cx, node), KINDS[node.assertionKind]
    cx.module.checks.append(Check(kind=kind, label=label, src=cx.src(node), holds=holds.id, enable=enable.id))


def in_process(cx: Context, node: Any) -> None:
    """A concurrent property, or a checker. An attempt starts in each cycle in which it is reached."""
    cx.accounted.add(node)
    frame = cx.frame
    _require_outside_reset(cx, node)
    if frame.rolled_loops or frame.in_subroutine:
        raise cx.unsupported(node, "A concurrent property in a function, or in a loop that is not constant,")
    enable = ""
    if frame.guards or frame.only_checks or frame.levels:
        enable = _reached(cx, node).id
        if not frame.is_combinational:
            enable = cx.module.taps.setdefault(enable, cx.module.signal(BIT, cx.src(node)).id)
        inactive = (f"({wire} == 1'b{level})" for wire, level in frame.levels.items())
        enable = " & ".join([enable, *inactive])
    enable = " & ".join(filter(None, [enable, frame.scope.enable]))
    enable = cx.module.wire(enable, cx.src(node)) if enable else ""
    if isinstance(node, ast.ProceduralCheckerStatement):
        for instance in node.instances:
            cx.print_checker(cx, instance, frame.scope._replace(enable=enable, clock=frame.clock))
        return
    concurrent(cx, node, enable)
    for action in filter(None, (node.ifTrue, node.ifFalse)):
        found = survey(action)
        if found.properties:
            raise cx.unsupported(found.properties[0], "A property in an action block")
        for variable in found.writes:
            cx.left_out[variable] = diagnostics.set_in_action_block(cx.where(action), variable.name)


def complaint(cx: Context, call: ast.CallExpression) -> None:
    """An $error or a $fatal that is no assertion's action."""
    parent: Any = call.syntax
    while parent is not None and parent.kind != syntax.SyntaxKind.ActionBlock:
        parent = parent.parent
    if parent is None and not cx.frame.only_checks:
        cx.warnings[diagnostics.error_is_no_assertion(cx.where(call), call.subroutineName)] = None


def _require_outside_reset(cx: Context, node: ast.Statement) -> None:
    if cx.frame.in_reset:
        raise diagnostics.property_in_reset_branch(cx.where(node), label_of(cx, node) or cx.where(node))


def _reached(cx: Context, node: ast.Statement) -> Signal:
    flag = _flag(cx, node, "1'b0")
    now = cx.module.first_cycle(cx.src(node)) if cx.in_first_cycle else "1'b1"
    cx.emit(f"{flag.id} = {now};", node)
    return flag


def _flag(cx: Context, node: ast.Statement, default: str) -> Signal:
    # The lowering knows the flip-flops that sample a clocked property by this name.
    flag = cx.module.signal(BIT, cx.src(node), "$formal$", is_variable=True)
    cx.frame.effects.defaults.append((flag, default))
    return flag
