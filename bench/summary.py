"""Tables of a run. Every mean is geometric, so that no single large game decides it."""

from __future__ import annotations

import csv
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from statistics import geometric_mean

from .games import References, matches
from .results import Row
from .trial import Contender

SLOW_SECONDS = 1.0
"""Below this, a time says more about starting a process than about solving a game."""
_COLUMNS = "game contender outcome verdict check seconds cpu_seconds megabytes ands depth".split()  # noqa: SIM905


@dataclass(frozen=True)
class Standings:
    games: Sequence[str]
    contenders: Sequence[Contender]
    rows: Mapping[tuple[str, str], Row]
    seconds_limit: float

    def of(self, contender: Contender) -> dict[str, Row]:
        return {game: row for game in self.games if (row := self.rows.get((game, contender.name)))}

    def all_rows(self) -> list[Row]:
        keys = [(game, contender.name) for game in self.games for contender in self.contenders]
        return [self.rows[key] for key in keys if key in self.rows]

    def sizes(self, contender: Contender) -> dict[str, int]:
        rows = self.of(contender).items()
        return {game: row.ands for game, row in rows if row.solved and row.ands is not None}

    def charged_seconds(self, contender: Contender) -> dict[str, float]:
        """An unsolved game counts as twice the limit. A peer's crashes are left out."""
        return {
            game: row.seconds if row.solved and row.seconds else 2 * self.seconds_limit
            for game, row in self.of(contender).items()
            if not (contender.peer and row.outcome in ("error", "wrong"))
        }

    def restricted(self, patterns: str) -> Standings:
        games = [game for game in self.games if matches(game, patterns)]
        return Standings(games, self.contenders, self.rows, self.seconds_limit)

    def faults(self) -> list[str]:
        """Wrong or unproved answers, crashes, and games on which the contenders disagree."""
        rows = self.all_rows()
        found = [
            f"{row.game}, {row.contender}: {row.outcome}. {row.note}".strip()
            for row in rows
            if row.outcome in ("wrong", "unproved", "error")
        ]
        for game in self.games:
            if len({row.verdict for row in rows if row.game == game and row.solved}) > 1:
                found.append(f"{game}: the verdicts disagree.")
        return found


def _markdown(header: Sequence[str], lines: Sequence[Sequence[object]]) -> str:
    cells = [[str(cell).replace("|", "\\|") for cell in line] for line in [header, *lines]]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    padded = [" | ".join(map(str.ljust, line, widths)) for line in cells]
    return "".join(f"| {line} |\n" for line in padded)


def write_tsv(standings: Standings, path: Path) -> None:
    rows = standings.all_rows()
    phases = list(dict.fromkeys(phase for row in rows for phase in row.phases))
    with path.open("w", newline="") as stream:
        table = csv.writer(stream, delimiter="\t", lineterminator="\n")
        table.writerow([*_COLUMNS, *(f"{phase}_s" for phase in phases), "note"])
        for row in rows:
            fields = asdict(row)
            cells = [*(fields[column] for column in _COLUMNS), *map(row.phases.get, phases)]
            table.writerow([*("-" if cell is None else cell for cell in cells), row.note])


def game_table(standings: Standings) -> str:
    """A line for each game, with the time and the size of each contender."""

    def cells(row: Row | None) -> tuple[str, str]:
        if row is None or not row.solved:
            return row.outcome if row else "", ""
        return f"{row.seconds:.1f}", str(row.verdict if row.ands is None else row.ands)

    names = [contender.name for contender in standings.contenders]
    lines = [
        [game, *(cell for name in names for cell in cells(standings.rows.get((game, name))))]
        for game in standings.games
    ]
    return _markdown(["game", *(f"{name} {unit}" for name in names for unit in ("s", "ANDs"))], lines)


def _totals(standings: Standings) -> Iterator[list[object]]:
    for contender in standings.contenders:
        rows = standings.of(contender).values()
        solved = [row for row in rows if row.solved]
        others = Counter(row.outcome for row in rows if not row.solved)
        yield [
            contender.name,
            f"{len(solved)} of {len(standings.games)}",
            sum(row.check == "proved" for row in solved),
            f"{sum(row.seconds or 0 for row in solved):.1f}",
            f"{max((row.seconds or 0 for row in solved), default=0):.1f}",
            max((row.megabytes or 0 for row in solved), default=0),
            ", ".join(f"{count} {outcome}" for outcome, count in sorted(others.items())),
        ]


