"""Hints that reword a concurrent property: another bound, or a `disable iff`.

Each is confirmed by lowering the edited monitor and solving it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from synthctl_engine import Game, Options
from synthctl_engine.explain import RealizabilityOracle, only
from synthctl_engine.toolkit import FALSE, GaveUp, Latch, Meter, Property, Run, in_worker, vacuity

from ..diagnostics.failure import Failure, listed
from ..lower.monitor import Monitor, Variant
from ..sva.tree import Node
from .hints import outcome

_TIMES_HINT_WORK = 4
"""Each try here lowers the monitor again, where another hint only edits the game."""
_WORK_PER_CELL = 100
"""Microseconds of lowering, roughly."""
_MOST_BOUNDS = 4
"""Hints. More would not be read."""
_SLACK = 8
"""Cycles. A deadline is tried up to twice its length and this much more."""


@dataclass(frozen=True)
class Rewording:
    kind: str
    names: tuple[str, ...]
    text: str
    cures_all: bool

    def report(self) -> dict[str, object]:
        changes = [{"kind": self.kind, "signal": name} for name in self.names]
        return {"text": self.text, "realizable": self.cures_all, "changes": changes}


def rewordings(monitor: Monitor, core: Sequence[int], options: Options) -> list[Rewording]:
    """`core` holds places among the monitor's guarantees."""
    if monitor.varied is None:
        return []
    job = partial(_search, monitor, core, _TIMES_HINT_WORK * options.tuning.hint_work)
    run: Run[list[Rewording]] = in_worker("explain", job, options)
    return run.value or []


def _search(monitor: Monitor, core: Sequence[int], budget: int, meter: Meter) -> None:
    search, found = _Search(monitor, core, meter, budget // 4), list[Rewording]()
    with suppress(GaveUp), meter.budget(budget):
        for hint in search.hints():
            found.append(hint)
            meter.offer(list(found))


class _Search:
    def __init__(self, monitor: Monitor, core: Sequence[int], meter: Meter, budget: int) -> None:
        self._monitor, self._core, self._meter, self._budget = monitor, core, meter, budget
        self._oracle = RealizabilityOracle(meter)
        game = monitor.game
        rules = zip(
            (*game.guarantees, *game.assumptions), (*monitor.guarantees, *monitor.assumptions), strict=True
        )
        self._names = {check.cell: rule.name for rule, check in rules if check.cell in monitor.trees}
        self._clashing = [cell for place in core if (cell := monitor.guarantees[place].cell) in self._names]
        self._assumed = [check.cell for check in monitor.assumptions if check.cell in self._names]

    def hints(self) -> Iterator[Rewording]:
        if self._monitor.resets:
            yield from self._disable()
        nodes = {
            node.origin: (node, cell in self._assumed)
            for cell in (*self._clashing, *self._assumed)
            for node in self._monitor.trees[cell].walk()
            if node.origin
        }
        count = 0
        for node, is_assumed in sorted(nodes.values(), key=lambda each: each[0].low == each[0].high):
            if count < _MOST_BOUNDS and (hint := self._bound(node, is_assumed)):
                count += 1
                yield hint

    def _cure(self, variant: Variant) -> bool | None:
        """Whether all guarantees can be kept, or None if not even the core can."""
        assert self._monitor.varied is not None
        self._meter.spend(_WORK_PER_CELL * len(self._monitor.netlist.module.cells))
        try:
            edited = self._monitor.varied(replace(variant, bound=self._monitor.variant.bound))
            game = _with_no_attempt_at_start(edited) if variant.trusts_power_up else edited.game
            if self._oracle.is_lost(only(game, self._core), self._budget):
                return None
            with self._meter.budget(self._budget):
                if game.assumptions and not vacuity.check_assumptions(game, self._meter).can_be_kept:
                    return None
            return len(self._core) == len(game.guarantees) or not self._oracle.is_lost(game, self._budget)
        except (Failure, GaveUp):
            self._meter.spend(0)  # Raises again if it is the whole budget that is spent.
            return None

    def _disable(self) -> Iterator[Rewording]:
        monitor = self._monitor
        cells = [
            x.cell for x in (*monitor.guarantees, *monitor.assumptions) if x.cell in monitor.outlive_reset
        ]
        if not cells:
            return
        reset = monitor.reset_condition
        if self._cure(Variant(trusts_power_up=True)):
            names = tuple(self._names[cell] for cell in cells)
            text = (
                f"Only power-up stands in the way. Nothing resets the attempts of {listed(names)}, so the"
                f" controller cannot trust its record of them. Add 'disable iff ({reset})'."
            )
            yield Rewording("power-up", names, text, True)
            return
        chosen = [cell for cell in cells if cell in self._clashing]
        if chosen and (cures_all := self._cure(Variant(disabled_in_reset=frozenset(chosen)))) is not None:
            names = tuple(self._names[cell] for cell in chosen)
            text = outcome(f"{listed(names)} had 'disable iff ({reset})'", cures_all)
            yield Rewording("disable", names, text, cures_all)

    def _bound(self, node: Node, is_assumed: bool) -> Rewording | None:
        """The nearest bound that cures, on the side where the farthest does."""
        is_fixed, now = node.low == node.high, int(node.high)

        def edited(high: int) -> Node:
            return replace(node, low=high if is_fixed else node.low, high=high)

        def cure(high: int) -> bool | None:
            return self._cure(Variant(ranges={node.origin: (edited(high).low, high)}))

        for far in (2 * now + _SLACK, min(now, 1) if is_fixed else node.low):
            if far == now:
                continue
            bad = good = now + (1 if far > now else -1)
            if (found := cure(good)) is None and far != good:
                found, good = cure(far), far
                while found is not None and abs(good - bad) > 1:
                    middle = (good + bad) // 2
                    if (there := cure(middle)) is None:
                        bad = middle
                    else:
                        found, good = there, middle
            if found is not None:
                return self._worded(node, edited(good), is_assumed, found)
        return None

    def _worded(self, old: Node, new: Node, is_assumed: bool, cures_all: bool) -> Rewording:
        trees = self._monitor.trees
        names = tuple(
            dict.fromkeys(
                name
                for cell, name in self._names.items()
                if any(x.origin == old.origin for x in trees[cell].walk())
            )
        )
        fault = "assumes too little" if is_assumed else "is too tight"
        if old.low == old.high and old.operator in ("##", "nexttime", "s_nexttime"):
            fault = "does not work"
        rest = "." if cures_all else " for this clash, but another would remain."
        return Rewording(
            "bound", names, f"In {listed(names)}, {old.spelt} {fault}; {new.spelt} works{rest}", cures_all
        )


def _with_no_attempt_at_start(monitor: Monitor) -> Game:
    """Its game, if the flip-flops that follow attempts powered up at 0, and no others."""
    game, aig = monitor.game, monitor.game.aig.copy()
    first = aig.leaf()
    latches = (replace(x, init=False if x.lit in monitor.attempts else None) for x in game.latches)
    return replace(
        game,
        aig=aig,
        reset=None,
        latches=(Latch(first, FALSE, True), *latches),
        guarantees=tuple(replace(each, holds=aig.or_(first, each.holds)) for each in game.guarantees),
        assumptions=(*game.assumptions, Property("reset", aig.or_(first ^ 1, game.reset or FALSE))),
    )
