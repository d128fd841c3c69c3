"""SyInt with IntLearn, the core of SL and SLN. Paper, sections III-C and III-D.

    for each control v, with those not yet learned taken as inputs:
        M1, M0 := the points where v must be 1, and where it must be 0
        f := true
        while some point d satisfies M0 and f:        IntLearn
            f := f and not PCore(d, M1)
        S := S and (v <-> f)
    second pass: drop each literal and clause that is no longer needed

M1, M0 and IntLearn are in `sat_oracle.py`, and PCore is `Solver.minimal_core`. The dependency
optimization lets f read other controls (`Network.dependents`) and gates of the monitor
(`_auxiliary_signals`), as long as they do not depend on v.

Ours differs: f and its complement are learned in step, and the first to finish wins. Only the gates
nearest v are offered. A control whose cover grows large waits until the others are done, and is then
learned from samples (`sat_sampling.py`), as all are on a large region. One pair of solvers serves all
controls, and so do their models (`sat_models.py`).
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from ..base.meter import Meter
from ..logic.aig import Cube
from ..logic.circuit import Circuit
from ..logic.network import Network
from ..strategy.permissive import PermissiveStrategy
from .cover import Cover, factored
from .sat_models import Models
from .sat_oracle import Oracle, Step
from .sat_sampling import sampled_cubes

_FIRST_ROUND_LITERALS = 100
"""Past this, cores are doing badly, and the control waits to be learned from samples."""
_LITERALS_GROWTH = 12
"""The limit's factor from round to round. A failed round's cubes are lost, so it is steep."""
_COST_OF_REST = 60
"""Times a cover's cost so far, for the share of its samples that it lacks. The last few take most cubes."""
_NEAREST_GATES = 24
"""Monitor gates offered to one control. Each more makes every core dearer."""
_DEFINING_GATES = 3
"""The nearest gates that are tested for being the control's function, at two SAT calls each."""
_MOST_GATES_WEIGHED = 30
"""The most that copying one monitor gate's cone counts for, in literals."""


def sy_int_learn(strategy: PermissiveStrategy, meter: Meter, reuse: bool) -> Circuit:
    """SyInt with IntLearn. `reuse` turns the dependency optimization on."""
    learner = _Learner(strategy, meter, reuse)
    # Those that go first may read the rest.
    waiting = list(strategy.most_dependent_first or strategy.controls)
    most_literals = _FIRST_ROUND_LITERALS * (_LITERALS_GROWTH if strategy.is_large else 1)
    while waiting:
        waiting = [control for control in waiting if not learner.learn(control, most_literals)]
        most_literals *= _LITERALS_GROWTH
    for index, control in enumerate(strategy.controls):
        meter.progress("extract", f"second pass, control {index + 1} of {len(strategy.controls)}")
        learner.second_pass(control)
    return factored(strategy.aig, learner.covers, strategy.controls)


@dataclass
class _Attempt:
    more: Iterator[Step]
    inverted: bool
    cubes: list[Cube] = field(default_factory=list)
    cost: int = 0
    uncovered: float = 0
    finished: bool = False

    @property
    def outlook(self) -> tuple[float, bool]:
        """Its likely cost in the end, with the finished one first in a draw."""
        return self.cost * (1 + _COST_OF_REST * self.uncovered), not self.finished


