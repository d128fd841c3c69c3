"""Run games through `synthctl solve` and its peers, check every result, and write tables and plots."""

from __future__ import annotations

import argparse
import re
import shlex
import signal
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from . import BenchError
from .families import write_families
from .games import References, collect
from .plots import write_plots
from .process import Limits
from .results import Results
from .schedule import Schedule
from .summary import Standings, family_table, game_table, race_tables, summary, write_tsv
from .trial import Contender, Rules
from .without import PARTS

PRESETS = {
    "methods": {name: f"--method {name}" for name in ("bdd", "qc", "ql", "si", "sl", "sln", "auto")},
    "efforts": {f"effort{effort}": f"--effort {effort}" for effort in range(3)},
}


def _named(text: str) -> tuple[str, str]:
    found = re.fullmatch(r"([A-Za-z0-9][\w.+-]*)=(.*)", text, re.DOTALL)
    if not found:
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE with a plain name, not '{text}'")
    return found[1], found[2]


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"expected a whole number above 0, not '{text}'")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    add = parser.add_argument

    def add_named(flag: str, value: str, meaning: str) -> None:
        add(flag, type=_named, action="append", default=[], metavar=f"NAME={value}", help=meaning)

    add("games", nargs="*", type=Path, help="folders or .aag files (default: the generated families)")
    add("--out", type=Path, default=Path("build/bench"), help="where results go; a run there is resumed")
    add("--only", default="*", metavar="PATTERNS", help="the games to run, as in 'add*,mult4'")
    add("--timeout", type=_count, default=60, metavar="SECONDS", help="for each game (default: 60)")
    add("--memory", type=_count, default=4096, metavar="MB", help="for each game (default: 4096)")
    add_named("--config", "OPTIONS", "run `synthctl solve` with these options")
    add("--preset", choices=PRESETS, help="a configuration for each method, or for each effort")
    add(
        "--without",
        choices=PARTS,
        nargs="+",
        default=[],
        help="the first configuration again, less each part",
    )
    add_named("--peer", "COMMAND", "run another tool, given {spec}, {out} and perhaps {witness}")
    add("--trust-peers", action="store_true", help="measure the peers' circuits without proving them")
    add("--checker", default="", metavar="COMMAND", help="prove with COMMAND SPEC SOLUTION [WITNESS]")
    add("--check-timeout", type=_count, default=150, metavar="SECONDS", help="for each proof (default: 150)")
    add("--reference", type=Path, action="append", default=[], metavar="TSV", help="known verdicts and sizes")
    add("--plot-reference", action="append", default=[], metavar="NAME", help="draw these sizes too")
    add_named("--group", "PATTERNS", "also summarize and plot these games on their own")
    add("--stop-after", type=_count, metavar="N", help="leave a family after N games in a row hit a limit")
    add("--side-by-side", type=_count, default=1, metavar="N", help="N runs at once, on one core each")
    add("--cluster", metavar="ADDRESS", help="run the games as tasks on this Dask scheduler")
    add("--no-run", action="store_true", help="only write tables and plots of the results so far")
    add("--no-plots", action="store_true", help="write tables only")
    return parser


def _words(text: str) -> tuple[str, ...]:
    try:
        return tuple(shlex.split(text))
    except ValueError as fault:
        raise BenchError(f"cannot split [{text}] into words: {fault}") from None


def _contenders(args: argparse.Namespace) -> list[Contender]:
    configs = [*PRESETS.get(args.preset, {}).items(), *args.config] or [("synthctl", "")]
    contenders = [Contender(name, _words(options)) for name, options in configs]
    contenders += [replace(contenders[0], name=f"no-{part}", without=part) for part in args.without]
    for name, command in args.peer:
        if "{spec}" not in command:
            raise BenchError(f"the command of peer '{name}' needs {{spec}} where the game's file goes")
        contenders.append(Contender(name, _words(command), peer=True))
    if len({contender.name for contender in contenders}) < len(contenders):
        raise BenchError("each configuration and peer needs a name of its own")
    return contenders


def _publish(standings: Standings, references: References, args: argparse.Namespace) -> None:
    write_tsv(standings, args.out / "results.tsv")
    (args.out / "table.md").write_text(game_table(standings))
    (args.out / "families.md").write_text(family_table(standings, references))
    (args.out / "members.md").write_text(race_tables(standings, references))
    text = summary(standings, references, dict(args.group))
    (args.out / "summary.md").write_text(text)
    if not args.no_plots:
        published = {f"{name}\n(reference)": references.sizes[name] for name in args.plot_reference}
        write_plots(standings, published, args.out)
        for name, patterns in args.group:
            write_plots(standings.restricted(patterns), published, args.out, f"-{name}")
    print(f"\n{text}\nThe results are in {args.out}")


def _benchmark(args: argparse.Namespace) -> int:
    contenders = _contenders(args)
    references = References(args.reference)
    if unknown := sorted(set(args.plot_reference) - set(references.sizes)):
        raise BenchError(f"no reference is called '{unknown[0]}'. There are: {', '.join(references.sizes)}")
    entries = collect(args.games or [write_families(args.out / "games")], args.only, references)
    limits, check_limits = Limits(args.timeout, args.memory), Limits(args.check_timeout, args.memory)
    rules = Rules(limits, check_limits, _words(args.checker), args.trust_peers, args.side_by_side)
    args.out.mkdir(parents=True, exist_ok=True)
    results = Results(args.out / "results.jsonl")
    schedule = Schedule(entries, contenders, rules, results, args.stop_after)
    if args.cluster and not args.no_run:
        schedule.run_on_cluster(args.cluster)
    elif not args.no_run:
        schedule.run()
    standings = Standings([entry.name for entry in entries], contenders, results.rows, args.timeout)
    _publish(standings, references, args)
    return 1 if standings.faults() else 0


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        return _benchmark(_parser().parse_args(arguments))
    except (BenchError, OSError) as fault:
        print(f"bench: {fault}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("bench: interrupted. The same command resumes the run.", file=sys.stderr)
        return 130


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    sys.exit(main())
