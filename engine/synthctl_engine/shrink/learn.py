"""A first controller: one cover for each control in turn, with the later controls quantified away.

A control may read the earlier ones, whose values are by then fixed wherever it matters.
"""

from __future__ import annotations

import random
from collections.abc import Mapping, Sequence

from .. import abc
from ..circuit import Circuit
from ..cudd import Bdd
from .cover import Cover, separate
from .loop import Loop


def learn_covers(loop: Loop, states: Bdd, controls: Sequence[int], rng: random.Random) -> dict[int, Cover]:
    """Covers that make an allowed move in each of `states`."""
    manager, game = loop.manager, loop.source
    care, allowed = loop.demands(states)
    completable = [allowed]
    for control in reversed(controls[1:]):
        completable.append(completable[-1].exists(manager.var(control)))
    covers: dict[int, Cover] = {}
    functions: dict[int, Bdd] = {}
    for index, control in enumerate(controls):
        loop.meter.progress("extract", f"control {index + 1} of {len(controls)}")
        variable, possible = manager.var(control), completable.pop()
        on, off = (care & ~possible.cofactor(value) for value in (~variable, variable))
        paid = {leaf for cover in covers.values() for leaf in cover.reads}
        avoided = [leaf for leaf in loop.readable if leaf in game.avoid and leaf not in paid]
        costly = [leaf for leaf in loop.readable if leaf in game.swept and leaf not in paid | game.avoid]
        free = [leaf for leaf in (*covers, *loop.readable) if leaf not in {*avoided, *costly}]
        covers[control] = cover = separate(on, off, [free, costly, avoided], rng)
        care &= ~(variable ^ cover.function(manager))
    return covers


def factored(covers: Mapping[int, Cover], controls: Sequence[int]) -> Circuit:
    """The covers as one circuit, with the divisors that they share taken out by ABC."""
    reads = sorted({leaf for cover in covers.values() for leaf in cover.reads} - covers.keys())
    lines = [".model covers", " ".join([".inputs", *(f"n{leaf}" for leaf in reads)])]
    lines.append(" ".join([".outputs", *(f"n{control}" for control in controls)]))
    for control, cover in covers.items():
        leaves = sorted(cover.reads)
        lines.append(" ".join([".names", *(f"n{leaf}" for leaf in leaves), f"n{control}"]))
        for cube in map(set, cover.cubes):
            row = "".join("1" if leaf in cube else "0" if leaf ^ 1 in cube else "-" for leaf in leaves)
            lines.append(f"{row} {int(not cover.inverted)}")
        if not cover.cubes and cover.inverted:
            lines.append("1")
    files = {"i.blif": "\n".join([*lines, ".end\n"]).encode()}
    _, (result,) = abc.run_abc(
        "read i.blif; sweep; sop; fx; strash; dc2 -l; resub -K 8 -N 2 -l; dc2 -l; write o.aig",
        files,
        ["o.aig"],
    )
    return abc.decode(result, reads)
