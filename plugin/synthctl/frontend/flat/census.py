"""Counts the elaborated properties and roles apart from the printer, which must have met them all."""

from __future__ import annotations

from typing import Any

from pyslang import ast, syntax

from ... import diagnostics
from .attributes import PREFIX
from .context import Context
from .survey import PROPERTIES

_K = syntax.SyntaxKind
_DEFINITIONS = (_K.ModuleDeclaration, _K.InterfaceDeclaration, _K.ProgramDeclaration, _K.CheckerDeclaration)
_CHOICES = (_K.IfGenerate, _K.CaseGenerate)


def require_all_accounted_for(cx: Context) -> None:
    for statement in _properties(cx):
        if statement not in cx.accounted:
            raise diagnostics.property_lost(cx.where(statement))
    for spec in _nodes(cx, _K.AttributeSpec):
        if spec.name.valueText.startswith(PREFIX) and spec not in cx.accounted and _is_elaborated(cx, spec):
            raise diagnostics.role_out_of_place(cx.where(spec), spec.name.valueText)


def _properties(cx: Context) -> list[ast.Statement]:
    """Those in subroutines count only where they are called."""
    found: list[ast.Statement] = []

    def skip_if_dead(block: ast.GenerateBlockSymbol) -> Any:
        return ast.VisitAction.Skip if block.isUninstantiated else ast.VisitAction.Advance

    table: dict[Any, Any] = {
        **dict.fromkeys(PROPERTIES, found.append),
        ast.SymbolKind.GenerateBlock: skip_if_dead,
        ast.SymbolKind.Subroutine: lambda _: ast.VisitAction.Skip,
    }
    for top in cx.compilation.getRoot().topInstances:
        top.visit(lookup_table=table)
    return found


def _nodes(cx: Context, kind: syntax.SyntaxKind) -> list[Any]:
    found: list[Any] = []
    for tree in cx.compilation.getSyntaxTrees():
        tree.root.visit(lookup_table={kind: found.append})
    return found


def _is_elaborated(cx: Context, node: Any) -> bool:
    """Whether an instance of the module and of each generate block around it exists."""
    while (parent := node.parent) is not None:
        if node.kind in _DEFINITIONS:
            return node in cx.accounted
        is_branch = parent.kind in (_K.ElseClause, _K.StandardCaseItem, _K.DefaultCaseItem)
        construct = parent.parent if is_branch else parent
        is_body = isinstance(node, syntax.MemberSyntax) and node.kind not in _CHOICES
        if is_body and construct.kind in (*_CHOICES, _K.LoopGenerate) and node not in cx.accounted:
            return False
        node = parent
    return True
