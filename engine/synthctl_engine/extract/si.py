"""SI: SyInt, in which each control is a Craig interpolant. Paper, section III-C.

    for each control v, with the later ones taken as inputs:
        M1 := S[v = 1] and not S[v = 0]        where v must be 1
        M0 := S[v = 0] and not S[v = 1]        where v must be 0
        f := interpolant(M1, M0)
        S := S with f for v

Substituting f quantifies the control away, with no QBF solver. By the dependency optimization, a control
also reads each earlier one that does not depend on it, which closes no loop and reuses logic.

Ours differs: the interpolants are ABC's, not MathSAT's, and next-state bits are substituted, not copied.
"""

from __future__ import annotations

from dataclasses import replace

from ..base.meter import Meter
from ..logic.aig import FALSE, TRUE, Aig
from ..logic.circuit import Circuit
from ..logic.network import Network
from ..solvers import abc
from ..solvers.sat import Solver
from ..strategy.permissive import PermissiveStrategy

_SIMPLIFY = "strash; refactor -zl; rewrite -zl; " * 3 + "dfraig; rewrite -zl; dfraig; strash"
_WORK_PER_CALL = 50_000
"""ABC shows no counters, so starting it is charged 50 ms."""
_WORK_PER_GATE = 100
"""Charged for each gate that goes into ABC or comes out."""


def sy_int(strategy: PermissiveStrategy, meter: Meter) -> Circuit:
    aig, controls = strategy.aig, strategy.controls
    network = Network(aig, controls)
    for index, control in enumerate(controls):
        meter.progress("extract", f"control {index + 1} of {len(controls)}")
        dependents = network.dependents(control)
        # A control that stays a variable is shared by both sets, so the interpolant may read it.
        substituted, definitions = Network(aig, controls), []
        for other, function in network.functions.items():
            if other in dependents:
                substituted.define(other, function)
            else:
                definitions.append(aig.xor(other, function) ^ 1)
        (high,), (low,) = (
            substituted.resolve([strategy.allowed], {control: value}) for value in (TRUE, FALSE)
        )
        care = aig.all_([strategy.care, *definitions])
        m1, m0 = aig.all_([care, high, low ^ 1]), aig.all_([care, low, high ^ 1])
        network.define(control, interpolate(aig, m1, m0, meter))
    return network.circuit()


def interpolate(aig: Aig, m1: int, m0: int, meter: Meter) -> int:
    """A simplified interpolant of two disjoint sets, by ABC's `inter` in McMillan's scheme."""
    solver = Solver(aig, meter)
    # ABC wants a proof to work on, and an empty set leaves nothing to prove.
    if not solver.solve([m1]):
        return FALSE
    if not solver.solve([m0]):
        return TRUE
    if not aig.is_gate(m1):
        return m1
    both = Circuit.cut(aig, [m1, m0])
    files = {
        name: abc.encode(replace(both, outputs=(output,)))
        for name, output in zip(("ones.aig", "zeros.aig"), both.outputs, strict=True)
    }
    _, (data,) = abc.run_abc(f"inter ones.aig zeros.aig; {_SIMPLIFY}; write o.aig", files, ["o.aig"])
    interpolant = abc.decode(data, both.reads)
    meter.spend(_WORK_PER_CALL + _WORK_PER_GATE * (both.ands + interpolant.ands))
    return interpolant.build(aig)[0]