class _Learner:
    def __init__(self, strategy: PermissiveStrategy, meter: Meter, reuse: bool) -> None:
        self.strategy, self.aig, self.meter, self.reuse = strategy, strategy.aig, meter, reuse
        self.oracle = Oracle(strategy, meter)
        self.network = Network(self.aig, strategy.controls)
        self.models = Models(strategy, self.network, meter)
        self.covers: dict[int, Cover] = {}
        self.copied: set[int] = set()
        self.readers: dict[int, list[int]] = {}
        for gate in strategy.signals if reuse else ():
            for lit in self.aig.operands(gate):
                self.readers.setdefault(lit & ~1, []).append(gate)

    def learn(self, control: int, most_literals: int) -> bool:
        """Define the control, unless that takes more than `most_literals`."""
        self.meter.progress("extract", f"control {len(self.covers) + 1} of {len(self.strategy.controls)}")
        dependents = self.network.dependents(control)
        on, off = self.oracle.m1_m0(control, dependents)
        barred = dependents if self.reuse else {control, *self.covers}
        leaves = [*self.strategy.reads, *(other for other in self.strategy.controls if other not in barred)]
        gates = self._auxiliary_signals(control)
        if evident := self._evident(on, off, gates):
            self._define(control, evident)
            return True
        if most_literals > _FIRST_ROUND_LITERALS:
            pairs = [sampled_cubes(self.oracle, self.models, control, on, off, leaves)]
        else:
            choices = [leaves, [*gates, *leaves]] if gates else [leaves]
            pairs = [
                (self.oracle.int_learn(on, off, each), self.oracle.int_learn(off, on, each))
                for each in choices
            ]
        attempts = [_Attempt(cubes, inverted=cubes is pair[1]) for pair in pairs for cubes in pair]
        while not (leader := min(attempts, key=lambda attempt: attempt.outlook)).finished:
            if leader.cost > most_literals:
                return False
            self._advance(leader)
        cubes = self.oracle.irredundant(leader.cubes, off if leader.inverted else on)
        self._define(control, Cover(tuple(cubes), leader.inverted))
        return True

    def second_pass(self, control: int) -> None:
        """With every other control fixed, drop the literals and cubes that this one no longer needs."""
        cover = self.covers[control]
        if cover.literals > 1:
            on, off = self.oracle.m1_m0(control, self.network.dependents(control))[
                :: -1 if cover.inverted else 1
            ]
            # A cube takes one call to drop, and one for each of its literals to widen.
            needed = self.oracle.irredundant(cover.cubes, on) if self.strategy.is_large else cover.cubes
            cubes = self.oracle.irredundant(self.oracle.widened(needed, off), on)
            if (smaller := Cover(tuple(cubes), cover.inverted)).literals < cover.literals:
                self._define(control, smaller)

    def _evident(self, on: list[int], off: list[int], gates: list[int]) -> Cover | None:
        """A constant, or a deep gate of the monitor that the control has to equal."""
        solver = self.oracle.checker
        if not solver.solve(on):
            return Cover((), inverted=False)
        candidates = solver.cube(gates[:_DEFINING_GATES])
        if not solver.solve(off):
            return Cover((), inverted=True)
        for lit in candidates:
            if not solver.solve([*off, lit]) and not solver.solve([*on, lit ^ 1]):
                return (
                    Cover(((lit,),), inverted=False)
                    if len(self.aig.gates([lit])) > _MOST_GATES_WEIGHED
                    else None
                )
        return None

    def _advance(self, attempt: _Attempt) -> None:
        if (step := next(attempt.more, None)) is None:
            attempt.finished, attempt.uncovered = True, 0
            return
        attempt.cubes.append(step.cube)
        attempt.uncovered = step.uncovered
        gates = [lit for each in attempt.cubes for lit in each if self.aig.is_gate(lit)]
        # A deep gate counts as a modest one: what it stands for would cost far more as a cover.
        to_copy = min(len(set(self.aig.gates(gates)) - self.copied), _MOST_GATES_WEIGHED * len(set(gates)))
        attempt.cost = sum(map(len, attempt.cubes)) + to_copy

    def _define(self, control: int, cover: Cover) -> None:
        self.covers[control] = cover
        function = cover.build(self.aig)
        self.network.define(control, function)
        self.oracle.define(control, function)
        self.copied.update(self.aig.gates([function]))

    def _auxiliary_signals(self, control: int) -> list[int]:
        """The dependency optimization: the monitor's gates nearest the control that do not depend on it."""
        if control not in self.readers:
            return []
        usable = set(self.network.independent(control, self.strategy.signals))
        self.meter.spend(len(self.strategy.signals) // 2)
        nearest: dict[int, None] = {}
        reached, seen = [control], {control}
        for signal in reached:
            for gate in self.readers.get(signal, ()):
                if gate not in seen and len(nearest) < _NEAREST_GATES:
                    seen.add(gate)
                    reached.append(gate)
                    nearest.update((lit & ~1, None) for lit in self.aig.operands(gate) if lit & ~1 in usable)
        return list(nearest)
