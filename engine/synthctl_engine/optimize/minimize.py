"""The final ABC run, which shrinks a circuit and keeps its functions. Paper, section IV-A."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable

from ..base.meter import Meter
from ..game.cost import standalone_ands
from ..logic.aig import Aig
from ..logic.circuit import Circuit
from ..solvers import abc

_HASTY = "dc2 -l"
_QUICK = "balance -l; rewrite -l; resub -K 6 -N 2 -l; refactor -l; resub -K 8 -N 2 -l; rewrite -z -l"
_THOROUGH = "; ".join(
    [
        "balance -l; resub -K 6 -l; rewrite -l; resub -K 6 -N 2 -l; refactor -l",
        *(f"resub -K {cut} -l; balance -l; resub -K {cut} -N 2 -l; rewrite -z -l" for cut in (8, 10, 12)),
        "refactor -z -l; resub -K 12 -N 2 -l; rewrite -z -l; balance -l",
    ]
)
_REMAPPED = f"&get; &dch; &if -a -K 2; &mfs; &st; &put; {_THOROUGH}"
_SCRIPTS = (_THOROUGH, _REMAPPED, "&get; &deepsyn -J 20; &put")
_FEWEST_WORTH_A_CALL = 6
"""Gates. A smaller circuit gains too little to pay for starting ABC."""
_MOST_FOR_ALL_SCRIPTS = 5000
"""Gates. On a larger circuit the thorough scripts take longer than the search."""
_WORK_PER_CALL, _WORK_PER_GATE = 50_000, 150
"""ABC shows no counters, so it is charged for starting and for each gate."""


def minimize(circuit: Circuit, scripts: int, meter: Meter) -> Circuit:
    """Run the first few `scripts` in turn, keeping each result that is smaller."""
    for script in _SCRIPTS[:scripts] if circuit.ands <= _MOST_FOR_ALL_SCRIPTS else [_QUICK]:
        if circuit.ands >= _FEWEST_WORTH_A_CALL:
            meter.progress("minimize", f"{circuit.ands} gates")
            circuit = min(circuit, rewritten(circuit, script, meter), key=standalone_ands)
    return circuit


def minimize_in_haste(circuit: Circuit, meter: Meter, meanwhile: Callable[[], object]) -> Circuit:
    """Nearly as small in half the time, which `meanwhile` may put to use."""
    if circuit.ands < _FEWEST_WORTH_A_CALL:
        return circuit
    meter.progress("minimize", f"{circuit.ands} gates")
    meter.spend(_WORK_PER_GATE * circuit.ands // 3)
    script = _HASTY if circuit.ands <= _MOST_FOR_ALL_SCRIPTS else _QUICK
    return min(circuit, abc.transform(circuit, script, meanwhile), key=standalone_ands)


def rewritten(circuit: Circuit, script: str, meter: Meter) -> Circuit:
    meter.spend(_WORK_PER_CALL + _WORK_PER_GATE * circuit.ands)
    return abc.transform(circuit, script)


def with_plain_outputs(circuit: Circuit) -> Circuit:
    """ABC takes an inverted output as free, but a multiplexer can be built either way up."""
    aig = Aig()
    leaves = [aig.leaf() for _ in circuit.reads]
    outputs = circuit.build(aig, dict(zip(circuit.reads, leaves, strict=True)))
    readers = Counter(lit & ~1 for gate in aig.gates(outputs) for lit in aig.operands(gate))
    readers.update(lit & ~1 for lit in outputs)
    for place, lit in enumerate(outputs):
        mux = aig.as_mux(lit ^ 1) if lit & 1 and aig.is_gate(lit) else None
        if mux and all(readers[each & ~1] == 1 for each in (lit, *aig.operands(lit))):
            select, high, low = mux
            outputs[place] = aig.and_(aig.and_(select, high) ^ 1, aig.and_(select ^ 1, low) ^ 1)
    own = Circuit.cut(aig, outputs)
    plain = Circuit(tuple(circuit.reads[lit // 2 - 1] for lit in own.reads), own.gates, own.outputs)
    return min(circuit, plain, key=standalone_ands)
