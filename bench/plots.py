"""Cactus plots: how many games each contender solves within a given time, or size, for each game."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import cycle
from pathlib import Path

from .summary import Standings


def _cactus(curves: Mapping[str, Iterable[float]], label: str, path: Path) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure = Figure(figsize=(7, 4))
    figure.subplots_adjust(left=0.1, right=0.78, bottom=0.12, top=0.97)
    axes = figure.add_subplot(xlabel="games solved", ylabel=label, yscale="log")
    for (name, values), marker in zip(curves.items(), cycle("os^vD<>px")):
        ordered = sorted(values)
        axes.plot(range(1, len(ordered) + 1), ordered, marker=marker, markersize=3, linewidth=1, label=name)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    # The same results give the same file.
    with rc_context({"svg.hashsalt": "synthctl", "svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None})


def write_plots(
    standings: Standings, published: Mapping[str, Mapping[str, int]], folder: Path, suffix: str = ""
) -> None:
    times = {
        contender.name: [
            row.seconds for row in standings.of(contender).values() if row.solved and row.seconds
        ]
        for contender in standings.contenders
    }
    tables = {**{each.name: standings.sizes(each) for each in standings.contenders}, **published}
    sizes = {
        name: [max(table[game], 1) for game in standings.games if game in table]
        for name, table in tables.items()
    }
    if any(times.values()):
        _cactus(times, "seconds for a game", folder / f"time{suffix}.svg")
    if any(sizes.values()):
        _cactus(sizes, "added AND gates", folder / f"size{suffix}.svg")
