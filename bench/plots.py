"""Cactus plots of the games solved within a given time or size, and plots of time against size."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

from .summary import Standings


def _plot(curves: Mapping[str, Sequence[tuple[float, float]]], path: Path, **axis: Any) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure = Figure(figsize=(7, 4))
    figure.subplots_adjust(left=0.1, right=0.76, bottom=0.12, top=0.97)
    axes = figure.add_subplot(yscale="log", **axis)
    for (name, points), marker in zip(curves.items(), cycle("os^vD<>px")):
        across, up = [x for x, _ in points], [y for _, y in points]
        axes.plot(across, up, marker=marker, markersize=3, linewidth=1, label=name)
    if "xscale" not in axis:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    # The same results give the same file.
    with rc_context({"svg.hashsalt": "synthctl", "svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None})


def _cactus(curves: Mapping[str, Iterable[float]], label: str, path: Path) -> None:
    ranked = {name: list(enumerate(sorted(values), 1)) for name, values in curves.items()}
    _plot(ranked, path, xlabel="games solved", ylabel=label)


def write_growth(curves: Mapping[str, Sequence[tuple[float, float]]], label: str, path: Path) -> None:
    if curves:
        _plot(curves, path, xlabel=label, xscale="log", ylabel="CPU seconds")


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
