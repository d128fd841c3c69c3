"""Parses the clean copies as one compilation unit, and says what slang finds wrong with them."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import pyslang
from pyslang import Diagnostic, Diags, ast, parsing, syntax

from .. import diagnostics
from .places import Places
from .sources import Sources

PREDEFINED = ("FORMAL=1", "YOSYS=1")
"""As with `read_verilog -formal`. SYNTHESIS is not, so properties under `ifndef SYNTHESIS count."""
MAX_DEPTH = 20_000
"""Of brackets and blocks. Generated code nests far deeper than slang allows by default."""
_MOST_SHOWN = 5
"""Errors in one message. Later ones are often echoes of the first."""
_HARMLESS = (Diags.MisplacedTrailingSeparator, Diags.MissingTimeScale, Diags.NoTopModules)
_FATAL_WARNINGS = (Diags.DuplicateDefinition, Diags.Redefinition, Diags.RedefinitionDifferentType)


@dataclass(frozen=True)
class Parsed:
    tree: syntax.SyntaxTree
    places: Places

    @property
    def errors(self) -> list[Diagnostic]:
        return errors_among(self.tree.diagnostics)


def parse(sources: Sources, files: Sequence[str], includes: Sequence[str], defines: Sequence[str]) -> Parsed:
    manager = pyslang.SourceManager()
    buffers = [manager.readSource(sources.copy(path)) for path in files]
    preprocessor, parser = parsing.PreprocessorOptions(), parsing.ParserOptions()
    latest = {each.partition("=")[0]: each for each in (*PREDEFINED, *defines)}
    preprocessor.predefines = list(latest.values())
    # A copy has left its folder, so an include whose name comes from a macro must be pointed back.
    beside = (os.path.dirname(path) or "." for path in sources.originals.values())
    preprocessor.additionalIncludePaths = [*dict.fromkeys([".", *beside, *includes])]
    parser.maxRecursionDepth = MAX_DEPTH
    preprocessor.languageVersion = parser.languageVersion = pyslang.LanguageVersion.v1800_2023
    tree = syntax.SyntaxTree.fromBuffers(buffers, manager, pyslang.Bag([preprocessor, parser]))
    return Parsed(tree, Places(manager, sources.originals))


def nodes(root: Any, *kinds: syntax.SyntaxKind) -> list[Any]:
    found: list[Any] = []
    root.visit(lookup_table=dict.fromkeys(kinds, found.append))
    return found


def errors_among(found: Iterable[Diagnostic]) -> list[Diagnostic]:
    return [
        each
        for each in found
        if (each.isError() and each.code not in _HARMLESS) or each.code in _FATAL_WARNINGS
    ]


def described(places: Places, diagnostic: Diagnostic) -> str:
    try:
        text = pyslang.DiagnosticEngine(places.manager).formatMessage(diagnostic)
    except UnicodeDecodeError:
        text = "this character is not valid here"
    where = places.where(diagnostic.location)
    excerpt = diagnostics.excerpt(*places.excerpt(diagnostic.location)) if where else ""
    return diagnostics.at(where, f"{text[:1].upper()}{text[1:]}{'.' * (text[-1:] not in '.?!')}{excerpt}")


def require_no_error(places: Places, errors: Sequence[Diagnostic]) -> None:
    if messages := list(dict.fromkeys(described(places, each) for each in errors[: 20 * _MOST_SHOWN])):
        more = len(errors) - _MOST_SHOWN if len(messages) > _MOST_SHOWN else 0
        raise diagnostics.source_errors(messages[:_MOST_SHOWN], more)


def compilation_of(
    parsed: Parsed, tops: Iterable[str] = (), parameters: Sequence[str] = ()
) -> ast.Compilation:
    flags, options = ast.CompilationFlags, ast.CompilationOptions()
    options.flags = (
        flags.AllowUseBeforeDeclare
        | flags.IgnoreUnknownModules
        | flags.AllowTopLevelIfacePorts
        | flags.DisableInstanceCaching
        | flags.AllowUnnamedGenerate
        | flags.AllowHierarchicalConst
        | flags.RelaxEnumConversions
        | flags.RelaxStringConversions
        | flags.AllowMergingAnsiPorts
    )
    options.topModules, options.paramOverrides = set(tops), list(parameters)
    options.languageVersion = pyslang.LanguageVersion.v1800_2023
    options.defaultTimeScale = pyslang.TimeScale.fromString("1ns/1ns")
    compilation = ast.Compilation(pyslang.Bag([options]))
    for name in ("$initstate", "$anyconst", "$anyseq", "$allconst", "$allseq"):
        kind = compilation.logicType if name == "$initstate" else compilation.integerType
        compilation.addSystemSubroutine(ast.NonConstantFunction(name, kind))
    compilation.addSyntaxTree(parsed.tree)
    return compilation
