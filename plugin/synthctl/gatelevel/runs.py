"""Failing runs of a miter: whether one is the netlist's fault, and what it shows."""

from __future__ import annotations

from dataclasses import dataclass

from synthctl_engine.toolkit import FALSE, Meter, Solver, constants

from .. import diagnostics
from .miter import Miter
from .model_checker import Run

_MORE_CYCLES = 4
"""A run that fails for every loose value may be a little longer than one that fails for some."""
_MOST_EXCUSES = 64
"""Each adds a copy of the unrolled circuit. Enough for the states of a small machine."""


@dataclass(frozen=True)
class Counterexample:
    fault: str
    cycles: list[dict[str, str]]
    """The bits of each signal of the monitor and the netlist, most significant first."""


def inexcusable(miter: Miter, run: Run, meter: Meter) -> tuple[Run | None, list[str]]:
    """A run that fails whatever the loose leaves are, or else the registers that may explain `run`."""
    aig = miter.aig
    fails, frames = _unrolled(miter, len(run) + _MORE_CYCLES)
    loose = {
        copy: miter.loose[leaf] for frame in frames for leaf, copy in frame.items() if leaf in miter.loose
    }
    others = [leaf for leaf in aig.support([fails]) if leaf not in loose]
    proposer, excuser = Solver(aig, meter), Solver(aig, meter)
    proposer.require(fails)
    excuser.require(fails ^ 1)
    given = zip(frames, run, strict=False)
    lead = [
        x[leaf] ^ value ^ 1
        for x, cycle in given
        for leaf, value in cycle.items()
        if leaf in x and x[leaf] not in loose
    ]
    for _ in range(_MOST_EXCUSES):
        if not (proposer.solve(lead) or proposer.solve()):
            break
        if not excuser.solve(proposer.cube(others)):
            return [{leaf: int(proposer.value(copy)) for leaf, copy in frame.items()} for frame in frames], []
        proposer.require(*aig.substitute([fails], constants(excuser.cube(loose))))
    return None, list(dict.fromkeys(loose[leaf] for leaf in aig.support([fails]) if leaf in loose))


def _unrolled(miter: Miter, cycles: int) -> tuple[int, list[dict[int, int]]]:
    """Whether a fault shows in that many cycles, and each cycle's copies of the free leaves."""
    aig = miter.aig
    roots = [miter.unkept, miter.reset, aig.any_(lit for _, lit in miter.faults), *miter.steps.values()]
    free = [leaf for leaf in aig.support(roots) if leaf not in miter.steps]
    frames = [{leaf: aig.leaf() for leaf in free} for _ in range(cycles)]
    frames[0] |= {leaf: leaf for leaf in aig.support(miter.start.values())}
    state, off, fails = miter.start, FALSE, FALSE
    for frame in frames:
        unkept, reset, fault, *following = aig.substitute(roots, state | frame)
        state, off = dict(zip(miter.steps, following, strict=True)), aig.or_(off, unkept)
        if miter.has_reset and frame is frames[0]:
            off = aig.or_(off, reset ^ 1)
        else:
            fails = aig.or_(fails, aig.and_(fault, off ^ 1))
    return fails, frames


def replayed(miter: Miter, run: Run) -> Counterexample:
    signals = miter.signals()
    values = miter.aig.simulate(run[0])
    state = {leaf: values[lit] for leaf, lit in miter.start.items()}
    cycles = []
    for free in run:
        values = miter.aig.simulate(free | state)
        state = {leaf: values[lit] for leaf, lit in miter.steps.items()}
        cycles.append({name: _binary(lits, values) for name, lits in signals.items()})
        for fault, lit in miter.faults if len(cycles) > miter.has_reset else ():
            if values[lit]:
                return Counterexample(fault, cycles)
    raise diagnostics.internal_error("ABC's counterexample does not fail")


def _binary(lits: list[int | None], values: list[int]) -> str:
    return "".join("x" if lit is None else str(values[lit]) for lit in reversed(lits))
