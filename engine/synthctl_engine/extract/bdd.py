"""BDD: the cofactor method, which is the paper's baseline. Paper, section IV-A.

    for each control v:
        P := exists later controls. S
        must be 1 := P[v = 1] and not P[v = 0], and the reverse for 0
        drop each variable without which the two sets stay apart
        f := a small function between them
        S := S with f for v

In the end every BDD node becomes a multiplexer.

Ours differs: the variables that cost most to read are the first to be dropped.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..base.meter import Meter
from ..logic.circuit import Circuit
from ..solvers.cudd import Bdd, Manager
from ..strategy.permissive import PermissiveStrategy


def by_cofactors(strategy: PermissiveStrategy, meter: Meter) -> Circuit:
    aig, controls = strategy.aig, strategy.controls
    manager = Manager(meter, strategy.order)
    meter.progress("extract", "building the strategy")
    care, allowed = manager.build(aig, [strategy.care, strategy.allowed])
    moves = care & allowed
    del care, allowed
    manager.reorder()
    functions = []
    for index, control in enumerate(controls):
        meter.progress("extract", f"control {index + 1} of {len(controls)}")
        choices = moves.exists(manager.cube(controls[index + 1 :]))
        may_be_1, may_be_0 = (choices.cofactor(manager.var(control ^ sign)) for sign in (0, 1))
        functions.append(_separate(may_be_1 & ~may_be_0, may_be_0 & ~may_be_1, strategy.reads))
        moves = moves.compose({control: functions[-1]})
    # Only the functions are left, so this reordering shrinks the circuit itself.
    moves = choices = may_be_1 = may_be_0 = manager.true
    manager.reorder()
    return Circuit.cut(aig, manager.export(aig, functions))


def _separate(ones: Bdd, zeros: Bdd, reads: Sequence[int]) -> Bdd:
    """A function that is 1 on `ones` and 0 on `zeros`, without the last of `reads` where possible."""
    manager = ones.manager
    support = {*ones.support(), *zeros.support()}
    for leaf in reversed(reads):
        if leaf in support:
            wider = ones.exists(manager.var(leaf))
            if not wider.meets(zeros):
                ones, zeros = wider, zeros.exists(manager.var(leaf))
    return ones.restrict(ones | zeros)
