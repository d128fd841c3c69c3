"""A minimal set of guarantees that no controller can keep together.

Dropping a guarantee only helps the controller, so one that is needed in a set is needed in every
subset, and a single pass of deletions ends with a minimal set. Two things make the pass short. An
attack often works against fewer guarantees than it was found for, which one SAT solver can tell.
And after each deletion that succeeds, the next takes twice as many.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from ..aig import FALSE
from ..certificate import Attack
from ..cnf import Solver
from ..errors import GaveUp
from ..game import Game
from ..meter import SECOND, Meter
from ..verify import check_attack
from .referee import FASTEST, Referee

_TRIM_WORK = SECOND // 2
_MOST_TIMES_HARDER = 20


@dataclass(frozen=True)
class Core:
    members: tuple[int, ...]
    """Places in the game's guarantees."""
    attack: Attack
    """Proved against the members alone."""
    fastest: bool
    """No attack on the members wins in fewer cycles."""
    minimal: bool = False


def only(game: Game, members: Sequence[int]) -> Game:
    return replace(game, guarantees=tuple(game.guarantees[place] for place in members))


def first_core(game: Game, attack: Attack, fastest: bool, meter: Meter) -> Core:
    """What can be had from the verdict's own attack, without solving again."""
    everything = tuple(range(len(game.guarantees)))
    members = _attacked(game, everything, attack, meter)
    if members != everything:
        check_attack(only(game, members), attack)
    return Core(members, attack, fastest, minimal=len(members) == 1)


def minimal_core(game: Game, core: Core, referee: Referee, budget: int, tell: Callable[[Core], None]) -> Core:
    """Shrink `core`, telling each smaller one. A member that `budget` cannot settle stays in."""
    meter, judge = referee.meter, _Judge(game, referee, budget)
    needed, untried, stride = list[int](), list(core.members), 1
    realizable: list[set[int]] = [set()]
    settled = True
    while untried:
        stride = min(stride, len(untried))
        rest = sorted(needed + untried[:-stride])
        attack = None
        if not any(known.issuperset(rest) for known in realizable):
            try:
                attack = judge.attack(rest, core)
            except GaveUp:
                meter.spend(0)  # Goes on only if the caller's own budget allows.
                settled = settled and stride > 1
            else:
                realizable += [] if attack else [set(rest)]
        if attack:
            core = Core(_attacked(game, rest, attack, meter), attack, referee.favourite == FASTEST)
            check_attack(only(game, core.members), attack)
            tell(core)
            needed, untried = (
                [place for place in each if place in core.members] for each in (needed, untried)
            )
            stride *= 2
        elif stride > 1:
            stride //= 2
        else:
            needed.append(untried.pop())
    return replace(core, minimal=settled or len(core.members) == 1)


class _Judge:
    """A part of a core can be far harder than the core. It gets `budget`, or 20 times the core's work."""

    def __init__(self, game: Game, referee: Referee, budget: int) -> None:
        self._game, self._referee, self._budget = game, referee, budget
        self._is_scaled = False

    def attack(self, members: Sequence[int], core: Core) -> Attack | None:
        try:
            return self._referee.attack(only(self._game, members), self._budget)
        except GaveUp:
            if self._is_scaled or not self._scale_to(core):
                raise
        return self.attack(members, core)

    def _scale_to(self, core: Core) -> bool:
        """Whether the budget grew."""
        meter, self._is_scaled = self._referee.meter, True
        began, least = meter.work, self._budget
        Referee(meter, self._referee.favourite).attack(only(self._game, core.members), sys.maxsize)
        self._budget = max(least, _MOST_TIMES_HARDER * (meter.work - began))
        return self._budget > 2 * least


def _attacked(game: Game, members: Sequence[int], attack: Attack, meter: Meter) -> tuple[int, ...]:
    """Those of `members` that `attack` needs in order to win, or all if that is hard to tell."""
    if len(members) > 1:
        with suppress(GaveUp), meter.budget(_TRIM_WORK):
            solver = _escapes(game, attack, meter)
            holds = [game.guarantees[place].holds for place in members]
            solver.encode(holds)
            if used := solver.minimal_core(list(dict.fromkeys(holds))):
                return tuple(sorted(members[holds.index(lit)] for lit in used))
    return tuple(members)


def _escapes(game: Game, attack: Attack, meter: Meter) -> Solver:
    """The moves by which the controller leaves the attack's rounds. Each breaks a guarantee."""
    aig = game.aig.copy()
    step, later, ways = game.step, FALSE, []
    for each in reversed(attack.rounds[game.reset is not None :]):
        meter.spend(each.states.ands + each.inputs.ands + each.late.ands)
        moves = zip((*game.inputs, *game.late), each.inputs.build(aig) + each.late.build(aig), strict=True)
        played = aig.all_(aig.xor(leaf, move) ^ 1 for leaf, move in moves)
        ways.append(aig.all_([*each.states.build(aig), played, later ^ 1]))
        later = aig.or_(later, *each.states.build(aig, step))
    solver = Solver(aig, meter)
    solver.add(ways)
    return solver
