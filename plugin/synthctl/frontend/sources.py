"""Brings Verilog files, and those they include, into a form that Yosys reads.

A file that Yosys would misread, by its encoding or by its name, is replaced by a clean copy. The copy
opens with a directive that gives it the original's name and line numbers, so messages and `src`
attributes never mention it. This finds comments, strings, includes and binds; it parses nothing.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from .. import diagnostics
from ..support.text import decode, read_bytes

_COMMENT_OR_STRING = r'//[^\n]*|/\*.*?\*/|"(?:\\.|[^"\\\n])*"|\\\S+'
_PASTED_SPACE = "[\u00a0\u2000-\u200b\u202f\u3000\ufeff\udca0\f\v]"
_BIND = r"\bbind\s+[\w.]+[\s:]+(?!or\b)\w[^;]*\)\s*;"
_TOKEN = re.compile(
    rf'`include[ \t]*"(?P<include>[^"\n]+)"|{_COMMENT_OR_STRING}'
    rf"|(?P<space>{_PASTED_SPACE})|(?P<bind>{_BIND})",
    re.S,
)
BIND_MACRO = "SYNTHCTL_BIND"
"""Older Yosys ignores a bind. In the copy it defines this instead, which tells if it is in live code."""
# Of `input a, b` in a module's header, read_verilog marks both and slang only the first.
_MARKED_PORT_LIST = re.compile(
    r"\b(synthctl_(?:late|bad|control))\b[^;()]*\*\)\s*(?:input|output)\b[^,;]*,"
    r"(?=\s*\w+\s*[,)])[^;]*\)\s*;"
)
# Yosys and slang expand wildcards and some prefixes in the name of a file.
_PLAIN_NAME = re.compile(r"(?![-+~<])[^\0-\x1f\"*?\[\\,]+")
_SYSTEMVERILOG_WORD_AS_NAME = re.compile(
    r"\b(?:bit|byte|int|logic|var|void|final|priority|unique|interface|package|import|enum|struct|union"
    r"|packed|bind|const|checker|rand|shortint|longint|type|do|string|ref)\s*(?:[,;)]|<?=)"
)

Namer = Callable[[str], str]
"""The line that makes a reader take what follows as line 1 of the named file."""


def yosys_name_line(name: str) -> str:
    # The directive has no escapes: its name runs to the line's end, where quotes must be in pairs.
    name = re.sub(r"[\0-\x1f\\]", "?", name)
    return f'`file_push "{name}' + '"' * (name.count('"') % 2 == 0)


def standard_name_line(name: str) -> str:
    escaped = re.sub(r'["\\]', r"\\\g<0>", re.sub(r"[\0-\x1f]", "?", name))
    return f'`line 1 "{escaped}" 0'


class Sources:
    def __init__(self, scratch: Path, include_folders: Sequence[str], name_line: Namer) -> None:
        self._scratch, self._include_folders, self._name_line = scratch, include_folders, name_line
        self._copies: dict[str, str] = {}
        self._texts: dict[str, str] = {}
        self._needs_copy = False
        self.binds: list[str] = []
        """Where each stands, by the value that it gives `BIND_MACRO`."""

    def readable(self, path: str) -> str:
        """`path` itself if that will do, and else its clean copy."""
        copy = self._copy(path)
        return copy if self._needs_copy else path

    def is_plain_verilog(self, path: str) -> bool:
        """Whether this is a .v file that uses a keyword of SystemVerilog as a name."""
        if not path.removesuffix(".gz").lower().endswith(".v"):
            return False
        code = re.sub(_COMMENT_OR_STRING, " ", self._texts[path], flags=re.S)
        return bool(_SYSTEMVERILOG_WORD_AS_NAME.search(code))

    def require_whole_ports_marked(self) -> None:
        for path, text in self._texts.items():
            code = re.sub(_COMMENT_OR_STRING, lambda found: "\n" * found[0].count("\n"), text, flags=re.S)
            if found := _MARKED_PORT_LIST.search(code):
                raise diagnostics.attribute_on_first_port(_where(path, found), found[1])

    def _copy(self, path: str) -> str:
        if path not in self._copies:
            copy = self._scratch / f"{len(self._copies)}.sv"
            self._copies[path] = str(copy)
            data = read_bytes(path)
            text = self._texts[path] = decode(data, path)
            is_clean = text.encode(errors="surrogateescape") == data and not path.endswith(".gz")
            if not (is_clean and _PLAIN_NAME.fullmatch(path) and os.path.isfile(path)):
                self._needs_copy = True
            text = _TOKEN.sub(lambda token: self._cleaned(token, path), text)
            end = "\n`file_pop\n" if self._name_line is yosys_name_line else "\n"
            copy.write_bytes(f"{self._name_line(path)}\n{text}{end}".encode(errors="surrogateescape"))
        return self._copies[path]

    def _cleaned(self, token: re.Match[str], path: str) -> str:
        if token["space"]:
            self._needs_copy = True
            return " "
        if token["bind"] and self._name_line is yosys_name_line:
            self._needs_copy = True
            self.binds.append(_where(path, token))
            return f"`define {BIND_MACRO} {len(self.binds) - 1} " + "\n" * token[0].count("\n")
        if token["include"] and (found := self._find(token["include"], path)):
            return f'`include "{self._copy(found)}"'
        return token[0]

    def _find(self, name: str, includer: str) -> str | None:
        """Search as Yosys does. What is missing may sit in a dead `ifdef, so that is left to Yosys."""
        for folder in ("", os.path.dirname(includer), *self._include_folders):
            if os.path.isfile(found := os.path.join(folder, name)):
                return next((seen for seen in self._copies if _is_same(seen, found)), found)
        return None


def _where(path: str, found: re.Match[str]) -> str:
    line = found.string.count("\n", 0, found.start()) + 1
    return f"{path}:{line}"


def _is_same(one: str, other: str) -> bool:
    return os.path.realpath(one) == os.path.realpath(other)
