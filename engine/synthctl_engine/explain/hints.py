"""Small edits that cure an unrealizable game, each confirmed by solving the edited game.

An edit is tried on the core first, which is smaller and must be cured in any case, and then on all
the guarantees. An edit that cures by making the assumptions impossible to keep is no cure.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..check.vacuity import check_assumptions
from ..errors import GaveUp
from ..game.cone import cone_of_influence
from ..game.game import Game
from ..logic.aig import FALSE, TRUE
from ..solvers.sat import Solver
from .changes import Change, Signal, changed
from .core import Core, only
from .oracle import RealizabilityOracle

_MOST_BITS_TRIED_ALONE = 8
"""A wider input is data, and fixing one bit of it is no useful hint."""
_LONGEST_BURST = 16
"""Cycles. Each one more costs a solve and a latch."""


@dataclass(frozen=True)
class Signals:
    """What hints may speak of."""

    inputs: tuple[Signal, ...] = ()
    registers: tuple[Signal, ...] = ()
    unknowns: tuple[Signal, ...] = ()


@dataclass(frozen=True)
class Hint:
    changes: tuple[Change, ...]
    cures_all: bool
    """Otherwise the core is cured, and other guarantees still clash."""
    disables: bool = False
    """It cures only in that no guarantee of the core can fail any more."""


class HintSearch:
    def __init__(self, game: Game, core: Core, oracle: RealizabilityOracle, budget: int) -> None:
        """`budget` is for one solve."""
        self._game, self._clash, self._counterstrategy = game, only(game, core.members), core.counterstrategy
        self._oracle, self._budget = oracle, budget
        self._relevant = cone_of_influence(game, [self._clash.safe, game.assumed])
        self._cures: dict[tuple[Change, ...], bool] = {}
        self.complete = True
        """No candidate was left undecided."""

    def hints(self, signals: Signals) -> Iterator[Hint]:
        """The likeliest slips first: the start, then timing, then x bits, then missing assumptions."""
        inputs, registers, unknowns = (
            [signal for signal in group if self._relevant.intersection(signal.bits)]
            for group in (signals.inputs, signals.registers, signals.unknowns)
        )
        late = set(self._game.late)
        loose = self._loose(registers)
        resets = [hint for change in self._reset_inputs(inputs, loose) if (hint := self._hint(change))]
        yield from resets
        yield from self._alone_or_together([self._start_values(signal) for signal in loose])
        yield from self._alone_or_together([[Change("early", x)] for x in inputs if late.issuperset(x.bits)])
        yield from self._alone_or_together([[Change("known", x, v) for v in _extremes(x)] for x in unknowns])
        barred = {hint.changes[0].signal.bits[0] for hint in resets}
        barred.update(self._game.aig.support([self._game.reset or FALSE]))
        for signal in inputs:
            if barred.isdisjoint(signal.bits):
                yield from self._constants(signal)

    def _loose(self, registers: Sequence[Signal]) -> list[Signal]:
        """Each register's bits that the start leaves free."""
        game = self._game
        if game.reset is None:
            free = {latch.lit for latch in game.latches if latch.init is None}
        else:
            solver, step = Solver(game.aig, self._oracle.meter), game.step
            solver.require(game.reset)
            bits = [lit for signal in registers for lit in signal.bits]
            free = {lit for lit in bits if solver.solve([step[lit]]) and solver.solve([step[lit] ^ 1])}
        narrowed = [Signal(x.name, tuple(lit for lit in x.bits if lit in free)) for x in registers]
        return [signal for signal in narrowed if signal.bits]

    def _reset_inputs(self, inputs: Sequence[Signal], loose: Sequence[Signal]) -> list[Change]:
        """The inputs that clear the most flip-flops: one of them may be a reset that was not declared."""
        if self._game.reset is not None or not loose:
            return []
        following = [latch.next for latch in self._game.latches if latch.next > TRUE]
        changes = [Change("reset-input", x, value) for x in inputs if len(x.bits) == 1 for value in (1, 0)]
        cleared = {change: sum(lit <= TRUE for lit in self._under(change, following)) for change in changes}
        most = max([1, *cleared.values()])
        return [change for change in changes if cleared[change] == most]

    def _start_values(self, signal: Signal) -> list[Change]:
        ones = {latch.lit for latch in self._game.latches if latch.init}
        declared = sum(1 << place for place, lit in enumerate(signal.bits) if lit in ones)
        values = dict.fromkeys([declared, 0, 1, _extremes(signal)[1]])
        return [Change("initial" if self._game.reset is None else "reset", signal, value) for value in values]

    def _alone_or_together(self, candidates: Sequence[Sequence[Change]]) -> Iterator[Hint]:
        """Each list holds alternatives for one signal. If no signal suffices, find a few that do."""
        found = False
        for alternatives in candidates:
            if hint := next(filter(None, map(self._hint, alternatives)), None):
                found = True
                yield hint
        together = [alternatives[0] for alternatives in candidates]
        if not found and len(together) > 1 and self._cure(*together):
            for change in together[::-1]:
                if self._cure(*(rest := [other for other in together if other != change])):
                    together = rest
            if hint := self._hint(*together):
                yield hint

    def _constants(self, signal: Signal) -> Iterator[Hint]:
        """The weakest assumption that cures: that it never changes, or that one bit or all are fixed."""
        fixed = [Change("constant", signal, value) for value in _extremes(signal)]
        fixed = [change for change in fixed if self._is_worth_trying(change) and self._cure(change)]
        if len(fixed) == 2 and (hint := self._hint(Change("steady", signal))):
            yield hint
            return
        for whole in fixed:
            bits = signal.bits[::-1] if len(signal.bits) <= _MOST_BITS_TRIED_ALONE else ()
            narrow = [Change("constant", Signal(signal.name, (lit,)), whole.value & 1) for lit in bits]
            if hint := next(filter(None, map(self._hint, [*narrow, whole])), None):
                yield hint
                yield from self._longest_burst(hint)

    def _longest_burst(self, constant: Hint) -> Iterator[Hint]:
        """A bit whose being fixed cures may only need to come back to that value often enough."""
        (fixed,), best = constant.changes, None
        for cycles in range(1, _LONGEST_BURST + 1) if len(fixed.signal.bits) == 1 else ():
            hint = self._hint(Change("brief", fixed.signal, 1 - fixed.value, cycles))
            if hint is None or hint.cures_all != constant.cures_all:
                break
            best = hint
        if best:
            yield best

    def _is_worth_trying(self, change: Change) -> bool:
        """Not if the counterstrategy holds the input there anyway, or if that holds the monitor in reset."""
        game, constants = self._game, change.constants
        moves = (
            zip((*game.inputs, *game.late), each.inputs.outputs + each.late.outputs, strict=True)
            for each in self._counterstrategy.rounds
        )
        if all(constants.get(leaf, move) == move for played in moves for leaf, move in played):
            return False
        following = [latch.next for latch in game.latches if latch.lit in self._relevant]
        return not following or {*self._under(change, [game.safe, *following])} - {FALSE, TRUE} != set()

    def _under(self, change: Change, roots: Sequence[int]) -> list[int]:
        self._oracle.meter.spend(len(self._game.aig))
        return self._game.aig.copy().substitute(roots, change.constants)

    def _hint(self, *changes: Change) -> Hint | None:
        if not self._cure(*changes):
            return None
        edited = changed(self._game, changes)
        try:
            if self._is_sound and not self._can_be_kept(edited):
                return None
            is_all = len(self._clash.guarantees) == len(edited.guarantees)
            cures_all = is_all or not self._oracle.is_lost(edited, self._budget)
        except GaveUp:
            self._give_up()
            return None
        disables = changes[0].kind == "constant" and self._under(changes[0], [self._clash.safe]) == [TRUE]
        return Hint(changes, cures_all, disables)

    @cached_property
    def _is_sound(self) -> bool:
        """Otherwise the user has allowed assumptions that cannot be kept."""
        return self._can_be_kept(self._game)

    def _can_be_kept(self, game: Game) -> bool:
        meter = self._oracle.meter
        with meter.budget(self._budget):
            return (not game.assumptions and game.reset is None) or check_assumptions(game, meter).can_be_kept

    def _cure(self, *changes: Change) -> bool:
        """Whether the core is realizable after these changes."""
        if changes and changes not in self._cures:
            try:
                self._cures[changes] = not self._oracle.is_lost(changed(self._clash, changes), self._budget)
            except GaveUp:
                self._give_up()
                self._cures[changes] = False
        return self._cures.get(changes, False)

    def _give_up(self) -> None:
        self.complete = False
        self._oracle.meter.spend(0)  # Raises again if it is the caller's budget that is spent.


def _extremes(signal: Signal) -> tuple[int, int]:
    return 0, (1 << len(signal.bits)) - 1
