"""One row for each game and contender, stored as soon as it is known, so that a run can resume."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from . import BenchError

FORMAT = 1


@dataclass
class Row:
    game: str
    contender: str
    setup: str
    """The command, limits and check: rows are only comparable when these stay the same."""
    outcome: str = "skipped"
    """solved, wrong, unproved, timeout, memory, unknown, error or skipped."""
    verdict: str | None = None
    check: str | None = None
    """proved, undecided or rejected for a circuit; expected for a verdict alone; else unchecked."""
    seconds: float | None = None
    cpu_seconds: float | None = None
    megabytes: int | None = None
    ands: int | None = None
    depth: int | None = None
    phases: dict[str, float] = field(default_factory=dict)
    note: str = ""
    winners: list[str] = field(default_factory=list)
    """The members of the portfolio that won the search and the build."""
    idle_seconds: float | None = None
    """From the first circuit to the end, if no later one was smaller."""

    @property
    def solved(self) -> bool:
        return self.outcome == "solved"


class Results:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._torn = b""
        self.rows: dict[tuple[str, str], Row] = {}
        if path.exists():
            self._load()

    def _load(self) -> None:
        # A run that was killed may have left half a line.
        *lines, self._torn = self._path.read_bytes().split(b"\n")
        for number, line in enumerate(lines, 1):
            try:
                fields = json.loads(line)
                if fields.pop("format") != FORMAT:
                    raise ValueError
                row = Row(**fields)
            except (ValueError, KeyError, TypeError, AttributeError):
                raise BenchError(f"{self._path}:{number}: not a result row. Choose another --out.") from None
            self.rows[row.game, row.contender] = row

    def add(self, row: Row) -> None:
        self.rows[row.game, row.contender] = row
        with self._path.open("ab") as stream:
            stream.truncate(stream.tell() - len(self._torn))
            self._torn = b""
            stream.write(json.dumps({"format": FORMAT, **asdict(row)}).encode() + b"\n")
