"""The games of a run, and what is known of them beforehand."""

from __future__ import annotations

import csv
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from . import BenchError

VERDICTS = ("realizable", "unrealizable")


@dataclass(frozen=True)
class Entry:
    path: Path
    expected: str | None

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def family(self) -> str:
        """Games whose names differ only in their numbers."""
        return re.sub(r"\d+", "#", self.name)


class References:
    """Published figures, from tab-separated tables with a `name` column.

    A table has either a row for each game, with `status` and columns `X_ands` (and `X_s`), or a row
    for each `tool` and game, with `added_ands`. `TABLE_best` is the least size among the columns
    that have a time too.
    """

    def __init__(self, paths: Sequence[Path]) -> None:
        self.status: dict[str, str] = {}
        self._families: dict[str, str] = {}
        self.sizes: dict[str, dict[str, int]] = defaultdict(dict)
        for path in paths:
            with path.open(newline="", encoding="utf-8-sig", errors="replace") as stream:
                table = csv.DictReader(stream, delimiter="\t", restval="")
                columns = table.fieldnames or []
                if "name" not in columns:
                    raise BenchError(f"{path}: a reference table needs a column called 'name'")
                for row in table:
                    self._learn(row, columns, f"{path.stem}_best")

    def family(self, game: str) -> str:
        """That of a `family` column, or else the name up to its first digit."""
        return self._families.get(game) or re.split(r"[-_]?\d", game)[0] or game

    def _learn(self, row: dict[str, str], columns: Sequence[str], best: str) -> None:
        game = row["name"]
        if row.get("family"):
            self._families[game] = row["family"]
        if row.get("status") in VERDICTS:
            self.status[game] = row["status"]
        for column in columns:
            source = column.removesuffix("_ands")
            if source != column and row[column].isdecimal():
                size = self.sizes[row.get("tool", source)][game] = int(row[column])
                if f"{source}_s" in columns:
                    self.sizes[best][game] = min(size, self.sizes[best].get(game, size))


def matches(name: str, patterns: str) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns.split(","))


def _tagged_status(path: Path) -> str | None:
    tag = re.search(rb"^STATUS *: *((?:un)?realizable)", path.read_bytes(), re.MULTILINE)
    return tag[1].decode() if tag else None


def collect(places: Sequence[Path], only: str, references: References) -> list[Entry]:
    """The games in these folders or files, family by family, each from its smallest."""
    entries: dict[str, Entry] = {}
    for place in places:
        if not place.exists():
            raise BenchError(f"{place}: no such file or folder")
        for path in sorted(place.rglob("*.aag")) if place.is_dir() else [place]:
            if not matches(path.stem, only):
                continue
            if path.stem in entries:
                raise BenchError(f"{path} and {entries[path.stem].path} share a name. Rename one.")
            entries[path.stem] = Entry(
                path.resolve(), references.status.get(path.stem) or _tagged_status(path)
            )
    if not entries:
        raise BenchError(f"no .aag file in {', '.join(map(str, places))} matches '{only}'")
    return sorted(
        entries.values(), key=lambda each: (each.family, [*map(int, re.findall(r"\d+", each.name))])
    )
