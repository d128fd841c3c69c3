"""Picks the monitor among the modules that the files define."""

from __future__ import annotations

import re
from typing import Any

from pyslang import ast, syntax

from .. import diagnostics
from .file_lists import Inputs
from .parse import Parsed, compilation_of, nodes

_K = syntax.SyntaxKind
_PROPERTIES = (
    _K.ImmediateAssertStatement,
    _K.ImmediateAssumeStatement,
    _K.AssertPropertyStatement,
    _K.AssumePropertyStatement,
)


class Modules:
    """What the syntax says of them, before any is elaborated."""

    def __init__(self, parsed: Parsed, library: set[str]) -> None:
        """`library` holds the files whose modules count only where they are instantiated."""
        root: Any = parsed.tree.root
        self._places = parsed.places
        members = root.members if root.kind == _K.CompilationUnit else [root]
        self.declared: dict[str, Any] = {
            each.header.name.valueText: each for each in members if each.kind == _K.ModuleDeclaration
        }
        self.binds = nodes(root, _K.BindDirective)
        self.instantiated = {name for each in members for name in _instantiated(each)}
        own = [name for name, each in self.declared.items() if self._file(each) not in library]
        self.roots = [name for name in own if name not in self.instantiated] or own
        others = nodes(root, _K.InterfaceDeclaration, _K.ModuleDeclaration, _K.ProgramDeclaration)
        self.defined = {each.header.name.valueText for each in others}

    def _file(self, node: Any) -> str:
        return self._places.where(node.header.name.location).rpartition(":")[0]

    def pick(self, inputs: Inputs) -> str:
        if inputs.top is not None:
            if (name := inputs.top.removeprefix("\\")) not in self.declared:
                raise diagnostics.no_such_top(inputs.top, sorted(self.declared))
            return name
        marked = [name for name, each in self.declared.items() if _has_attribute(each, "top")]
        candidates = marked or self.roots
        if not candidates:
            raise diagnostics.no_module(inputs.files)
        for clue in (self._has_control, self._has_property, lambda name: not self.only_binds(name)):
            if len(candidates) > 1:
                candidates = [name for name in candidates if clue(name)] or candidates
        if len(candidates) > 1:
            raise diagnostics.several_tops(sorted(candidates))
        return candidates[0]

    def only_binds(self, name: str) -> bool:
        """A module that holds nothing else is a top beside the design, in a simulator too."""
        kinds = {each.kind for each in self.declared[name].members}
        allowed = {_K.BindDirective, _K.PackageImportDeclaration, _K.ParameterDeclarationStatement}
        return _K.BindDirective in kinds and kinds <= allowed

    def below(self, name: str) -> list[Any]:
        found, pending = {}, [name]
        while pending:
            if (each := pending.pop()) in self.declared and each not in found:
                found[each] = self.declared[each]
                pending += _instantiated(found[each])
        return list(found.values())

    def _has_control(self, name: str) -> bool:
        return any(
            _has_attribute(each, "synthctl_control", anywhere=True)
            or any(one.name.valueText.startswith("controllable_") for one in nodes(each, _K.Declarator))
            for each in self.below(name)
        )

    def _has_property(self, name: str) -> bool:
        return not name.startswith("synthctl_") and any(
            nodes(each, *_PROPERTIES) for each in self.below(name)
        )

    def left_aside(self, top: str) -> list[str]:
        """Warnings. A module with no ports can only be meant to watch the design, by hierarchical names."""
        return [
            diagnostics.properties_outside(self._places.where(header.name.location), name, top)
            for name in self.roots
            if name != top
            and not self.only_binds(name)
            and not nodes(header := self.declared[name].header, _K.Declarator, _K.PortReference)
            if nodes(self.declared[name], *_PROPERTIES, _K.BindDirective)
        ]

    def require_bind_targets(self) -> None:
        for bind in self.binds:
            is_plain = bind.target.kind == _K.IdentifierName and bind.parent.kind == _K.CompilationUnit
            if is_plain and (name := bind.target.identifier.valueText) not in self.defined:
                raise diagnostics.bind_target_missing(self._places.where(bind.sourceRange), name)


def _instantiated(node: Any) -> list[str]:
    own = getattr(getattr(node, "header", None), "name", None)
    names = (each.type.valueText for each in nodes(node, _K.HierarchyInstantiation))
    return [name for name in names if own is None or name != own.valueText]


def _has_attribute(module: Any, name: str, anywhere: bool = False) -> bool:
    groups = [module] if anywhere else module.attributes
    return any(spec.name.valueText == name for group in groups for spec in nodes(group, _K.AttributeSpec))


def elaborated(parsed: Parsed, modules: Modules, top: str, settings: list[str]) -> ast.Compilation:
    latest = {each.partition("=")[0]: each for each in settings}
    tops = [top, *(name for name in modules.roots if name != top and modules.only_binds(name))]
    compilation = compilation_of(parsed, tops, list(latest.values()))
    for instance in compilation.getRoot().topInstances:
        settable = [each.name for each in instance.body.parameters if not each.isLocalParam]
        for name in latest if instance.name == top else ():
            if name not in settable:
                raise diagnostics.no_such_parameter(name, top, settable)
            _require_fit(instance.body.find(name), latest[name].partition("=")[2])
    return compilation


def _require_fit(parameter: Any, text: str) -> None:
    """slang would cut a number short. -1 for all ones is usual."""
    kind = parameter.type if isinstance(parameter, ast.ParameterSymbol) else None
    if kind is not None and kind.isIntegral and re.fullmatch(r"-?[0-9]{1,100}", text):
        half = 1 << kind.bitWidth - 1
        if not -half <= int(text) < (half if kind.isSigned else 2 * half):
            raise diagnostics.parameter_too_narrow(parameter.name, int(text), kind.bitWidth)
