"""Source text for the log. A file that has gone, or changed, only costs the quotation."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ..lower.monitor import Check, Monitor
from ..netlist.source import code_lines, line_of, position

_LONGEST = 100
"""Characters of a quotation, so that it stays on one line."""
_MOST_LINES = 6
"""Read in search of a statement's end. More would be cut off anyway."""
_ASSERT = re.compile(r"\bassert\b")
_PREAMBLE = re.compile(r"^(?:.*\balways\w*\s*(?:@\s*(?:\*|\([^)]*\)))?\s*|begin\s+)+")
_OPEN_CONDITION = re.compile(r"[^;]*\bif\s*\([^;]*\)\s*")
_END_OF_LOOP_HEADER = re.compile(r"^[^()]*\)\s*(?:begin\b\s*(?::\s*\w+)?)?")
_LABEL = re.compile(r"(?:\w+|\\\S+ )\s*:\s*(?=assert\b)")
_LIBRARY_INSTANCE = r"\bsynthctl_\w+\s*(?:#\s*\([^;]*?\))?\s*{name}\s*(?:\[[^;]*?\])?\s*\([^;]*"


def source_of_assertion(check: Check, monitor: Monitor) -> tuple[str, str]:
    """Its file:line and its text. For a library property, those of the instance."""
    instance = _library_instance(check.label, monitor.netlist.instances)
    return instance or (check.where, statement(check.where, check.src))


def statement(where: str, src: str = "") -> str:
    """What stands on this line, up to the end of its statement. `src` tells apart those that share a line."""
    file, line, _ = position(where)
    lines = code_lines(file)[line - 1 : line - 1 + _MOST_LINES] if line else []
    text = "\n".join(lines)
    if lines and len(_ASSERT.findall(lines[0])) > 1 and line_of(src) == where:
        text = text[max(position(src)[2] - 1, 0) :].lstrip("; ")
    if keyword := _ASSERT.search(text.partition("\n")[0]):
        text = text[text.rfind(";", 0, keyword.start()) + 1 :]
        text = _END_OF_LOOP_HEADER.sub("", text)
        if line > 1 and _OPEN_CONDITION.fullmatch(above := code_lines(file)[line - 2]):
            text = f"{above} {text}" if text.startswith(lines[0]) else text
    return _tidy(_PREAMBLE.sub("", _LABEL.sub("", text.partition(";")[0]).strip()))


def assignment(declared: str, name: str) -> tuple[str, str] | None:
    """The file:line and the text of the continuous assignment to the net that is declared there."""
    file, line, _ = position(declared)
    module = "\n".join(code_lines(file)[line - 1 :] if line else ()).partition("endmodule")[0]
    found = re.search(rf"\b(?:assign|wire)\s+({re.escape(name.rpartition('.')[2])}\s*=[^;]*)", module)
    return (f"{file}:{line + module.count(chr(10), 0, found.start())}", _tidy(found[1])) if found else None


def _library_instance(label: str, instances: Iterable[str]) -> tuple[str, str] | None:
    """Where and how the design instantiates the library property whose assertion has this label."""
    path, _, own = label.rpartition(".")
    if own != "holds" or not path:
        return None
    name = re.sub(r"\[\d+\]$", "", path.rpartition(".")[2])
    pattern = re.compile(_LIBRARY_INSTANCE.format(name=rf"\b{re.escape(name)}"))
    found = {
        (file, code.count("\n", 0, match.start()) + 1, match[0])
        for file in {position(src)[0] for src in instances}
        for code in ["\n".join(code_lines(file))]
        for match in pattern.finditer(code)
    }
    if len(found) != 1:
        return None
    file, line, text = found.pop()
    return f"{file}:{line}", _tidy(text)


def _tidy(text: str) -> str:
    text = "".join(char if char.isprintable() else "?" for char in " ".join(text.split())).replace(
        "( .", "(."
    )
    return text if len(text) <= _LONGEST else text[: _LONGEST - 4] + " ..."
