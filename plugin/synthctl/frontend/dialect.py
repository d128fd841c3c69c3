"""Mends, in the copies, what Yosys's own parser accepts and the standard does not.

Each has only one possible meaning, and monitors that were written for `read_verilog` rely on it.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from pyslang import Diagnostic, Diags, SourceLocation, syntax

from .parse import Parsed, nodes

_K = syntax.SyntaxKind
_NEVER_NAMES = """
    always and assert assign assume begin buf case casex casez cover default defparam else end endcase
    endfunction endgenerate endmodule endtask for function generate genvar if initial inout input integer
    localparam module nand negedge nor not or output parameter posedge real reg signed task while wire
    xnor xor
"""
_TEXT_OR_WORD = rb'//[^\n]*|/\*.*?\*/|"(?:\\.|[^"\\\n])*"|\\\S+|(?P<word>[`$\']?[\w$]+)'
_MOST_TRIES = 40
"""Parses of the whole source, in search of the keywords that it uses as names."""


def with_keywords_as_names(parsed: Parsed, parse: Callable[[], Parsed]) -> Parsed:
    """Verilog has fewer keywords. Those that stop the parser are escaped, if the source then parses."""
    current, tries = parsed, 0
    kept: dict[Path, bytes] = {}
    while errors := current.errors:
        path, words = _keywords_near(current, errors[0].location)
        for word in words:
            if (tries := tries + 1) > _MOST_TRIES:
                break
            before = path.read_bytes()
            kept.setdefault(path, before)
            path.write_bytes(_escaped(before, word))
            if _reach(trial := parse(), path) > _reach(current, path):
                current = trial
                break
            path.write_bytes(before)
        else:
            tries = _MOST_TRIES + 1
        if tries > _MOST_TRIES:
            for path, text in kept.items():
                path.write_bytes(text)
            return parsed
    return current


def _reach(parsed: Parsed, path: Path) -> tuple[float, ...]:
    """How far the parser got in this file. Escaping moves the columns, so words are counted."""
    manager, errors = parsed.places.manager, parsed.errors
    location = manager.getFullyExpandedLoc(errors[0].location) if errors else None
    if location is None or manager.getFullPath(location.buffer) != path:
        return (float("inf"),)
    line, column = parsed.places.excerpt(location)
    words = len(re.findall(r"\w+", line[:column]))
    return manager.getLineNumber(location), words, -len(errors)


def _keywords_near(parsed: Parsed, location: SourceLocation) -> tuple[Path, list[bytes]]:
    manager = parsed.places.manager
    location = manager.getFullyExpandedLoc(location)
    if not parsed.places.is_in_copy(location):
        return Path(), []
    path = manager.getFullPath(location.buffer)
    text = path.read_bytes()
    start = text.rfind(b"\n", 0, location.offset) + 1
    end = text.find(b";", location.offset) % (len(text) + 1)
    found = [each for each in re.compile(_TEXT_OR_WORD, re.S).finditer(text, start, end) if each["word"]]
    found.sort(key=lambda each: abs(each.start() - location.offset))
    return path, [word for word in dict.fromkeys(each["word"] for each in found[:4]) if _may_be_name(word)]


def _may_be_name(word: bytes) -> bool:
    if not re.fullmatch(rb"[a-z][a-z0-9_]*", word) or word.decode() in _NEVER_NAMES.split():
        return False
    return bool(len(syntax.SyntaxTree.fromText(f"module m; wire {word.decode()} ; endmodule").diagnostics))


def _escaped(text: bytes, word: bytes) -> bytes:
    """Yosys also has an immediate `restrict`, which is an assumption."""
    name = b"assume  " if word == b"restrict" and re.search(rb"restrict\s*\(", text) else b"\\%s " % word
    return re.sub(_TEXT_OR_WORD, lambda each: name if each["word"] == word else each[0], text, flags=re.S)


def mend_nets(parsed: Parsed, errors: Sequence[Diagnostic]) -> bool:
    """A net that a process assigns becomes a variable. Says whether any did."""
    edits: list[tuple[SourceLocation, int]] = []
    for error in errors:
        if error.code == Diags.AssignToNet and error.symbol is not None:
            scope = error.symbol.declaringDefinition or getattr(error.symbol, "definition", None)
            line, column = parsed.places.excerpt(error.location)
            if scope is not None and (name := re.match(r"\\(\S+)|([\w$]+)", line[column:])):
                edits += _as_variable(scope.syntax, name[1] or name[2])
    return _apply(parsed, edits)


def _as_variable(module: Any, name: str) -> Iterable[tuple[SourceLocation, int]]:
    """Where `reg` goes, and how many bytes it replaces."""
    named = [each.parent for each in nodes(module, _K.Declarator) if each.name.valueText == name]
    for declaration in [each for each in named if each.kind == _K.NetDeclaration] or named:
        if declaration.kind == _K.ImplicitAnsiPort:
            ports = [
                each for each in declaration.parent.ports if isinstance(each, syntax.ImplicitAnsiPortSyntax)
            ]
            above = ports[: ports.index(declaration) + 1]
            declaration = next((each for each in reversed(above) if str(each.header).strip()), declaration)
        header = getattr(declaration, "header", declaration)
        if net_type := getattr(header, "netType", None):
            yield net_type.location, len(net_type.rawText)
        elif (direction := getattr(header, "direction", None)) and direction.rawText == "output":
            yield direction.range.end, 0


def _apply(parsed: Parsed, edits: Iterable[tuple[SourceLocation, int]]) -> bool:
    manager = parsed.places.manager
    places = {
        (manager.getFullPath(location.buffer), location.offset, length)
        for location, length in edits
        if parsed.places.is_in_copy(location)
    }
    for path, offset, length in sorted(places, reverse=True):
        text = path.read_bytes()
        path.write_bytes(
            text[:offset] + (b"reg ".ljust(length) if length else b" reg ") + text[offset + length :]
        )
    return bool(places)
