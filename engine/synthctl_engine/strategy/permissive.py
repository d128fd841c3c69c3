"""The most permissive winning strategy as an AIG. Paper, section II.

    S = not W or (T and W')

Ours differs: next states are functions of the move, so S is kept as a care set, W, and the allowed moves,
"no error, and W holds next".
"""

from __future__ import annotations

from dataclasses import dataclass

from ..base.meter import Meter
from ..game.certificate import Mutexes, Region
from ..game.cost import readable
from ..game.game import Game
from ..game.ordering import static_order
from ..logic.aig import TRUE, Aig
from ..solvers.cudd import Bdd, Manager
from ..solvers.libcudd import has_cudd
from .expansion import narrowed
from .simplify import as_clauses


@dataclass(frozen=True, eq=False)
class PermissiveStrategy:
    """Find functions of `reads` for `controls` that make `allowed` true wherever `care` is.

    Some values of the controls always do. In the paper's terms `care` is W, and `allowed` is "no
    error, and W holds next". Assumptions, late bits, the reset and preferences are folded in.
    """

    aig: Aig
    """Extends the game's graph. A method may add to it."""
    reads: tuple[int, ...]
    """Inputs and latches, those cheapest to read first."""
    controls: tuple[int, ...]
    care: int
    """Over `reads`."""
    allowed: int
    """Over `reads` and `controls`."""
    signals: tuple[int, ...]
    """The monitor's own gates over `reads` and `controls`, which a controller may copy."""
    order: tuple[int, ...] = ()
    """A good BDD variable order, if one is known."""
    most_dependent_first: tuple[int, ...] = ()
    """If that is known, the controls by how far each follows from the others."""
    is_large: bool = False
    """The region is a large BDD, on which a SAT call costs far more than its search."""


def build_strategy(game: Game, region: Region, meter: Meter) -> PermissiveStrategy:
    aig = game.aig.copy()
    return strategy_into(game, aig, as_clauses(region, aig, meter), (), region.order, meter)


def strategy_into(
    game: Game, aig: Aig, target: int, mutexes: Mutexes, order: tuple[int, ...], meter: Meter
) -> PermissiveStrategy:
    """`target`, in a copy of the game's graph, agrees with the region wherever `mutexes` hold."""
    inside = aig.and_(target, aig.all_(aig.and_(*pair) ^ 1 for pair in mutexes))
    (stays,) = aig.substitute([target], game.step)
    care, good = inside, aig.and_(game.safe, stays)
    if game.reset is not None:
        # From outside the region, only the reset cycle counts, and only where it leads.
        care, good = TRUE, aig.mux(inside, good, aig.or_(game.reset ^ 1, stays))
    allowed = aig.or_(game.assumed ^ 1, good)
    if not has_cudd():
        allowed = narrowed(game, aig, allowed, meter)
    elif game.late or game.preferences:
        manager = Manager(meter, [*order, *static_order(game)])
        always = manager.build(aig, [allowed])[0].forall(manager.cube(game.late))
        (allowed,) = manager.export(aig, [with_preferences(game, always)])
    return PermissiveStrategy(aig, readable(game), game.controls, care, allowed, monitor_signals(game), order)


def with_preferences(game: Game, allowed: Bdd) -> Bdd:
    """Narrow the allowed moves to those with each preferred value, wherever there is such a move."""
    manager = allowed.manager
    values = manager.build(game.aig, [each.value for each in game.preferences])
    for preference, value in zip(game.preferences, values, strict=True):
        agrees = ~(manager.var(preference.control) ^ value)
        allowed &= agrees | ~allowed.and_exists(agrees, manager.cube(game.controls))
    return allowed


def monitor_signals(game: Game) -> tuple[int, ...]:
    """The gates of the monitor that depend on no late bit, and on no latch to avoid."""
    barred = {*game.late, *game.avoid}
    gates = game.aig.gates([game.safe, game.assumed, *game.step.values()])
    for gate in gates:
        if any(lit & ~1 in barred for lit in game.aig.operands(gate)):
            barred.add(gate)
    return tuple(gate for gate in gates if gate not in barred)
