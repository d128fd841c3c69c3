"""A minimal set of guarantees that no controller can keep together.

Dropping a guarantee only helps the controller, so one that is needed in a set is needed in every
subset, and a single pass of deletions ends with a minimal set. Two things make the pass short. An
counterstrategy often works against fewer guarantees than it was found for, which one SAT solver can tell.
And after each deletion that succeeds, the next takes twice as many. Where counterstrategies are
costly, one is written down and proved only now and then, so that a limit still finds a recent core.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from ..base.meter import SECOND, Meter
from ..check.verify import check_counterstrategy
from ..errors import GaveUp
from ..game.certificate import Counterstrategy
from ..game.game import Game
from ..logic.aig import FALSE
from ..solvers.sat import Solver
from .oracle import FASTEST, RealizabilityOracle

_TRIM_WORK = SECOND // 2
"""For the shortcut that reads a smaller core off a counterstrategy."""
_MOST_TIMES_HARDER = 20
"""A part may take this many times the core's work before it is left undecided."""
_CHEAP_WORK = SECOND // 50
"""After a solve this quick, a proof at once costs nothing to speak of."""
_WORK_PER_PROOF = 5
"""Otherwise, units of search for each unit spent on proofs."""


@dataclass(frozen=True)
class Core:
    members: tuple[int, ...]
    """Places in the game's guarantees."""
    counterstrategy: Counterstrategy
    """Proved against the members alone."""
    fastest: bool
    """No counterstrategy on the members wins in fewer cycles."""
    minimal: bool = False


def only(game: Game, members: Sequence[int]) -> Game:
    return replace(game, guarantees=tuple(game.guarantees[place] for place in members))


def first_core(game: Game, counterstrategy: Counterstrategy, fastest: bool, meter: Meter) -> Core:
    """What can be had from the verdict's own counterstrategy, without solving again."""
    everything = tuple(range(len(game.guarantees)))
    members = _needed_members(game, everything, counterstrategy, meter)
    if members != everything:
        check_counterstrategy(only(game, members), counterstrategy)
    return Core(members, counterstrategy, fastest, minimal=len(members) == 1)


def minimal_core(
    game: Game, core: Core, oracle: RealizabilityOracle, budget: int, tell: Callable[[Core], None]
) -> Core:
    """Shrink `core`, telling smaller ones on the way. A member that `budget` cannot settle stays in."""
    meter, judge = oracle.meter, _Judge(game, oracle, budget)
    members, needed, stride = list(core.members), set[int](), 1
    proof_due, settled = meter.work + SECOND, True
    while untried := [place for place in members if place not in needed]:
        meter.progress("core", f"{len(members)} left, {len(untried)} to try")
        stride, began = min(stride, len(untried)), meter.work
        rest = sorted(needed.intersection(members).union(untried[:-stride]))
        if is_lost := judge.is_lost(rest, members):
            members, stride = rest, 2 * stride
            if meter.work - began < _CHEAP_WORK or meter.work > proof_due:
                began = meter.work
                tell(core := _proved(game, members, oracle))
                members, proof_due = list(core.members), meter.work + _WORK_PER_PROOF * (meter.work - began)
        elif stride > 1:
            stride //= 2
        else:
            needed.add(untried[-1])
            settled = settled and is_lost is not None
    if len(members) < len(core.members):
        core = _proved(game, members, oracle)
    return replace(core, minimal=settled or len(core.members) == 1)


def _proved(game: Game, members: Sequence[int], oracle: RealizabilityOracle) -> Core:
    counterstrategy = oracle.counterstrategy(only(game, members)) or Counterstrategy(())
    core = Core(
        _needed_members(game, members, counterstrategy, oracle.meter),
        counterstrategy,
        oracle.favourite == FASTEST,
    )
    check_counterstrategy(only(game, core.members), counterstrategy)
    return core


class _Judge:
    """Part of a core can be far harder than the core. It gets `budget`, or a multiple of the core's work."""

    def __init__(self, game: Game, oracle: RealizabilityOracle, budget: int) -> None:
        self._game, self._oracle, self._budget = game, oracle, budget
        self._realizable: list[set[int]] = [set()]
        self._is_scaled = False

    def is_lost(self, part: Sequence[int], core: Sequence[int]) -> bool | None:
        """None if that is too hard to tell."""
        if any(known.issuperset(part) for known in self._realizable):
            return False
        try:
            if self._oracle.is_lost(only(self._game, part), self._budget):
                return True
        except GaveUp:
            self._oracle.meter.spend(0)  # Raises again if it is the caller's budget that is spent.
            return self.is_lost(part, core) if not self._is_scaled and self._scale_to(core) else None
        self._realizable.append(set(part))
        return False

    def _scale_to(self, core: Sequence[int]) -> bool:
        """Whether the budget grew enough to try again."""
        meter, self._is_scaled = self._oracle.meter, True
        began, least = meter.work, self._budget
        RealizabilityOracle(meter, self._oracle.favourite).is_lost(only(self._game, core))
        self._budget = max(least, _MOST_TIMES_HARDER * (meter.work - began))
        return self._budget > 2 * least


def _needed_members(
    game: Game, members: Sequence[int], counterstrategy: Counterstrategy, meter: Meter
) -> tuple[int, ...]:
    """Those of `members` that `counterstrategy` needs in order to win, or all if that is hard to tell."""
    if len(members) > 1:
        with suppress(GaveUp), meter.budget(_TRIM_WORK):
            solver = _escapes(game, counterstrategy, meter)
            holds = [game.guarantees[place].holds for place in members]
            solver.encode(holds)
            if used := solver.minimal_core(list(dict.fromkeys(holds))):
                return tuple(sorted(members[holds.index(lit)] for lit in used))
    return tuple(members)


def _escapes(game: Game, counterstrategy: Counterstrategy, meter: Meter) -> Solver:
    """The moves by which the controller leaves the counterstrategy's rounds. Each breaks a guarantee."""
    aig = game.aig.copy()
    step, later, ways = game.step, FALSE, []
    for each in reversed(counterstrategy.rounds[game.reset is not None :]):
        meter.spend(each.states.ands + each.inputs.ands + each.late.ands)
        moves = zip((*game.inputs, *game.late), each.inputs.build(aig) + each.late.build(aig), strict=True)
        played = aig.all_(aig.xor(leaf, move) ^ 1 for leaf, move in moves)
        ways.append(aig.all_([*each.states.build(aig), played, later ^ 1]))
        later = aig.or_(later, *each.states.build(aig, step))
    solver = Solver(aig, meter)
    solver.add(ways)
    return solver
