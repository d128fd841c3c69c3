"""Why a monitor is unrealizable: the core, a losing play and hints, for the log and the files."""

from __future__ import annotations

from collections import defaultdict

from synthctl_engine import Game, Options, Result
from synthctl_engine.explain import explain
from synthctl_engine.toolkit import Listener, cone_of_influence

from ..diagnostics.failure import listed
from ..lower.monitor import Check, Monitor
from . import hints
from .attempts import attempt_start
from .names import Names
from .rewordings import rewordings
from .suspects import Suspect, source_of, suspects
from .table import play_table

_MOST_QUOTED = 40
"""Members of a core in the log, which is about a screen. The report has all."""
_CUT_SHORT_BY = {"timeout": "-timeout", "memory": "-memory", None: "the work that -effort allows"}


def core_rows(members: list[Suspect], monitor: Monitor, game: Game, names: Names) -> list[str]:
    quoted = members[:_MOST_QUOTED]
    sources = [source_of(each, monitor, game, names) for each in quoted]
    labels = [each.title if each.title != each.check.where else "(no label)" for each in quoted]
    label_width, where_width = max(map(len, labels)), max(len(where) for where, _ in sources)
    rows = [
        "  " + "  ".join(filter(None, [f"{label:{label_width}}", f"{where:{where_width}}", text])).rstrip()
        for label, (where, text) in zip(labels, sources, strict=True)
    ]
    more = len(members) - len(quoted)
    return [*rows, *[f"  ({more} more in the report)"] * bool(more)]


