"""Learns each control's function clause by clause, from two incremental SAT solvers.

Controls not yet learned count as inputs, so no quantifier is needed. For one control, the points
where only 1 is allowed and those where only 0 is are disjoint, and any function between them will
do. One solver finds a point of the first set that is not yet covered; the other shrinks it to a
minimal cube clear of the second. Both polarities are learned in step, and the first to finish wins.
A control whose cover grows large waits until the others are done, and is then learned from samples.
A second pass, with all other controls fixed, drops the literals and cubes that are no longer needed.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from ..circuit import Circuit
from ..cover import Cover, factored
from ..meter import Meter
from ..relation import Relation
from .network import Network
from .sat_oracle import Cube, Oracle
from .sat_sampling import sampled_cubes

_FIRST_ROUND_LITERALS = 100
_LITERALS_GROWTH = 12
_NEAREST_GATES = 24
_DEFINING_GATES = 3
_MOST_GATES_WEIGHED = 30


def learn_controller(relation: Relation, meter: Meter, reuse: bool) -> Circuit:
    """With `reuse`, a control may read any control or monitor gate that does not depend on it."""
    learner = _Learner(relation, meter, reuse)
    # Those that go first may read the rest.
    waiting = list(relation.most_tied_first or relation.controls)
    most_literals = _FIRST_ROUND_LITERALS
    while waiting:
        waiting = [control for control in waiting if not learner.learn(control, most_literals)]
        most_literals *= _LITERALS_GROWTH
    for index, control in enumerate(relation.controls):
        meter.progress("extract", f"second pass, control {index + 1} of {len(relation.controls)}")
        learner.revisit(control)
    return factored(relation.aig, learner.covers, relation.controls)


@dataclass
class _Attempt:
    more: Iterator[Cube]
    inverted: bool
    cubes: list[Cube] = field(default_factory=list)
    cost: int = 0
    finished: bool = False


class _Learner:
    def __init__(self, relation: Relation, meter: Meter, reuse: bool) -> None:
        self.relation, self.aig, self.meter, self.reuse = relation, relation.aig, meter, reuse
        self.oracle = Oracle(relation, meter)
        self.network = Network(self.aig, relation.controls)
        self.covers: dict[int, Cover] = {}
        self.copied: set[int] = set()
        self.readers: dict[int, list[int]] = {}
        for gate in relation.signals if reuse else ():
            for lit in self.aig.operands(gate):
                self.readers.setdefault(lit & ~1, []).append(gate)

    def learn(self, control: int, most_literals: int) -> bool:
        """Define the control, unless that takes more than `most_literals`."""
        self.meter.progress("extract", f"control {len(self.covers) + 1} of {len(self.relation.controls)}")
        dependents = self.network.dependents(control)
        on, off = self.oracle.must_be(control, dependents)
        barred = dependents if self.reuse else {control, *self.covers}
        leaves = [*self.relation.reads, *(other for other in self.relation.controls if other not in barred)]
        gates = self._nearest_gates(control)
        if evident := self._evident(on, off, gates):
            self._define(control, evident)
            return True
        if most_literals > _FIRST_ROUND_LITERALS:
            pairs = [sampled_cubes(self.oracle, on, off, leaves)]
        else:
            choices = [leaves, [*gates, *leaves]] if gates else [leaves]
            pairs = [(self.oracle.cubes(on, off, each), self.oracle.cubes(off, on, each)) for each in choices]
        attempts = [_Attempt(cubes, inverted=cubes is pair[1]) for pair in pairs for cubes in pair]
        while not (
            leader := min(attempts, key=lambda attempt: (attempt.cost, not attempt.finished))
        ).finished:
            if leader.cost > most_literals:
                return False
            self._advance(leader)
        cubes = self.oracle.irredundant(leader.cubes, off if leader.inverted else on)
        self._define(control, Cover(tuple(cubes), leader.inverted))
        return True

    def revisit(self, control: int) -> None:
        cover = self.covers[control]
        if cover.literals > 1:
            on, off = self.oracle.must_be(control, self.network.dependents(control))[
                :: -1 if cover.inverted else 1
            ]
            cubes = self.oracle.irredundant(self.oracle.widened(cover.cubes, off), on)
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
        if (cube := next(attempt.more, None)) is None:
            attempt.finished = True
            return
        attempt.cubes.append(cube)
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

    def _nearest_gates(self, control: int) -> list[int]:
        """The monitor's gates that are combined with the control soonest, and do not depend on it."""
        if control not in self.readers:
            return []
        usable = set(self.network.independent(control, self.relation.signals))
        self.meter.spend(len(self.relation.signals) // 2)
        nearest: dict[int, None] = {}
        reached, seen = [control], {control}
        for signal in reached:
            for gate in self.readers.get(signal, ()):
                if gate not in seen and len(nearest) < _NEAREST_GATES:
                    seen.add(gate)
                    reached.append(gate)
                    nearest.update((lit & ~1, None) for lit in self.aig.operands(gate) if lit & ~1 in usable)
        return list(nearest)
