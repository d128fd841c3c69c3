"""An invariant for one controller, from ABC's property-directed reachability.

A few hundred clauses usually describe enough of what one controller reaches. PDR finds them with no
region to start from, but it needs a frame for each step of a long counter, so it runs on a budget.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ..base.meter import Meter
from ..errors import GaveUp, WorkerFailed
from ..game.closed_loop import under_controller
from ..game.game import Game
from ..logic.aig import FALSE, TRUE, Aig
from ..logic.circuit import Circuit
from ..solvers import abc

_SCRIPT = "read loop.blif; strash; pdr -s -f -w -e -d -I invariant.pla"
_WORK_PER_CALL, _WORK_PER_CLAUSE = 50_000, 600
"""ABC shows no counters, so it is charged for starting and for each clause that it prints."""


def invariant_by_pdr(game: Game, controller: Circuit, meter: Meter) -> Circuit:
    """For a game with no reset. Raises GaveUp if ABC finds none."""
    aig = game.aig.copy()
    safe, assumed, *following = under_controller(
        game, controller, aig, [game.safe, game.assumed, *game.step.values()]
    )
    # ABC's latches start at 0. They do so here in a cycle of their own, which loads an initial state.
    loaded = aig.leaf()
    step = {loaded: aig.or_(loaded ^ 1, assumed)}
    for latch, after in zip(game.latches, following, strict=True):
        start = aig.leaf() if latch.init is None else TRUE if latch.init else FALSE
        step[latch.lit] = aig.mux(loaded, aig.and_(assumed, after), start)
    bad = aig.all_([loaded, assumed, safe ^ 1])
    learned, size = 0, len(aig.cone([bad, *step.values()]))

    def count(line: str) -> None:
        nonlocal learned
        if line.startswith("Adding cube"):
            learned += 1
            meter.progress("prove", f"{learned} clauses")
            meter.spend(_WORK_PER_CLAUSE + size // 10 + learned // 8)

    meter.spend(_WORK_PER_CALL + 20 * size)
    try:
        said, (table,) = abc.run_abc(_SCRIPT, {"loop.blif": _blif(aig, step, bad)}, ["invariant.pla"], count)
    except WorkerFailed:
        raise GaveUp("ABC found no invariant") from None
    if "Property proved" not in said:
        raise GaveUp("ABC found no invariant")
    outside = aig.any_(aig.all_(cube) for cube in _cubes(table.decode()))
    return Circuit.cut(aig, aig.substitute([outside ^ 1], {loaded: TRUE}))


def _blif(aig: Aig, step: Mapping[int, int], bad: int) -> bytes:
    def gate(name: str, operands: Sequence[int]) -> str:
        nets = " ".join(f"n{lit & ~1}" for lit in operands)
        return f".names {nets} {name}\n" + "".join("10"[lit & 1] for lit in operands) + " 1"

    roots = [bad, *step.values()]
    inputs = [f"n{leaf}" for leaf in aig.support(roots) if leaf not in step]
    lines = [".model loop", " ".join([".inputs", "unused", *inputs]), ".outputs bad", f".names n{FALSE}"]
    lines += [gate(f"n{lit}", aig.operands(lit)) for lit in aig.gates(roots)]
    for latch, after in step.items():
        lines += [f".latch d{latch} n{latch} 0", gate(f"d{latch}", [after])]
    return "\n".join([*lines, gate("bad", [bad]), ".end\n"]).encode()


def _cubes(table: str) -> list[list[int]]:
    """The rows of a PLA file whose columns are named after literals."""
    latches: list[int] = []
    cubes = []
    for words in filter(None, map(str.split, table.splitlines())):
        if words[0] == ".ilb":
            latches = [int(name[1:]) for name in words[1:]]
        elif words[0][0] in "01-":
            row = zip(latches, words[0], strict=True)
            cubes.append([latch ^ (value == "0") for latch, value in row if value != "-"])
    return cubes
