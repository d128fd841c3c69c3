"""One contender on one game: run it, read its answer, and check that."""

from __future__ import annotations

import json
import re
import shlex
import tempfile
from dataclasses import dataclass
from pathlib import Path

from . import aag, check
from .games import Entry
from .process import Ended, Limits, run
from .race import read_trace
from .results import Row
from .without import synthctl

_VERDICT_OF_STATUS = {10: "realizable", 20: "unrealizable", 30: "unknown"}
_FILES = {"out": "solution.aag", "witness": "witness.aag", "report": "report.json", "trace": "trace"}


@dataclass(frozen=True)
class Contender:
    name: str
    words: tuple[str, ...]
    """A peer's whole command, or else options for `synthctl solve`."""
    peer: bool = False
    without: str = ""
    """The part of the engine that is taken out, as `without.py` names it."""

    @property
    def writes_circuit(self) -> bool:
        if self.peer:
            return any("{out}" in word for word in self.words)
        return "--realizability" not in self.words

    def command(self, limits: Limits) -> list[str]:
        if self.peer:
            return list(self.words)
        # Its own limit comes a little sooner, to leave time for writing the best circuit so far.
        timeout = limits.seconds - min(2.0, limits.seconds / 4)
        return [
            *(*synthctl(self.without), "solve", "{spec}", "--report", "{report}", "--trace", "{trace}"),
            *(("-o", "{out}", "--witness", "{witness}") if self.writes_circuit else ()),
            *("--timeout", f"{timeout:g}", "--memory", str(limits.megabytes), *self.words),
        ]


@dataclass(frozen=True)
class Rules:
    limits: Limits
    check_limits: Limits
    checker: tuple[str, ...] = ()
    trust_peers: bool = False
    side_by_side: int = 1

    def setup(self, contender: Contender) -> str:
        parts = [shlex.join(contender.words), f"{self.limits.seconds:g} s", f"{self.limits.megabytes} MB"]
        parts += ["one core"] * (self.side_by_side > 1)
        parts += ["trusted" if contender.peer and self.trust_peers else shlex.join(self.checker)]
        return ", ".join(filter(None, parts))


def _verdict(ended: Ended) -> str | None:
    if ended.status == 0 and (said := re.search(r"^((UN)?REALIZABLE|UNKNOWN)$", ended.stdout, re.MULTILINE)):
        return said[1].lower()
    return _VERDICT_OF_STATUS.get(ended.status)


def _read_report(row: Row, path: Path) -> str | None:
    """Note the seconds of each phase, and return the limit that cut the run short."""
    try:
        report = json.loads(path.read_text())
    except (OSError, ValueError):
        return None
    row.phases = report.get("seconds", {})
    return str(report["limit"]) if report.get("limit") else None


def _check_circuit(row: Row, entry: Entry, contender: Contender, rules: Rules, folder: Path) -> None:
    solution, witness = folder / _FILES["out"], folder / _FILES["witness"]
    row.ands, row.depth = check.measure(aag.read(entry.path), aag.read(solution))
    if contender.peer and rules.trust_peers:
        return
    if rules.checker:
        files = [entry.path, solution, *([witness] if witness.exists() else [])]
        proved = check.prove_with(rules.checker, files, rules.check_limits)
    else:
        proved = check.prove(entry.path, solution, witness if witness.exists() else None, rules.check_limits)
    row.check = "proved" if proved else "undecided"
    # A peer has the benefit of the doubt, so that a weak check never flatters synthctl.
    if not proved and not contender.peer:
        row.outcome = "unproved"


def _judge(row: Row, entry: Entry, contender: Contender, rules: Rules, folder: Path) -> None:
    row.outcome, row.check = "solved", "unchecked"
    if entry.expected not in (None, row.verdict):
        row.outcome, row.note = "wrong", f"expected {entry.expected}"
    elif row.verdict == "realizable" and contender.writes_circuit:
        try:
            _check_circuit(row, entry, contender, rules, folder)
        except (check.Rejected, aag.Malformed) as fault:
            row.outcome, row.check, row.note = "wrong", "rejected", str(fault)
    elif entry.expected:
        row.check = "expected"


def attempt(entry: Entry, contender: Contender, rules: Rules) -> Row:
    row = Row(entry.name, contender.name, rules.setup(contender))
    with tempfile.TemporaryDirectory(prefix="synthctl-bench-") as scratch:
        folder = Path(scratch)
        paths = {"spec": str(entry.path), **{key: str(folder / name) for key, name in _FILES.items()}}
        command = [
            re.sub(r"\{(\w+)\}", lambda found: paths.get(found[1], found[0]), word)
            for word in contender.command(rules.limits)
        ]
        ended = run(command, rules.limits)
        row.seconds, row.cpu_seconds = round(ended.seconds, 3), round(ended.cpu_seconds, 3)
        row.megabytes = ended.megabytes
        limit = None if contender.peer else _read_report(row, folder / _FILES["report"])
        read_trace(row, folder / _FILES["trace"])
        row.verdict = None if ended.exceeded else _verdict(ended)
        if ended.exceeded:
            row.outcome = ended.exceeded
        elif row.verdict is None:
            row.outcome, row.note = "error", ended.last_words
        elif row.verdict == "unknown":
            row.outcome = limit or "unknown"
        else:
            row.note = f"best so far at the {limit} limit" if limit else ""
            _judge(row, entry, contender, rules, folder)
    return row
