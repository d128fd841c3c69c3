"""Keeps the solvers' models, and sorts them anew for each control by simulation.

A SAT call on a large region spends nearly all its time on propagation, and gives one point. One pass
over the same logic labels thousands. And a point that was hard for one control often is for the next.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from functools import cached_property

from ..base.meter import Meter
from ..logic.circuit import Circuit
from ..logic.network import Network
from ..solvers.sat import Solver
from ..strategy.permissive import PermissiveStrategy

_MOST_KEPT = 20_000
"""Models. The oldest go first."""
_MOST_GIVEN = 1000
"""Of each label. Every literal of a cube is weighed against all of them."""


class Models:
    def __init__(self, strategy: PermissiveStrategy, network: Network, meter: Meter) -> None:
        self._strategy, self._network, self._meter = strategy, network, meter
        self._leaves = [*strategy.reads, *strategy.controls]
        self._rows = deque[str](maxlen=_MOST_KEPT)

    @cached_property
    def _moves(self) -> Circuit:
        return Circuit.cut(self._strategy.aig, [self._strategy.care, self._strategy.allowed])

    def keep(self, solver: Solver) -> None:
        """The solver's last model."""
        self._rows.append("".join(["10"[lit & 1] for lit in solver.cube(self._leaves)]))

    def forcing(self, control: int, signals: Sequence[int]) -> tuple[list[str], list[str]]:
        """The points where `control` must be 1, and those where it must be 0, as a digit for each signal."""
        if not (width := len(self._rows)):
            return [], []
        strategy, mask, table = self._strategy, (1 << width) - 1, "".join(self._rows)
        # The lower half of each column has the control at 1, and the upper half at 0.
        columns = {leaf: int(table[at :: len(self._leaves)] * 2, 2) for at, leaf in enumerate(self._leaves)}
        columns[control] = mask
        defined = list(self._network.functions)
        definitions = Circuit.cut(strategy.aig, self._network.resolve(defined))
        columns.update(zip(defined, definitions.evaluate(columns, 2 * width), strict=True))
        moves = self._moves
        care, allowed = moves.evaluate(columns, 2 * width)
        self._meter.spend((moves.ands + definitions.ands) * (2 + width // 4000) + width * len(signals) // 100)
        table = "".join(f"{columns[leaf] & mask:0{width}b}" for leaf in signals)

        def rows(points: int) -> list[str]:
            places = [at for at, digit in enumerate(f"{care & points:0{width}b}") if digit == "1"]
            return [table[at::width] for at in places[-_MOST_GIVEN:]]

        one, zero = allowed & mask, allowed >> width
        return rows(one & ~zero), rows(zero & ~one)
