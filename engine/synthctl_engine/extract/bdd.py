"""BDD: the cofactor method.

With the later controls quantified away, the relation's two cofactors by a control show where it must
be 1 and where it must be 0. A variable is dropped whenever those sets stay apart without it, and
Coudert and Madre's restrict then spends the remaining freedom on a small BDD. The function is
substituted for the control, and in the end every BDD node becomes a multiplexer.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..circuit import Circuit
from ..cudd import Bdd, Manager
from ..meter import Meter
from ..relation import Relation


def extract(relation: Relation, meter: Meter) -> Circuit:
    aig, controls = relation.aig, relation.controls
    manager = Manager(meter, relation.order)
    meter.progress("extract", "building the strategy")
    care, allowed = manager.build(aig, [relation.care, relation.allowed])
    strategy = care & allowed
    del care, allowed
    manager.reorder()
    functions = []
    for index, control in enumerate(controls):
        meter.progress("extract", f"control {index + 1} of {len(controls)}")
        choices = strategy.exists(manager.cube(controls[index + 1 :]))
        may_be_1, may_be_0 = (choices.cofactor(manager.var(control ^ sign)) for sign in (0, 1))
        functions.append(_separate(may_be_1 & ~may_be_0, may_be_0 & ~may_be_1, relation.reads))
        strategy = strategy.compose({control: functions[-1]})
    # Only the functions are left, so this reordering shrinks the circuit itself.
    strategy = choices = may_be_1 = may_be_0 = manager.true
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