class Refutation:
    def __init__(self, monitor: Monitor, result: Result, options: Options, listener: Listener | None) -> None:
        self._monitor, self._names = monitor, Names(monitor)
        self._game, self._suspects = suspects(monitor, self._names)
        self._found = explain(self._game, result, hints.hint_signals(monitor, self._names), options, listener)
        self._play = self._found.play
        self._values = self._play.values(self._game.aig) if self._play else []
        core = [0] if self._suspects[0].term is not None else self._found.core
        self._rewordings = [] if self._found.limit else rewordings(monitor, core, options)
        self._starts = {
            place: attempt_start(monitor, check, self._values, self._first_failure(place))
            for place in (self._play.broken if self._play else ())
            if (check := self._suspects[place].check).cell in monitor.trees
        }

    def lines(self, vcd: str | None) -> list[str]:
        return [*self.core_lines(), "", *self._play_lines(vcd), "", *self._hint_lines()]

    def report(self) -> dict[str, object]:
        found = self._found
        names = [self._suspects[place].name for place in found.core]
        fields: dict[str, object] = {
            "core": list(dict.fromkeys(names)) if self._suspects[0].term is not None else names,
            "core_minimal": found.minimal,
            "hints": [
                *(each.report() for each in self._rewordings),
                *(hints.reported(hint, self._names) for hint in found.hints),
            ],
        }
        if play := self._play:
            fails = [
                {"name": self._suspects[x].name, "cycle": self._first_failure(x)}
                | ({"start": self._starts[x]} if x in self._starts else {})
                for x in play.broken
            ]
            fields["play"] = {"cycles": play.cycles, "fails": fails}
        return fields

    def waveform(self) -> str | None:
        from .waveform import waveform

        if self._play is None:
            return None
        places = sorted({*self._found.core, *self._play.broken})
        failures: dict[str, int] = defaultdict(int)
        for place in places:  # Those of a generate loop can share their name.
            failures[self._suspects[place].title] |= self._failures(place)
        starts = {
            self._suspects[x].title: 1 << start for x, start in self._starts.items() if start is not None
        }
        return waveform(self._monitor, self._values, self._play.cycles, failures, starts)

    def _failures(self, place: int) -> int:
        """The cycles whose values break this guarantee, one a bit."""
        failing = self._values[self._game.guarantees[place].holds ^ 1]
        return (failing if self._game.reset is None else failing & ~1) >> self._suspects[
            place
        ].check.is_clocked

    def _first_failure(self, place: int) -> int:
        failing = self._failures(place)
        return max((failing & -failing).bit_length() - 1, 0)

    def core_lines(self) -> list[str]:
        members = [self._suspects[place] for place in self._found.core]
        return [self._core_heading(), *core_rows(members, self._monitor, self._game, self._names)]

    def _core_heading(self) -> str:
        count, first = len(self._found.core), self._suspects[self._found.core[0]]
        noun = "term" if first.term else "bad signal" if first.check.is_bad_signal else "assertion"
        owner = f" of '{self._monitor.game.guarantees[0].name}'" if first.term else ""
        kept = "kept" if noun == "assertion" else "kept low"
        if count == 1:
            return f"This {noun}{owner} cannot be {kept}{', even on its own' * (len(self._suspects) > 1)}:"
        clash = f"These {count} {noun}s{owner} clash"
        if self._found.minimal:
            return f"{clash}. Without any one of them, the others can be {kept}:"
        limit = _CUT_SHORT_BY[self._found.limit]
        return f"{clash} (not minimal: the search ran out of {limit}):"

    def _play_lines(self, vcd: str | None) -> list[str]:
        play, game = self._play, self._game
        if play is None:
            return [f"There is no play to show: the search ran out of {_CUT_SHORT_BY[self._found.limit]}."]
        last = max(map(self._first_failure, play.broken))
        clashing = [game.guarantees[place].holds for place in {*self._found.core, *play.broken}]
        relevant = cone_of_influence(game, [*clashing, game.reset or 0])
        relevant |= cone_of_influence(game, [game.assumed]).difference(game.state)
        holder = "as long as any can" if play.longest else "as long as it can against them"
        lines = [f"The inputs can always force a failure. Here the controller holds out {holder}:"]
        lines += [
            f"  {line}" for line in play_table(self._monitor, self._names, relevant, self._values, last + 1)
        ]
        lines += [self._failure_line(place) for place in play.broken] + self._remarks(last)
        return [*lines, f"The waveform is in {vcd}." if vcd else "For a waveform, add -vcd FILE."]

    def _failure_line(self, place: int) -> str:
        suspect = self._suspects[place]
        edge = ", and is reported at the clock edge that ends it" * suspect.check.is_clocked
        cycle = self._first_failure(place)
        if (start := self._starts.get(place, cycle)) is None:
            edge = ", in an attempt from before the reset"
        elif start != cycle:
            edge = f", in the attempt that began in cycle {start}"
        return f"'{suspect.title}' fails in cycle {cycle}{edge}."

    def _remarks(self, last: int) -> list[str]:
        """What would otherwise puzzle a reader of the table."""
        monitor, remarks = self._monitor, []
        others = [
            x for x in range(len(self._suspects)) if self._failures(x) and self._first_failure(x) < last
        ]
        if others := [x for x in others if self._play and x not in self._play.broken]:
            first = min(map(self._first_failure, others))
            titles = listed(self._suspects[place].title for place in others)
            remarks.append(f"To last that long, the controller gives up {titles}, from cycle {first} on.")
        if monitor.game.reset is not None:
            remarks.append(
                "Cycle 0 is the reset cycle: flip-flops start at any value, and nothing is checked."
            )
        if stale := [
            x.name for place in self._found.core if self._starts_stale((x := self._suspects[place]).check)
        ]:
            remarks.append(
                f"Nothing resets the attempts of {listed(stale)}. Here one seems to be under way at power-up."
            )
        for each, check in zip(monitor.game.assumptions, monitor.assumptions, strict=True):
            if self._binds_too_late(check, last):
                remarks.append(
                    f"The assumption '{each.name}' is clocked, so it rules out cycle {last} only after the"
                    " failure. Move it to an always @* block."
                )
        return remarks

    def _starts_stale(self, check: Check) -> bool:
        monitor = self._monitor
        return check.cell in monitor.outlive_reset and any(
            self._values[lit] & 1
            for lit in cone_of_influence(monitor.game, [check.fails]) & monitor.attempts.keys()
        )

    def _binds_too_late(self, check: Check, last: int) -> bool:
        return check.is_clocked and bool(self._values[check.fails] >> last & 1)

    def _hint_lines(self) -> list[str]:
        found = self._found
        lines = [f"  {each.text}" for each in self._rewordings]
        lines += [f"  {hints.worded(hint, self._names)}" for hint in found.hints]
        if lines:
            aside = ", but with the strong waits left aside" * any(
                x.progress for x in self._monitor.guarantees
            )
            return [f"Hints, each confirmed by solving again{aside}:", *lines]
        if not found.all_hints_tried:
            lines.append(f"The search for hints ran out of {_CUT_SHORT_BY[found.limit]}.")
        subject = "one of these" if len(found.core) > 1 else "it"
        return [*lines, f"Weaken {subject}, or add an assumption that rules out such inputs."]
