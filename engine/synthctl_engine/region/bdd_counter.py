"""The environment's fastest way to win, from the layers of the BDD fixpoint.

Only the states that can be reached against the counterstrategy need a move. They are few, since the inputs
are now fixed, so the certificate is small and quick to check even where the layers are not.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from ..game.certificate import Counterstrategy, Round
from ..logic.circuit import Circuit
from ..solvers.cudd import Bdd, OutOfRoom, simplified
from ..symbolic.transitions import SymbolicGame

_EASILY_CHECKED_NODES = 1000
"""A round with larger states is slow to prove, so it is widened first."""
_WIDENING_ROOM_NODES = 3_000_000
"""Widening only speeds the proof up, so it is dropped past this."""


class _Round(NamedTuple):
    states: Bdd
    inputs: list[Bdd]
    late: list[Bdd]


def fastest_counterstrategy(
    symbolic: SymbolicGame, cycles: int, last_two: list[Bdd], reach_bound: Bdd
) -> Counterstrategy:
    """An initial state is first lost within `cycles`. `last_two` survive one cycle less, and that many.

    The layers are right only inside `reach_bound`, which no safe move leaves. The earlier ones are
    computed again: keeping them would have slowed every realizable game.
    """
    game, manager = symbolic.game, symbolic.manager
    manager.meter.progress("attack")
    manager.settle()
    survive = [manager.true]
    for _ in range(cycles - 2):
        survive.append(simplified(symbolic.controllable(survive[-1]), reach_bound))
    survive[cycles - 1 :] = last_two
    lost = set((manager.cube(game.initial_cube) & ~survive[-1]).pick())
    reached = manager.cube(lit if lit in lost else lit ^ 1 for lit in game.state)
    successors = symbolic.successors([symbolic.safe])
    rounds: list[_Round] = []
    while len(survive) > 1:
        here = reached & ~survive.pop() & survive[-1]
        if here.is_false:
            continue
        wins = here & symbolic.assumed & ~(symbolic.safe & symbolic.leads_into(survive[-1], here))
        inputs, chosen = choose(wins.exists(symbolic.late).forall(symbolic.controls), game.inputs)
        late, played = choose(wins & chosen, game.late)
        reached |= successors(played)
        rounds.append(_Round(here, inputs, late))
    if max(each.states.size() for each in rounds) > _EASILY_CHECKED_NODES:
        with suppress(OutOfRoom), manager.room(_WIDENING_ROOM_NODES):
            rounds = _widened(symbolic, rounds)
    aig = game.aig.copy()

    def circuit(functions: Sequence[Bdd]) -> Circuit:
        return Circuit.cut(aig, manager.export(aig, functions))

    return Counterstrategy(
        tuple(Round(circuit([here]), circuit(inputs), circuit(late)) for here, inputs, late in rounds)
    )


def _widened(symbolic: SymbolicGame, rounds: list[_Round]) -> list[_Round]:
    """The same moves, each for a simpler set of states in which they also win."""
    game, manager = symbolic.game, symbolic.manager
    moves = symbolic.inputs & symbolic.controls & symbolic.late
    later, widened = manager.false, []
    for here, inputs, late in reversed(rounds):
        pairs = zip((*game.inputs, *game.late), (*inputs, *late), strict=True)
        played = manager.all_(~(manager.var(leaf) ^ function) for leaf, function in pairs)
        escapes = ~symbolic.assumed | (symbolic.safe & symbolic.leads_into(~later, played))
        states = here.squeeze(~played.and_exists(escapes, moves))
        later |= states
        widened.append(_Round(states, inputs, late))
    return widened[::-1]


def choose(options: Bdd, leaves: Sequence[int]) -> tuple[list[Bdd], Bdd]:
    """A function for each leaf that picks one of the options, and the options that are picked."""
    manager = options.manager
    functions = []
    for index, leaf in enumerate(leaves):
        possible = options.exists(manager.cube(leaves[index + 1 :])).exists(manager.cube(leaves[:index]))
        variable = manager.var(leaf)
        low, high = possible.cofactor(~variable), possible.cofactor(variable)
        if high <= low or low <= high:
            functions.append(manager.false if high <= low else manager.true)
        else:
            functions.append(high.restrict(high ^ low))
        options &= ~(variable ^ functions[-1])
    return functions, options
