"""What the host's own parser has misread or skipped, as far as the netlist and its source files show it."""

from __future__ import annotations

import re
from collections.abc import Iterator

from .. import diagnostics
from ..diagnostics import Failure
from ..netlist.nets import Netlist
from ..netlist.paths import PROPERTIES
from ..netlist.rtlil import plain
from ..netlist.source import code_lines, line_of, position, source_range, source_ranges
from ..support.text import read_text
from .monitor import Monitor

_DOTTED = re.compile(r"[A-Za-z_][\w$]*\s*(?:\[[^]]*\]\s*)*\.\s*[A-Za-z_]")
_INDEXED_WRITE = re.compile(r"\$bitselwrite\$data\$(.*):(\d+)\$\d+$")
"""Only the versions that lose the sign make a wire of this name."""
_SLICE_WRITTEN = re.compile(r"[+-]:[^;]*?\]\s*<?=(?!=)([^;]*)")
_HIDDEN = re.compile(r"(?://|/\*)\s*\w+\s+translate_off.*?(?:translate_on|\Z)", re.DOTALL)
_RULE = re.compile(r"\b(?:assert|assume|synthctl_(?:bad|late|control))\b")
_BIND = re.compile(r"(?:^|;)\s*bind\s[^;]*?(\w+)\s*\((?:[^#;]*);", re.MULTILINE)
_ROLE_ON_ASSIGN = re.compile(r"\(\*[^;]*?\b(synthctl_\w+)[^;]*?\*\)\s*assign\b")


def misreadings(monitor: Monitor) -> Iterator[str]:
    """Warnings. A wire that the parser made up is an error, if a property depends on it."""
    netlist = monitor.netlist
    in_game = {signal.name for signal in monitor.signals}
    for where, name in _made_up_wires(netlist):
        if name in in_game:
            raise Failure(diagnostics.misread_dotted_name(where, name))
        yield diagnostics.misread_dotted_name(where, name)
    yield from _signed_writes(netlist)
    places = {
        position(each)[:2]
        for wire in netlist.module.wires.values()
        for each in source_ranges(wire.attributes)
    }
    places |= {
        position(each)[:2]
        for cell in netlist.module.cells
        if cell.type in PROPERTIES
        for each in source_ranges(cell.attributes)
    }
    for file in sorted({file for file, _ in places}):
        if code := code_lines(file):
            yield from _hidden_rules(file, code, {line for name, line in places if name == file})
            yield from _dropped(netlist, file, "\n".join(code))


def _made_up_wires(netlist: Netlist) -> Iterator[tuple[str, str]]:
    """A declared wire points at its declaration, and these point at a dotted name."""
    for wire in netlist.user_wires:
        if "." in wire.name:
            file, line, column = position(src := source_range(wire.attributes, netlist.instances))
            if column and _DOTTED.match("".join(code_lines(file)[line - 1 : line]), column - 1):
                yield line_of(src), plain(wire.name)


def _signed_writes(netlist: Netlist) -> Iterator[str]:
    found = {each.groups() for name in netlist.module.wires if (each := _INDEXED_WRITE.search(name))}
    signed = {plain(wire.name).rpartition(".")[2] for wire in netlist.user_wires if wire.signed}
    for file, line in sorted(found):
        statement = "\n".join(code_lines(file)[int(line) - 1 :])
        if (write := _SLICE_WRITTEN.search(statement)) and (
            signed & set(re.findall(r"\w+", re.sub(r"\[[^]]*\]", "", write[1])))
            or re.search(r"\$signed|'[sS]", write[1])
        ):
            yield diagnostics.misread_sign(f"{file}:{line}")


def _hidden_rules(file: str, code: list[str], lines_read: set[int]) -> Iterator[str]:
    text = read_text(file)
    for region in _HIDDEN.finditer(text):
        first = text.count("\n", 0, region.start()) + 1
        lines = range(first, first + region[0].count("\n") + 1)
        rules = [line for line in lines if _RULE.search(code[line - 1])]
        if rules and lines_read.isdisjoint(lines[1:]):
            yield diagnostics.skipped_by_parser(f"{file}:{rules[0]}", "this code under translate_off")


def _dropped(netlist: Netlist, file: str, code: str) -> Iterator[str]:
    def where(offset: int) -> str:
        return f"{file}:{code.count(chr(10), 0, offset) + 1}"

    for bind in _BIND.finditer(code):
        if not any(f"{bind[1]}." in name for name in netlist.module.wires):
            yield diagnostics.skipped_by_parser(where(bind.start(1)), "this 'bind'")
    for role in _ROLE_ON_ASSIGN.finditer(code):
        yield diagnostics.skipped_by_parser(where(role.start(1)), f"'{role[1]}' on this assignment")
