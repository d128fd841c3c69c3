"""Games from and to py-aiger circuits.

The roles that a plain AIG cannot express travel in its names, as SYNTCOMP's `controllable_` does.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from ..errors import BadGame
from ..game.game import Game, Latch, Property
from ..logic.aig import FALSE, Aig
from ..logic.circuit import Circuit

if TYPE_CHECKING:
    import aiger

CONTROL = "controllable_"
LATE = "synthctl_late_"
ASSUME = "synthctl_assume_"
ANY_START = "synthctl_any_"
RESET = "synthctl_reset"


def from_aiger(
    circuit: aiger.AIG,
    *,
    controls: Iterable[str] = (),
    late: Iterable[str] = (),
    assumptions: Iterable[str] = (),
) -> Game:
    """The game of keeping every output of `circuit` low, `assumptions` aside, which stay high.

    `controls` and `late` name inputs, beyond those that a prefix marks. Signals are in order of name.
    """
    circuit = circuit.aig
    controlled = _chosen(circuit.inputs, controls, CONTROL, "input")
    delayed = _chosen(circuit.inputs, late, LATE, "input")
    assumed = _chosen(circuit.outputs, assumptions, ASSUME, "output")
    if both := sorted(set(controlled) & set(delayed)):
        raise BadGame(f"The input '{both[0]}' is both a control and late.\nChoose one.")
    aig = Aig()
    inputs = {name: aig.leaf() for name in sorted(circuit.inputs)}
    state = {name: aig.leaf() for name in sorted(circuit.latches)}
    reader = _Reader(aig, inputs, state)
    outputs = {name: reader.literal(circuit.node_map[name]) for name in sorted(circuit.outputs)}
    starts = {n: None if n.startswith(ANY_START) else bool(circuit.latch2init[n]) for n in state}
    latches = tuple(Latch(lit, reader.literal(circuit.latch_map[n]), starts[n]) for n, lit in state.items())
    reset = outputs.pop(RESET, None)
    if reset is not None and {inputs[name] for name in controlled} & set(aig.support([reset])):
        raise BadGame(f"The output '{RESET}' depends on a control.\nDrive it from the other inputs.")
    return Game(
        aig=aig,
        inputs=tuple(lit for name, lit in inputs.items() if name not in controlled and name not in delayed),
        controls=tuple(inputs[name] for name in controlled),
        late=tuple(inputs[name] for name in delayed),
        latches=latches,
        guarantees=tuple(Property(name, lit ^ 1) for name, lit in outputs.items() if name not in assumed),
        assumptions=tuple(Property(name, lit) for name, lit in outputs.items() if name in assumed),
        reset=reset,
        names={lit: name for name, lit in [*inputs.items(), *state.items()]},
    )


def to_aiger(game: Game, controller: Circuit | None = None) -> aiger.AIG:
    """The monitor of `game`; or, with a controller, the closed loop, whose controls are outputs."""
    import aiger
    from aiger.aig import Input, LatchIn

    aig, taken = game.aig.copy(), {RESET}
    driven = dict(zip(game.controls, controller.build(aig), strict=True)) if controller else {}

    def named(lits: Iterable[int], prefix: str) -> dict[str, int]:
        return {_unique(game.names.get(lit, f"n{lit // 2}"), prefix, taken): lit for lit in lits}

    inputs = named(game.inputs, "") | named(game.late, LATE)
    controls = named(game.controls, CONTROL)
    state = {n: x for x in game.latches for n in named([x.lit], ANY_START if x.init is None else "")}
    outputs = {_unique(each.name, "", taken): each.holds ^ 1 for each in game.guarantees}
    outputs |= {_unique(each.name, ASSUME, taken): each.holds for each in game.assumptions}
    if game.reset is not None:
        outputs[RESET] = game.reset
    (outputs if controller else inputs).update(controls)

    leaves = {lit: Input(name) for name, lit in inputs.items()}
    leaves |= {latch.lit: LatchIn(name) for name, latch in state.items()}
    roots = aig.substitute([*outputs.values(), *(latch.next for latch in state.values())], driven)
    nodes = _nodes(aig, roots, leaves)
    return aiger.AIG(
        inputs=frozenset(inputs),
        node_map=dict(zip(outputs, nodes, strict=False)),
        latch_map=dict(zip(state, nodes[len(outputs) :], strict=True)),
        latch2init={name: bool(latch.init) for name, latch in state.items()},
    )


def _chosen(names: frozenset[str], listed: Iterable[str], prefix: str, kind: str) -> dict[str, None]:
    """An ordered set."""
    wanted = {listed} if isinstance(listed, str) else set(listed)
    if missing := sorted(wanted - names):
        raise BadGame(f"The circuit has no {kind} named '{missing[0]}'.")
    return dict.fromkeys(sorted(name for name in names if name in wanted or name.startswith(prefix)))


def _unique(name: str, prefix: str, taken: set[str]) -> str:
    """A name not yet taken, marked by `prefix` and by no other."""
    if prefix:
        name = prefix + name.removeprefix(prefix)
    elif name.startswith((CONTROL, LATE, ASSUME, ANY_START)):
        name = f"_{name}"
    unique, copy = name, 1
    while unique in taken:
        copy += 1
        unique = f"{name}_{copy}"
    taken.add(unique)
    return unique


def _nodes(aig: Aig, roots: list[int], leaves: Mapping[int, Any]) -> list[Any]:
    from aiger.aig import AndGate, ConstFalse, Inverter

    node: dict[int, Any] = {FALSE: ConstFalse(), **leaves}

    def signed(lit: int) -> Any:
        if lit not in node:
            node[lit] = Inverter(node[lit ^ 1])
        return node[lit]

    for gate in aig.gates(roots):
        node[gate] = AndGate(*map(signed, aig.operands(gate)))
    return [signed(root) for root in roots]


class _Reader:
    """Copies py-aiger's nodes left to right. Its own walk goes by address, and so differs between runs."""

    def __init__(self, aig: Aig, inputs: Mapping[str, int], state: Mapping[str, int]) -> None:
        from aiger.aig import ConstFalse, Input, LatchIn

        self._aig = aig
        self._known: dict[Any, int] = {ConstFalse(): FALSE}
        self._known |= {Input(name): lit for name, lit in inputs.items()}
        self._known |= {LatchIn(name): lit for name, lit in state.items()}

    def literal(self, root: Any) -> int:
        known, pending = self._known, [root]
        while pending:
            node = pending.pop()
            if node in known:
                continue
            if not node.children:
                raise BadGame(f"The circuit reads '{node.name}', but does not declare it.")
            if missing := [child for child in node.children if child not in known]:
                pending += [node, *missing[::-1]]
            else:
                operands = [known[child] for child in node.children]
                known[node] = self._aig.and_(*operands) if len(operands) == 2 else operands[0] ^ 1
        return known[root]
