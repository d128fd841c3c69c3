"""Shrinks a controller by a random walk of local rewirings, using the freedom that the game leaves.

A gate matters only on the points where flipping it gives a move that is not allowed, and may be
replaced by any expression that agrees with it there. Rewirings that gain nothing are taken too, as
they open up others. The walk sees only sampled points. Every so often a checker checks it exactly:
the points where it went wrong join the samples, and it goes back to the last circuit that they pass.
"""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Sequence
from functools import cache, partial

from ..base.meter import SECOND
from ..game.cost import reading_cost
from ..game.game import Game
from ..logic.aig import FALSE, TRUE
from ..logic.circuit import Circuit
from .checkers import EquivalenceChecker
from .resub import Expression, expressions

_AVOIDED_LATCH_ANDS = 1000
"""The cost of reading a latch to avoid: more than any rewiring gains."""
_FEWEST_UNCHECKED_STEPS, _MOST_UNCHECKED_STEPS = 30, 400
"""Between exact checks. A failed check loses the steps since the last."""
_MOST_FAILURES = 3
"""Checks in a row, before the walk settles. On a large circuit, every stride brings a new fault."""
_MOST_RETREATS = 6
"""Checks while settling, before all steps since the last one that passed are given up."""
_IDLE_STEPS_PER_GATE = 25
"""A walk ends once each gate has had about this many tries with no gain."""
_LEAST_PROBATION_WORK = SECOND // 4
"""A walk that gains at all does so early."""
_MOST_OVERRUN = 3 * SECOND
"""For the checks at the end of a walk. On a long counter, one check can cost several whole walks."""


def _reading_cost(game: Game, reads: frozenset[int]) -> int:
    return reading_cost(game, reads) + _AVOIDED_LATCH_ANDS * len(reads & game.avoid)


