"""One losing play: the controller holds out against the counterstrategy for as long as it can.

With the environment's moves built in, only the controls are left to choose, so a play is a model of the
logic unrolled. A fastest counterstrategy has one round a cycle, and the best controller visits them
all. Among such plays the least surprising is chosen: the guarantees outside the core are kept,
flip-flops start at their declared values, and the controls are low unless they have a reason.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from ..base.meter import SECOND, Meter
from ..errors import GaveUp, ProofFailed
from ..game.certificate import Counterstrategy, Round
from ..game.game import Game
from ..logic.aig import TRUE, Aig
from ..solvers.sat import Solver

_POLISH_WORK = SECOND // 4
"""For making a play less surprising, which it is right without."""


@dataclass(frozen=True)
class Play:
    """Cycles count from 0, which is the reset cycle in a game that has one."""

    cycles: int
    leaves: dict[int, int]
    """The values of each input, control, late bit and latch: bit k is the value in cycle k."""
    broken: tuple[int, ...]
    """The members of the core that fail in the last cycle. None of them fails earlier."""
    longest: bool
    """No controller can keep the core for more cycles."""

    def values(self, aig: Aig) -> list[int]:
        """The value of every literal of `aig`, with cycle k as bit k."""
        return aig.simulate(self.leaves, self.cycles)


def losing_play(
    game: Game, core: Sequence[int], counterstrategy: Counterstrategy, fastest: bool, meter: Meter
) -> Play:
    """`counterstrategy` wins against the guarantees at the places `core`."""
    unrolling = _Unrolling(game, core, meter)
    unrolling.enter(counterstrategy.rounds[0])
    if fastest:
        for each in counterstrategy.rounds[1:]:
            unrolling.survive()
            unrolling.enter(each)
    else:
        _hold_out(unrolling, counterstrategy.rounds[1:])
    leaves = unrolling.least_surprising()
    cycles = len(unrolling.frames)
    return Play(cycles, leaves, _replay(game, core, leaves, cycles), fastest)


class _Unrolling:
    def __init__(self, game: Game, core: Sequence[int], meter: Meter) -> None:
        self.game, self.core, self.meter = game, core, meter
        self.aig = Aig()
        self.solver = Solver(self.aig, meter)
        self.frames: list[dict[int, int]] = []
        """For each cycle, what stands for each leaf of the game."""
        self.holds: list[list[int]] = []
        """For each cycle, every guarantee."""
        self.state = {latch.lit: self.aig.leaf() for latch in game.latches}
        self.declared = [self.state[lit & ~1] ^ (lit & 1) for lit in game.initial_cube]
        if game.reset is None:
            self.solver.require(self.aig.all_(self.declared))

    def inside(self, each: Round) -> int:
        self.meter.spend(1 + each.states.ands)
        return each.states.build(self.aig, self.state)[0]

    def enter(self, each: Round) -> None:
        """Add a cycle that begins in the states of this round, and plays its moves."""
        game, aig, known = self.game, self.aig, len(self.aig)
        self.solver.require(self.inside(each))
        frame = self.state | {lit: aig.leaf() for lit in game.controls}
        frame.update(zip(game.inputs, each.inputs.build(aig, frame), strict=True))
        frame.update(zip(game.late, each.late.build(aig, frame), strict=True))
        roots = aig.graft(game.aig, [*game.step.values(), *(each.holds for each in game.guarantees)], frame)
        self.state = dict(zip(game.state, roots, strict=False))
        unchecked = game.reset is not None and not self.frames
        self.holds.append([TRUE if unchecked else lit for lit in roots[len(game.latches) :]])
        self.frames.append(frame)
        self.meter.spend(2 * (len(aig) - known))

    def core_holds(self) -> int:
        return self.aig.all_(self.holds[-1][place] for place in self.core)

    def survive(self) -> None:
        self.solver.require(self.core_holds())

    def least_surprising(self) -> dict[int, int]:
        game, solver, frames = self.game, self.solver, self.frames
        wishes = [lit for holds in self.holds for lit in holds] + self.declared
        wishes += [frame[lit] ^ 1 for frame in frames for lit in game.controls]
        wishes += [frames[0][lit] ^ 1 for lit in game.state]
        free = [*(frames[0][lit] for lit in game.state), *(f[lit] for f in frames for lit in game.controls)]
        solver.encode([*wishes, *free])
        if not solver.solve():
            raise _rejection("the attack cannot be played")
        model = solver.cube(free)
        with suppress(GaveUp), self.meter.budget(_POLISH_WORK):
            granted = set(solver.cube(wishes))
            for wish in dict.fromkeys(wishes):
                if wish not in granted and solver.solve([wish]):
                    model, granted = solver.cube(free), set(solver.cube(wishes))
                solver.add([wish if wish in granted else wish ^ 1])
        values = self.aig.simulate({lit: 1 for lit in model if not lit & 1})
        return {
            lit: sum(values[frame[lit]] << cycle for cycle, frame in enumerate(frames)) for lit in frames[0]
        }


def _hold_out(unrolling: _Unrolling, rounds: Sequence[Round]) -> None:
    """In each cycle, make for a state whose last round is as early as it can be."""
    aig, solver = unrolling.aig, unrolling.solver
    while rounds and solver.solve([unrolling.core_holds()]):
        unrolling.survive()
        inside = [unrolling.inside(each) for each in rounds]
        solver.encode(inside)
        place = len(rounds)
        while solver.solve([lit ^ 1 for lit in inside[place:]]):
            place = max(index for index, lit in enumerate(solver.cube(inside)) if lit == inside[index])
        solver.require(aig.any_(inside[place + 1 :]) ^ 1)
        unrolling.enter(rounds[place])
        rounds = rounds[place + 1 :]


def _replay(game: Game, core: Sequence[int], leaves: dict[int, int], cycles: int) -> tuple[int, ...]:
    """Check the play by plain simulation of the game, and return the members that it breaks."""
    values = game.aig.simulate(leaves, cycles)
    always, last = (1 << cycles) - 1, 1 << (cycles - 1)
    checked = always if game.reset is None else always - 1
    starts = all(values[lit] & 1 for lit in (game.initial_cube if game.reset is None else [game.reset]))
    follows = all(values[latch.lit] >> 1 == values[latch.next] & (always >> 1) for latch in game.latches)
    failures = {place: checked & ~values[game.guarantees[place].holds] for place in core}
    if not (starts and follows and values[game.assumed] == always and {*failures.values()} - {0} == {last}):
        raise _rejection("the game does not follow it")
    return tuple(place for place in core if failures[place])


def _rejection(fault: str) -> ProofFailed:
    return ProofFailed(
        f"The losing play failed its check, and is withheld: {fault}.\n"
        "This is a fault in synthctl. Please report it with the monitor."
    )
