"""Variables that one process assigns with both = and <=, which `read_slang` refuses.

Where no path reads one after an =, or has an = after a <=, all can be <= and mean the same.
"""

from __future__ import annotations

from typing import Any

from pyslang import ast

from .loops import KINDS
from .survey import mentions, roots

_E = ast.ExpressionKind
_Path = frozenset[bool]
"""The kinds of assignment that may have run: True for a nonblocking one."""


class _OrderMatters(Exception):
    pass


def deferrable(body: ast.Statement) -> set[ast.Symbol]:
    assignments: list[ast.AssignmentExpression] = []
    body.visit(lookup_table={_E.Assignment: assignments.append})
    at_once = [set(roots(each.left)) for each in assignments if not each.isNonBlocking]
    later = {variable for each in assignments if each.isNonBlocking for variable in roots(each.left)}
    found = {each for each in later.intersection(set().union(*at_once)) if _is_deferrable(body, each)}
    # A concatenation is assigned as a whole.
    return found if all(each <= found or each.isdisjoint(found) for each in at_once) else set()


def _is_deferrable(body: ast.Statement, variable: ast.Symbol) -> bool:
    try:
        _after(body, variable, frozenset())
    except _OrderMatters:
        return False
    return True


def _after(node: Any, variable: ast.Symbol, path: _Path) -> _Path:
    def read(*parts: Any, allowed: int = 0) -> None:
        if False in path and sum(mentions(each)[variable] for each in parts if each is not None) > allowed:
            raise _OrderMatters

    if isinstance(node, ast.StatementList | ast.BlockStatement):
        for each in node.list if isinstance(node, ast.StatementList) else [node.body]:
            path = _after(each, variable, path)
    elif isinstance(node, ast.ConditionalStatement):
        read(*(each.expr for each in node.conditions))
        path = _after(node.ifTrue, variable, path) | _after(node.ifFalse, variable, path)
    elif isinstance(node, ast.CaseStatement):
        read(node.expr, *(each for item in node.items for each in item.expressions))
        ways = (node.defaultCase, *(item.stmt for item in node.items))
        path = path.union(*(_after(each, variable, path) for each in ways))
    elif isinstance(node, KINDS):
        path = _after(node.body, variable, _after(node.body, variable, path))
        read(node, allowed=mentions(node.body)[variable])
    elif isinstance(step := getattr(node, "expr", None), ast.AssignmentExpression) and variable in roots(
        step.left
    ):
        read(step, allowed=roots(step.left).count(variable) * (not step.isCompound))
        if True in path and not step.isNonBlocking:
            raise _OrderMatters
        path |= {step.isNonBlocking}
    else:
        read(node)
    return path
