"""Brings Verilog files, and those they include, into a form that slang and Yosys read.

They would misread some encodings and some names, so they get a clean copy with the same lines. For Yosys
it opens with a directive that gives it the original's name. This finds comments, strings and includes;
it parses nothing.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from ..support.text import decode, read_bytes

_COMMENT_OR_STRING = r'//[^\n]*|/\*.*?\*/|"(?:\\.|[^"\\\n])*"|\\\S+'
_PASTED_SPACE = "[\u00a0\u2000-\u200b\u202f\u3000\ufeff\udca0\f\v]"
_TOKEN = re.compile(
    rf'`include[ \t]*"(?P<include>[^"\n]+)"|{_COMMENT_OR_STRING}'
    rf"|(?P<space>{_PASTED_SPACE})",
    re.S,
)
# Yosys and slang expand wildcards and some prefixes in the name of a file.
_PLAIN_NAME = re.compile(r"(?![-+~<])[^\0-\x1f\"*?\[\\,]+")

Namer = Callable[[str], str]
"""The line that makes a reader take what follows as line 1 of the named file."""


def yosys_name_line(name: str) -> str:
    # The directive has no escapes: its name runs to the line's end, where quotes must be in pairs.
    name = re.sub(r"[\0-\x1f\\]", "?", name)
    return f'`file_push "{name}' + '"' * (name.count('"') % 2 == 0)


class Sources:
    def __init__(self, scratch: Path, include_folders: Sequence[str], name_line: Namer | None = None) -> None:
        self._scratch, self._include_folders, self._name_line = scratch, include_folders, name_line
        self._copies: dict[str, str] = {}
        self._needs_copy = False

    def readable(self, path: str) -> str:
        """`path` itself if that will do, and else its clean copy."""
        copy = self.copy(path)
        return copy if self._needs_copy else path

    @property
    def originals(self) -> dict[str, str]:
        """Each file that was read, by the base name of its copy."""
        return {os.path.basename(copy): path for path, copy in self._copies.items()}

    def copy(self, path: str) -> str:
        if path not in self._copies:
            copy = self._scratch / f"synthctl-copy-{len(self._copies)}.sv"
            self._copies[path] = str(copy)
            data = read_bytes(path)
            text = decode(data, path)
            is_clean = text.encode(errors="surrogateescape") == data and not path.endswith(".gz")
            if not (is_clean and _PLAIN_NAME.fullmatch(path) and os.path.isfile(path)):
                self._needs_copy = True
            text = _TOKEN.sub(lambda token: self._cleaned(token, path), text)
            text = f"{self._name_line(path)}\n{text}\n`file_pop\n" if self._name_line else f"{text}\n"
            copy.write_bytes(text.encode(errors="surrogateescape"))
        return self._copies[path]

    def _cleaned(self, token: re.Match[str], path: str) -> str:
        if token["space"]:
            self._needs_copy = True
            return " "
        if token["include"] and (found := self._find(token["include"], path)):
            return f'`include "{self.copy(found)}"'
        return token[0]

    def _find(self, name: str, includer: str) -> str | None:
        """What is missing may sit in a dead `ifdef, so that is left to the reader."""
        for folder in ("", os.path.dirname(includer), *self._include_folders):
            if os.path.isfile(found := os.path.join(folder, name)):
                return next((seen for seen in self._copies if _is_same(seen, found)), found)
        return None


def _is_same(one: str, other: str) -> bool:
    return os.path.realpath(one) == os.path.realpath(other)
