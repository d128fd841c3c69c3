"""SI: each control is a Craig interpolant (SyInt).

Treat the other controls as inputs for the moment. A control must then be 1 where only 1 is allowed,
and 0 where only 0 is. The two sets are disjoint, and the resolution proof of that yields a circuit
between them. Substituting it for the control quantifies that control away, with no QBF solver.

A control reads the later ones, and also each earlier one that does not depend on it. That closes no
loop, and lets it reuse logic that exists already.
"""

from __future__ import annotations

from dataclasses import replace

from .. import abc
from ..aig import FALSE, TRUE, Aig
from ..circuit import Circuit
from ..cnf import Solver
from ..meter import Meter
from ..relation import Relation
from .network import Network

_SIMPLIFY = "strash; refactor -zl; rewrite -zl; " * 3 + "dfraig; rewrite -zl; dfraig; strash"
_WORK_PER_CALL = 50_000
_WORK_PER_GATE = 100


def extract(relation: Relation, meter: Meter) -> Circuit:
    aig, controls = relation.aig, relation.controls
    network = Network(aig, controls)
    for index, control in enumerate(controls):
        meter.progress("extract", f"control {index + 1} of {len(controls)}")
        dependents = network.dependents(control)
        # A control that stays a variable is shared by both sets, so the interpolant may read it.
        substituted, ties = Network(aig, controls), []
        for other, function in network.functions.items():
            if other in dependents:
                substituted.define(other, function)
            else:
                ties.append(aig.xor(other, function) ^ 1)
        (high,), (low,) = (
            substituted.resolve([relation.allowed], {control: value}) for value in (TRUE, FALSE)
        )
        care = aig.all_([relation.care, *ties])
        ones, zeros = aig.all_([care, high, low ^ 1]), aig.all_([care, low, high ^ 1])
        network.define(control, interpolate(aig, ones, zeros, meter))
    return network.circuit()


def interpolate(aig: Aig, ones: int, zeros: int, meter: Meter) -> int:
    """A simplified interpolant of two disjoint sets, by ABC's `inter` in McMillan's scheme."""
    solver = Solver(aig, meter)
    # ABC wants a proof to work on, and an empty set leaves nothing to prove.
    if not solver.solve([ones]):
        return FALSE
    if not solver.solve([zeros]):
        return TRUE
    if not aig.is_gate(ones):
        return ones
    both = Circuit.cut(aig, [ones, zeros])
    files = {
        name: abc.encode(replace(both, outputs=(output,)))
        for name, output in zip(("ones.aig", "zeros.aig"), both.outputs, strict=True)
    }
    _, (data,) = abc.run_abc(f"inter ones.aig zeros.aig; {_SIMPLIFY}; write o.aig", files, ["o.aig"])
    interpolant = abc.decode(data, both.reads)
    meter.spend(_WORK_PER_CALL + _WORK_PER_GATE * (both.ands + interpolant.ands))
    return interpolant.build(aig)[0]