class Walk:
    def __init__(self, checker: EquivalenceChecker, circuit: Circuit, rng: random.Random) -> None:
        self.checker, self.rng = checker, rng
        self.game, self.meter = checker.strategy.source, checker.strategy.meter
        self.aig = self.game.aig.copy()
        self._reading_cost = cache(partial(_reading_cost, self.game))
        self.values: dict[int, int] = {}
        self._forget_values()
        self._move_to(circuit.build(self.aig))
        self.checked = self.outputs
        """The last outputs that the checker has passed."""
        self.unchecked: list[list[int]] = []
        """The outputs after each step since."""

    def run(self, work: int) -> Circuit:
        """Walk until `work` is spent, or until it has gained nothing for long."""
        with self.meter.attempt(work + _MOST_OVERRUN):
            self._walk(work)
        return Circuit.cut(self.aig, self.checked)

    def probe(self, work: int) -> bool:
        """Take one stride, and say whether `work` is enough for its check."""
        self._stride(_FEWEST_UNCHECKED_STEPS)
        with self.meter.attempt(work):
            self._confirm()
            return True
        return False

    def _stride(self, steps: int) -> None:
        for _ in range(steps):
            if self._step():
                self.unchecked.append(self.outputs)

    def _walk(self, work: int) -> None:
        end, best = self.meter.work + work, self.cost
        first, probation = best, self.meter.work + max(work // 8, _LEAST_PROBATION_WORK)
        stride, idle, failures = _FEWEST_UNCHECKED_STEPS, 0, 0
        while self.meter.work < (
            end if best < first else min(end, probation)
        ) and idle < _IDLE_STEPS_PER_GATE * (len(self.gates) + 4):
            self._stride(stride)
            idle += stride
            if self._confirm():
                stride, failures = min(2 * stride, _MOST_UNCHECKED_STEPS), 0
            else:
                stride, failures = max(stride * 3 // 4, _FEWEST_UNCHECKED_STEPS), failures + 1
            if failures >= _MOST_FAILURES:
                self._settle()
                failures = 0
            if self.cost < best:
                best, idle = self.cost, 0
            self.meter.progress("minimize", f"{len(self.gates)} gates")
        self._settle()

    def _settle(self) -> None:
        """Go back until a check passes, with no new steps that could bring new faults."""
        if not any(self._confirm() for _ in range(_MOST_RETREATS)):
            self._move_to(self.checked)
            self.unchecked = []

    def _confirm(self) -> bool:
        """Have the latest outputs checked. If they fail, go back to some that pass on the samples."""
        if self.outputs == self.checked or self.checker.passes(self.aig, self.outputs, self.checked):
            self.checked, self.unchecked = self.outputs, []
            return True
        self._forget_values()
        history = [self.checked, *self.unchecked]
        good, bad = 0, len(self.unchecked)
        while bad - good > 1:
            middle = (good + bad) // 2
            self._move_to(history[middle])
            if self.checker.refuses([self.values[lit] for lit in self.outputs]):
                bad = middle
            else:
                good = middle
        self._move_to(history[good])
        del self.unchecked[good:]
        return False

    def _forget_values(self) -> None:
        samples = self.checker.samples
        self.values = {FALSE: 0, TRUE: samples.everything, **samples.columns}

    def _move_to(self, outputs: list[int]) -> None:
        aig, values = self.aig, self.values
        self.outputs = outputs
        self.cost, self.gates, self.reads = self._measure(outputs)
        self.fanouts = Counter(lit & ~1 for lit in outputs)
        for gate in self.gates:
            a, b = aig.operands(gate)
            self.fanouts.update((a & ~1, b & ~1))
            if gate not in values:
                values[gate] = values[a] & values[b]
                values[gate ^ 1] = values[gate] ^ values[TRUE]

    def _measure(self, outputs: list[int]) -> tuple[int, list[int], frozenset[int]]:
        aig = self.aig
        cone = aig.cone(outputs)
        gates = [lit for lit in cone if aig.is_gate(lit)]
        reads = frozenset(cone).difference(gates)
        self.meter.spend(4 * len(cone))
        return len(gates) + self._buffers(outputs) + self._reading_cost(reads), gates, reads

    def _buffers(self, outputs: Sequence[int]) -> int:
        return len(outputs) - len({lit for lit in outputs if not lit & 1 and self.aig.is_gate(lit)})

    def _step(self) -> bool:
        """Try to rewire one gate, or one output by itself."""
        place = self.rng.randrange(len(self.gates) + len(self.outputs)) - len(self.gates)
        target = self.gates[place] if place < 0 else self.outputs[place]
        values, flipped = self.values, self._flipped(target) if place < 0 else {}
        outputs = [flipped.get(lit, values[lit]) for lit in self.outputs]
        if place >= 0:
            outputs[place] = values[target ^ 1]
        care = self.checker.refuses(outputs)
        mffc = self._mffc(target & ~1) if place < 0 or self.fanouts[target & ~1] == 1 else {}
        signals = [*self.checker.strategy.readable, *(gate for gate in self.gates if gate not in flipped)]
        self.rng.shuffle(signals)
        lits = [*signals, *(lit ^ 1 for lit in signals)]
        most_gates = len(mffc) + 1
        found = expressions(care & values[target], care & values[target ^ 1], lits, values, most_gates)
        self.meter.spend(200 + len(lits) * (3 + self.checker.samples.width // 2000) // 3 + 4 * len(found))
        self.rng.shuffle(found)
        found.sort(key=lambda expression: self._estimate(expression, mffc))
        best: tuple[int, list[int]] | None = None
        for expression in found[:4]:
            if self._estimate(expression, mffc) > most_gates or (lit := expression.build(self.aig)) == target:
                continue
            if place < 0:
                changed = self.aig.substitute(self.outputs, {target: lit})
            else:
                changed = [*self.outputs[:place], lit, *self.outputs[place + 1 :]]
            cost = self._measure(changed)[0]
            if cost <= self.cost and not (best and best[0] <= cost):
                best = cost, changed
                if cost < self.cost or target & ~1 not in {each & ~1 for each in self.outputs}:
                    break
        if best:
            self._move_to(best[1])
        return best is not None

    def _flipped(self, target: int) -> dict[int, int]:
        """The values of a gate and of all that it feeds, were it inverted."""
        aig, values = self.aig, self.values
        flipped = {target: values[target ^ 1], target ^ 1: values[target]}
        for gate in self.gates[self.gates.index(target) + 1 :]:
            a, b = aig.operands(gate)
            if a in flipped or b in flipped:
                flipped[gate] = flipped.get(a, values[a]) & flipped.get(b, values[b])
                flipped[gate ^ 1] = flipped[gate] ^ values[TRUE]
        return flipped

    def _mffc(self, root: int) -> dict[int, int]:
        """The maximum fanout-free cone of `root`: each gate, with about how many of them it needs."""
        aig, lost = self.aig, Counter[int]()
        mffc = [root] if aig.is_gate(root) else []
        for gate in mffc:
            for lit in aig.operands(gate):
                lost[lit & ~1] += 1
                if lost[lit & ~1] == self.fanouts[lit & ~1] and aig.is_gate(lit):
                    mffc.append(lit & ~1)
        needs: dict[int, int] = {}
        for gate in sorted(mffc):
            needs[gate] = min(1 + sum(needs.get(lit & ~1, 0) for lit in aig.operands(gate)), len(needs) + 1)
        return needs

    def _estimate(self, expression: Expression, mffc: dict[int, int]) -> int:
        """The gates that it adds, or keeps from being freed."""
        used = [lit & ~1 for lit in (*expression.factors, *expression.terms)]
        unpaid = sum(lit in self.game.swept and lit not in self.reads for lit in used)
        return expression.gates + sum(mffc.get(lit, 0) for lit in used) + unpaid
