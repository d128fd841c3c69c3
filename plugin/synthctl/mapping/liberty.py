"""The syntax of Liberty: nested groups of attributes, read leniently and written in one plain form."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from .. import diagnostics
from ..support.text import read_text

_JOINED_LINE = "\v"
"""Stands for a line end that ends no value, so that lines can still be counted."""
_STRING = r'"[^"]*+"'
_NOISE = re.compile(rf"{_STRING}|/\*.*?\*/|//[^\n]*|\\[ \t]*\n|[\u00a0\u200b\ufeff\udca0\x1a]", re.S)
_CONTINUATION = re.compile(r"\\[ \t]*\n")
_STATEMENT = re.compile(
    rf"[\s;]*+(?:(?P<close>\}})|(?P<end>\Z)|(?P<name>[\w.]++)\s*+(?:"
    rf':\s*+(?P<value>(?:{_STRING}|[^;\n{{}}"]++)*+)|\((?P<list>(?:{_STRING}|[^)"]++)*+)\)\s*+(?P<open>\{{)?))'
)
_ITEM = re.compile(rf'{_STRING}|[^\s,"]+')
_BARE = re.compile(r"[\w.+-]+")
_UNUSED = re.compile(r".*(?:power|current|ccsn|capacitance|ocv|noise).*|test_cell")
"""Groups that neither mapping nor a proof reads. They are most of a modern library."""
_MOST_NESTED = 16
"""Of groups and of included files. Real libraries have half as many levels."""


@dataclass
class Group:
    kind: str
    names: list[str]
    where: str = ""
    values: dict[str, str] = field(default_factory=dict)
    lists: list[tuple[str, list[str]]] = field(default_factory=list)
    groups: list[Group] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.names[0] if self.names else ""

    def each(self, *kinds: str) -> list[Group]:
        return [group for group in self.groups if group.kind in kinds]

    def lines(self) -> Iterator[str]:
        yield f"{self.kind} ({', '.join(map(_word, self.names))}) {{"
        for name, value in self.values.items():
            # ABC takes a function for one only if it is quoted.
            yield f'{name} : "{value}";' if name == "function" else f"{name} : {_word(value)};"
        for name, items in self.lists:
            yield f"{name} ({', '.join(map(_word, items))});"
        for group in self.groups:
            yield from group.lines()
        yield "}"


def read_libraries(path: str) -> list[Group]:
    root = Group("", [])
    _read_into(root, path, 0)
    if not (libraries := root.each("library")):
        raise diagnostics.bad_library(path, "it has no group 'library'")
    return libraries


def _read_into(root: Group, path: str, depth: int) -> None:
    text = _NOISE.sub(_without_noise, read_text(path))
    nest, at, line, counted = [root], 0, 1, 0

    def where(position: int) -> str:
        nonlocal line, counted
        line += text.count("\n", counted, position) + text.count(_JOINED_LINE, counted, position)
        counted = position
        return f"{path}:{line}"

    while (found := _STATEMENT.match(text, at)) and found["end"] is None:
        at, name = found.end(), found["name"]
        if len(nest) + depth > _MOST_NESTED:
            raise diagnostics.bad_library(where(at), "its groups or included files nest too deeply")
        if found["close"]:
            if len(nest) == 1:
                raise diagnostics.bad_library(where(at), "this '}' closes no group")
            nest.pop()
        elif found["value"] is not None:
            nest[-1].values[name] = _plain(found["value"])
        elif found["open"]:
            nest.append(group := Group(name, _items(found["list"]), where(found.start("name"))))
            if not _UNUSED.fullmatch(name):
                nest[-2].groups.append(group)
        elif name == "include_file":
            included = os.path.join(os.path.dirname(path), _plain(found["list"]))
            _read_into(nest[-1], included, depth + len(nest))
        else:
            nest[-1].lists.append((name, _items(found["list"])))
    if found is None:
        rest = text[at:].lstrip("; \t\n" + _JOINED_LINE)
        shown = _plain(rest.partition("\n")[0])[:40]
        raise diagnostics.bad_library(where(len(text) - len(rest)), f"'{shown}' is no attribute or group")
    if len(nest) > 1:
        raise diagnostics.bad_library(nest[-1].where, f"the file ends inside this group '{nest[-1].kind}'")


def _without_noise(found: re.Match[str]) -> str:
    text = found[0]
    if text[0] == '"':
        return _CONTINUATION.sub(_JOINED_LINE, text)
    return " " + (_JOINED_LINE if text[0] == "\\" else "\n") * text.count("\n")


def _plain(value: str) -> str:
    return " ".join(value.replace('"', "").split())


def _items(text: str) -> list[str]:
    return [_plain(item) for item in _ITEM.findall(text)]


def _word(text: str) -> str:
    return text if _BARE.fullmatch(text) else f'"{text}"'
