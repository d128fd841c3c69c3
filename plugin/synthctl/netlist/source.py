"""Source lines out of `src` attributes, the same whichever Yosys wrote them."""

from __future__ import annotations

import os
import re
from collections.abc import Collection
from functools import lru_cache

from ..diagnostics import Failure
from ..support.text import read_text
from .rtlil import Attributes, unquoted

_RANGE = re.compile(r"(.*):(\d+)(?:\.(\d+)(?:-(\d+)\.\d+)?)?", re.DOTALL)
_KEYWORD = re.compile(r"\b(assert|assume|restrict|cover)\b")


def source_ranges(attributes: Attributes) -> list[str]:
    value = attributes.get("src", "")
    return unquoted(value).split("|") if value.startswith('"') else []


def source_range(attributes: Attributes, instances: Collection[str]) -> str:
    """The object's own range. Older Yosys mixes in those of the instances around it."""
    ranges = [each for each in source_ranges(attributes) if position(each)[1]]
    own = [each for each in ranges if each not in instances] or ranges
    return max(own, key=position, default="")


def position(src: str) -> tuple[str, int, int]:
    found = _RANGE.fullmatch(src)
    return (found[1], int(found[2]), int(found[3] or 0)) if found else ("", 0, 0)


def line_of(src: str) -> str:
    file, line, _ = position(src)
    return f"{file}:{line}" if line else ""


def statement_line(src: str) -> str:
    """The range of a property with no label may begin where the statement before it ends."""
    found = _RANGE.fullmatch(src)
    if not found or found[4] in (None, found[2]):
        return line_of(src)
    file, first, last = found[1], int(found[2]), int(found[4])
    lines = code_lines(file)[first - 1 : last]
    with_keyword = [first + place for place, line in enumerate(lines) if _KEYWORD.search(line)]
    return f"{file}:{max(with_keyword, default=last)}"


def code_lines(file: str) -> list[str]:
    """The file's lines with blanks for their comments, if it is still there."""
    try:
        return _read_code(file, os.stat(file).st_mtime_ns) if os.path.isfile(file) else []
    except (Failure, OSError):
        return []


@lru_cache(maxsize=8)
def _read_code(file: str, _modified: int) -> list[str]:
    comments = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)
    return comments.sub(lambda found: re.sub(".", " ", found[0]), read_text(file)).split("\n")
