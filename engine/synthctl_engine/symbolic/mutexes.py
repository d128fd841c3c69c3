"""Mutexes: pairs of latch literals that are never both true in safe play.

Every pair that is false at the start is a candidate. A solver finds a safe step from a state with no
candidate to a state with some, and those are dropped, until there is no such step (Houdini's algorithm).
What is left bounds the reachable states from above, at a fraction of their cost.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import compress

from ..base.meter import SECOND, Meter
from ..errors import GaveUp
from ..game.certificate import Mutexes
from ..game.game import Game
from ..logic.aig import TRUE
from ..reduce.reset import running_flag
from ..solvers.cudd import Bdd, Manager
from ..solvers.sat import Solver

_MOST_LATCHES = 250
"""The candidates grow with the square of the latches."""
_MOST_WORK = SECOND
"""Mutexes only speed things up, so a hard search for them is dropped."""
_ROOM_NODES = 50_000
"""A larger bound would slow each step by more than it saves."""


def find_mutexes(game: Game, meter: Meter) -> Mutexes:
    """Literals that are never both true, a reset cycle aside. A literal that never is pairs with itself."""
    if len(game.state) > _MOST_LATCHES:
        return ()
    try:
        with meter.budget(_MOST_WORK):
            search = _Search(game, running_flag(game), meter)
            while search.drop_reached():
                pass
    except GaveUp:
        return ()
    return tuple(search.pairs())


def bound_by_mutexes(game: Game, pairs: Mutexes, manager: Manager) -> Bdd:
    """The states with none of `pairs`, which no safe move leaves. Raises GaveUp if their BDD is large."""
    running = running_flag(game)
    with manager.room(_ROOM_NODES):
        mutexes = manager.any_(manager.cube(pair) for pair in pairs)
        return ~(mutexes if running == TRUE else mutexes & manager.var(running))


class _Search:
    def __init__(self, game: Game, running: int, meter: Meter) -> None:
        self.running, step = running, game.step
        self.lits = [lit ^ flip for lit in game.state if lit != running for flip in (0, 1)]
        self.following = [step[lit & ~1] ^ (lit & 1) for lit in self.lits]
        self.together = [1 << (place ^ 1) for place in range(len(self.lits))]
        """For each literal, a bit for each literal that does not make a candidate with it."""
        if running == TRUE:
            initial = set(game.initial_cube)
            self._note([lit ^ 1 not in initial for lit in self.lits])
        self.solver = solver = Solver(game.aig.copy(), meter, easy_calls=True)
        self._asking = [solver.aig.leaf() for _ in self.lits]
        """Each demands a candidate of its literal in the next state. Those only dwindle, so clauses stay."""
        self._asked = [0] * len(self.lits)
        solver.encode([*self.lits, *self.following, *self._asking])
        solver.require(solver.aig.and_(game.safe, game.assumed))
        self._values = solver.reader(self.following)

    def pairs(self) -> list[tuple[int, int]]:
        never = sum(1 << place for place, bits in enumerate(self.together) if not bits >> place & 1)
        return [
            (lit, other)
            for place, lit in enumerate(self.lits)
            for other in ([lit] if never >> place & 1 else self._apart(place, self.lits, never))
        ]

    def drop_reached(self) -> bool:
        """Drop the candidates that are one step away, and say whether there were any."""
        solver, before = self.solver, self.together[:]
        active = solver.aig.leaf()
        solver.meter.spend(len(self.lits) ** 2 // 8)
        for a, b in self.pairs():
            solver.add([active ^ 1, self.running ^ 1, a ^ 1, b ^ 1])
        for place, (after, asking) in enumerate(zip(self.following, self._asking, strict=True)):
            while self._ask(place) and solver.solve([active, asking, after]):
                self._note(self._values())
                solver.meter.spend(len(self.lits) // 4)
        solver.add([active ^ 1])
        return self.together != before

    def _ask(self, place: int) -> bool:
        """Tell the solver which candidates of a literal are left, and say whether any are."""
        if (known := self.together[place] >> place) == (1 << len(self.lits) - place) - 1:
            return False
        if self._asked[place] != ~known:
            self._asked[place] = ~known
            self.solver.add([self._asking[place] ^ 1, *self._apart(place, self.following)])
        return True

    def _apart(self, place: int, lits: list[int], without: int = 0) -> list[int]:
        """Those of `lits`, from `place` on, whose places make a candidate with it."""
        left, found = ~(self.together[place] | without) & (1 << len(lits)) - (1 << place), []
        while left:
            found.append(lits[(lowest := left & -left).bit_length() - 1])
            left ^= lowest
        return found

    def _note(self, true: Iterable[bool]) -> None:
        places = list(compress(range(len(self.lits)), true))
        bits, together = sum([1 << place for place in places]), self.together
        for place in places:
            together[place] |= bits