def _comparison(ours: Mapping[str, float], theirs: Mapping[str, float]) -> list[object]:
    ratios = {game: ours[game] / theirs[game] for game in ours if game in theirs}
    if not ratios:
        return []
    worst = max(ratios, key=ratios.__getitem__)
    at_most = sum(ratio <= 1 for ratio in ratios.values())
    return [len(ratios), f"{geometric_mean(ratios.values()):.3f}", at_most, f"{ratios[worst]:.2f} {worst}"]


def _ratios(standings: Standings, references: References) -> Iterator[list[object]]:
    def positive(sizes: Mapping[str, int]) -> dict[str, int]:
        return {game: max(size, 1) for game, size in sizes.items()}

    def sizes(contender: Contender) -> dict[str, int]:
        return positive(standings.sizes(contender))

    first = standings.contenders[0]
    peers = [contender for contender in standings.contenders if contender.peer]
    baselines = {f"{name} (reference)": sizes for name, sizes in references.sizes.items()}
    baselines |= {peer.name: standings.sizes(peer) for peer in peers}
    for contender in standings.contenders:
        if contender.peer:
            continue
        for name, known in baselines.items():
            if figures := _comparison(sizes(contender), positive(known)):
                yield [contender.name, "size", name, *figures]
        for peer in peers:
            slow = {game: s for game, s in standings.charged_seconds(peer).items() if s >= SLOW_SECONDS}
            if figures := _comparison(standings.charged_seconds(contender), slow):
                yield [contender.name, "time", peer.name, *figures]
        if contender is not first:
            for measure, of in (("size", sizes), ("time", standings.charged_seconds)):
                if figures := _comparison(of(contender), of(first)):
                    yield [contender.name, measure, first.name, *figures]


def family_table(standings: Standings, references: References) -> str:
    """A line for each family and contender, so that no mean hides a family that loses."""
    families = defaultdict[str, list[str]](list)
    for game in standings.games:
        families[references.family(game)].append(game)
    lines = []
    for family, games in families.items():
        part = replace(standings, games=games)
        ratios = {
            (name, f"{what} / {base}"): mean for name, what, base, _, mean, *_ in _ratios(part, references)
        }
        for name, solved, _, _, slowest, *_ in _totals(part):
            own = {column: mean for (contender, column), mean in ratios.items() if contender == name}
            lines.append(([family, name, solved, slowest], own))
    columns = list(dict.fromkeys(column for _, own in lines for column in own))
    return _markdown(
        ["family", "contender", "solved", "slowest s", *columns],
        [[*first, *(own.get(column, "") for column in columns)] for first, own in lines],
    )


def race_tables(standings: Standings, references: References) -> str:
    """What each member of the portfolio wins, and the runs that went on for long after their best circuit."""
    wins = defaultdict[tuple[str, str], list[str]](list)
    for row in standings.all_rows():
        for member in row.winners:
            wins[row.contender, member].append(references.family(row.game))
    lines = [[*key, len(won), ", ".join(dict.fromkeys(won))] for key, won in sorted(wins.items())]
    unimproved = [(row.idle_seconds, row) for row in standings.all_rows() if row.idle_seconds is not None]
    slow = [[row.contender, row.game, f"{idle:.1f}"] for idle, row in unimproved if idle > SLOW_SECONDS]
    return "\n".join(
        [
            _markdown(["contender", "member", "wins", "families"], lines),
            f"In {len(unimproved)} runs the first circuit stayed the smallest. "
            f"These went on for over {SLOW_SECONDS:g} s after it:\n",
            _markdown(["contender", "game", "s"], slow),
        ]
    )


def summary(standings: Standings, references: References, groups: Mapping[str, str]) -> str:
    parts = []
    for title, patterns in {"All games": "*", **groups}.items():
        part = standings.restricted(patterns)
        header = ["contender", "solved", "circuits proved", "total s", "slowest s", "peak MB", "others"]
        parts += [f"## {title}\n", _markdown(header, list(_totals(part)))]
        if ratios := list(_ratios(part, references)):
            header = ["contender", "measure", "against", "games", "mean ratio", "at most 1", "worst"]
            parts.append(_markdown(header, ratios))
    parts.append(
        "Means are geometric. Sizes are compared where both sides have a circuit. Times are compared with\n"
        f"a peer's where it takes {SLOW_SECONDS:g} s or more, and an unsolved game counts as "
        f"{2 * standings.seconds_limit:g} s.\n"
    )
    if faults := standings.faults():
        parts += ["## Faults\n", "".join(f"- {fault}\n" for fault in faults)]
    return "\n".join(parts)
