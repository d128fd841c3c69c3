"""The states that a controller reaches, on BDDs, in jumps over the stretches in which only timers move.

Where 2^k steps in a row can leave everything else as it is, one jump adds 2^k to the timers that run.
With the timers' bits interleaved, such sets of states stay small, and so the work grows with the
number of bits and not with the number of cycles.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from ..base.meter import Meter
from ..errors import GaveUp
from ..game.game import Game
from ..game.ordering import static_order
from ..logic import words
from ..logic.aig import TRUE
from ..logic.circuit import Circuit
from ..reduce.counters import Counter
from ..reduce.reduced import substituted
from ..reduce.reset import with_reset_cycle
from ..solvers.cudd import Bdd
from ..symbolic.transitions import SymbolicGame

MOST_TIMERS = 5
"""Each subset of them may be the one that runs."""


def reachable_states(game: Game, controller: Circuit, timers: Sequence[Counter], meter: Meter) -> Circuit:
    """Raises GaveUp if one of them breaks a guarantee."""
    played, running = (
        (replace(game, aig=game.aig.copy()), TRUE) if game.reset is None else with_reset_cycle(game)
    )
    aig = played.aig
    loop = replace(
        substituted(played, dict(zip(game.controls, controller.build(aig), strict=True))), controls=()
    )
    places = {bit: place for timer in timers for place, bit in enumerate(timer.bits)}
    order = [leaf for leaf in static_order(loop) if leaf not in places]
    symbolic = SymbolicGame(loop, meter, [*order, *sorted(places, key=lambda bit: -places[bit])])
    manager = symbolic.manager
    free = symbolic.inputs & symbolic.late
    unsafe = symbolic.assumed.and_exists(~symbolic.safe, free)
    successors = symbolic.successors([symbolic.assumed])
    jumps = list(_jumps(loop, symbolic, timers))
    reached = frontier = manager.cube(loop.initial_cube)
    while not frontier.is_false:
        meter.progress("prove", f"{reached.size()} BDD nodes")
        if frontier.meets(unsafe):
            raise GaveUp("the controller fails on the long timers")
        frontier = successors(frontier) & ~reached
        for sources, back in jumps:
            if frontier.meets(sources):
                frontier |= (frontier & sources).compose(back) & ~reached
        reached |= frontier
    inside = reached if running == TRUE else reached.cofactor(manager.var(running))
    return Circuit.cut(aig, manager.export(aig, [inside]))


def _jumps(
    loop: Game, symbolic: SymbolicGame, timers: Sequence[Counter]
) -> Iterator[tuple[Bdd, dict[int, Bdd]]]:
    """The states from which each jump is possible, and the substitution that makes it. Short ones first."""
    aig, manager, step = loop.aig, symbolic.manager, loop.step

    def shifted(running: Sequence[Counter], steps: int) -> dict[int, int]:
        pairs = (zip(x.bits, words.plus(aig, x.bits, x.stride * steps), strict=True) for x in running)
        return {bit: lit for each in pairs for bit, lit in each}

    def built(lits: dict[int, int]) -> dict[int, Bdd]:
        return dict(zip(lits, manager.build(aig, list(lits.values())), strict=True))

    for running in (each for count in range(len(timers)) for each in combinations(timers, count + 1)):
        after = shifted(running, 1)
        quiet = [aig.xor(following, after.get(latch, latch)) ^ 1 for latch, following in step.items()]
        sources = (symbolic.assumed & manager.all_(manager.build(aig, quiet))).exists(
            symbolic.inputs & symbolic.late
        )
        for power in range(min(len(timer.bits) for timer in running)):
            if sources.is_false:
                break
            yield sources, built(shifted(running, -1 << power))
            sources &= sources.compose(built(shifted(running, 1 << power)))
