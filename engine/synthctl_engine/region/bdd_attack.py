"""The environment's fastest way to win, from the layers of the BDD fixpoint.

Only the states that can be reached against the attack need a move. They are few, since the inputs
are now fixed, so the certificate is small and quick to check even where the layers are not.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..certificate import Attack, Round
from ..circuit import Circuit
from ..cudd import Bdd
from ..symbolic import SymbolicGame


def fastest_attack(symbolic: SymbolicGame, cycles: int, last_two: list[Bdd]) -> Attack:
    """An initial state is first lost within `cycles`. `last_two` survive one cycle less, and that many.

    The earlier layers are computed again: keeping them would have slowed every realizable game.
    """
    game, manager = symbolic.game, symbolic.manager
    manager.meter.progress("attack")
    manager.settle()
    survive = [manager.true]
    for _ in range(cycles - 2):
        survive.append(symbolic.controllable(survive[-1]))
    survive[cycles - 1 :] = last_two
    lost = set((manager.cube(game.initial_cube) & ~survive[-1]).pick())
    reached = manager.cube(lit if lit in lost else lit ^ 1 for lit in game.state)
    successors, aig = symbolic.successors([symbolic.safe]), game.aig.copy()
    rounds = []
    while len(survive) > 1:
        here = reached & ~survive.pop() & survive[-1]
        if here.is_false:
            continue
        wins = here & symbolic.assumed & ~(symbolic.safe & symbolic.leads_into(survive[-1], here))
        inputs, chosen = _choose(wins.exists(symbolic.late).forall(symbolic.controls), game.inputs)
        late, played = _choose(wins & chosen, game.late)
        reached |= successors(played)
        rounds.append(
            Round(*(Circuit.cut(aig, manager.export(aig, each)) for each in ([here], inputs, late)))
        )
    return Attack(tuple(rounds))


def _choose(options: Bdd, leaves: Sequence[int]) -> tuple[list[Bdd], Bdd]:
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
