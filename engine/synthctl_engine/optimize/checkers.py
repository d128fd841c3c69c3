"""Finds where a rewired controller goes wrong: at once on sampled points, and exactly on BDDs."""

from __future__ import annotations

import random
from collections.abc import Sequence

from ..logic.aig import FALSE, TRUE, Aig
from ..logic.circuit import Circuit
from ..solvers.cudd import Bdd
from ..strategy.symbolic import SymbolicStrategy
from ..symbolic.samples import Samples

_FEWEST_SAMPLES, _MOST_FIRST_SAMPLES = 1200, 12_000
"""Points at the start. Fewer let faults through to the BDDs, and more slow every step."""
_SAMPLES_PER_FAULT = 96
"""Points added after a failed check, so that the walk does not repeat the fault."""


class EquivalenceChecker:
    """Demands the moves that `controller` makes in `states`, and no others."""

    def __init__(
        self, strategy: SymbolicStrategy, states: Bdd, controller: Circuit, rng: random.Random
    ) -> None:
        self.strategy, self.controller = strategy, controller
        game = strategy.game
        self.care = states & strategy.matters
        self._care_nodes = self.care.size()
        self.samples = Samples([*game.inputs, *game.state, *game.late], rng)
        if not self.care.is_false:
            self.samples.draw(self.care, min(_FEWEST_SAMPLES + self._care_nodes // 2, _MOST_FIRST_SAMPLES))
        self._functions: dict[int, Bdd] = {}
        self._prepare()

    def refuses(self, outputs: Sequence[int]) -> int:
        """The samples on which these values of the controls are wrong."""
        wrong = 0
        for given, demanded in zip(outputs, self._demanded, strict=True):
            wrong |= given ^ demanded
        return wrong

    def passes(self, aig: Aig, outputs: list[int], checked: list[int]) -> bool:
        """Whether `outputs` are right everywhere, as `checked` are. If not, some faults become samples."""
        missing = sorted({*outputs, *checked} - self._functions.keys())
        known = self._functions | dict(zip(missing, self.strategy.manager.build(aig, missing), strict=True))
        self._functions = {lit: known[lit] for lit in (*outputs, *checked)}
        changes = [known[new] ^ known[old] for new, old in zip(outputs, checked, strict=True) if new != old]
        faults = self._faults(
            [each for each in changes if each.meets(self.care)], [known[lit] for lit in outputs]
        )
        self.strategy.meter.spend(len(changes) * self._care_nodes // 2)
        for fault in faults:
            self.samples.draw(fault, _SAMPLES_PER_FAULT // len(faults) + 8)
        if faults:
            self._prepare()
        return not faults

    def _faults(self, changes: list[Bdd], functions: list[Bdd]) -> list[Bdd]:
        return [change & self.care for change in changes[:2]]

    def _prepare(self) -> None:
        self._demanded = self.controller.evaluate(self.samples.columns, self.samples.width)


class StrategyChecker(EquivalenceChecker):
    """Accepts any allowed move in `states`, which must hold every state that such moves can reach."""

    def __init__(
        self, strategy: SymbolicStrategy, states: Bdd, controller: Circuit, rng: random.Random
    ) -> None:
        aig, controlled = strategy.aig, set(strategy.game.controls)
        self._steps: list[tuple[int, int, int, int]] = []
        for gate, operands in aig.with_muxes([strategy.allowed_lit]).items():
            if any(lit & ~1 in controlled for lit in operands):
                controlled.add(gate)
                select, high, low = operands if len(operands) == 3 else (*operands, FALSE)
                self._steps.append((gate, select, high, low))
        self._fixed = sorted({lit & ~1 for step in self._steps for lit in step} | {strategy.allowed_lit & ~1})
        self._fixed = [lit for lit in self._fixed if lit not in controlled]
        self._surroundings = Circuit.cut(aig, self._fixed)
        super().__init__(strategy, states, controller, rng)

    def refuses(self, outputs: Sequence[int]) -> int:
        if not (changed := super().refuses(outputs)):
            return 0
        values, everything = self._values, self.samples.everything
        for control, value in zip(self.strategy.game.controls, outputs, strict=True):
            values[control], values[control ^ 1] = value, value ^ everything
        for gate, select, high, low in self._steps:
            values[gate] = value = values[select] & values[high] | values[select ^ 1] & values[low]
            values[gate ^ 1] = value ^ everything
        self.strategy.meter.spend(len(self._steps) * (3 + self.samples.width // 1500) // 6)
        return changed & values[self.strategy.allowed_lit ^ 1]

    def _faults(self, changes: list[Bdd], functions: list[Bdd]) -> list[Bdd]:
        if not changes:
            return []
        strategy = self.strategy
        moves = strategy.manager.any_(changes) & self.care
        for part in strategy.driving(functions):
            moves &= part
        strategy.meter.spend(moves.size() // 2)
        return [] if moves <= strategy.allowed else [moves & ~strategy.allowed]

    def _prepare(self) -> None:
        super()._prepare()
        everything = self.samples.everything
        self._values = [0] * (2 * len(self.strategy.aig))
        self._values[TRUE] = everything
        for lit, value in zip(
            self._fixed, self._surroundings.evaluate(self.samples.columns, self.samples.width), strict=True
        ):
            self._values[lit], self._values[lit ^ 1] = value, value ^ everything
