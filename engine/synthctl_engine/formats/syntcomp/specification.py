"""SYNTCOMP's safety format: a game in, and a solution and its witness out.

Inputs named controllable_* are the controls. The bad states must stay low, or in a file without any,
the outputs. A solution keeps every literal of the specification, and turns each control into a gate.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ...errors import BadGame
from ...game.game import Game, Latch, Property
from ...logic.aig import FALSE, TRUE, Aig
from ...logic.circuit import Circuit
from .model import AigerFile
from .reader import parse_aiger

CONTROL_PREFIX = "controllable_"


@dataclass(frozen=True)
class Specification:
    file: AigerFile
    game: Game
    file_literal: Mapping[int, int]
    """For each leaf of the game."""

    def solution(self, controller: Circuit) -> AigerFile:
        controls = [self.file_literal[lit] for lit in self.game.controls]
        # A control is its function's last gate where it can be. Any other costs a gate of its own.
        first_gate = 2 * (1 + len(controller.reads))
        named: dict[int, int] = {}
        for control, output in zip(controls, controller.outputs, strict=True):
            if output >= first_gate and not output & 1:
                named.setdefault(output, control)
        solution = replace(self.file, gates=dict(self.file.gates))
        outputs = _append(solution, controller, [self.file_literal[lit] for lit in controller.reads], named)
        for control, output in zip(controls, outputs, strict=True):
            if output != control:
                solution.gates[control] = output, TRUE
        kept = [place for place, lit in enumerate(self.file.inputs) if lit not in solution.gates]
        new_place = {place: new for new, place in enumerate(kept)}
        solution.inputs = [self.file.inputs[place] for place in kept]
        solution.symbols = {
            (kind, new_place[place] if kind == "i" else place): name
            for (kind, place), name in self.file.symbols.items()
            if kind != "i" or place in new_place
        }
        return solution

    def witness(self, invariant: Circuit) -> AigerFile:
        """The invariant, with one input for each latch."""
        pin = {lit: 2 * place for place, lit in enumerate(self.game.state, 1)}
        witness = AigerFile(len(pin), inputs=list(pin.values()))
        witness.outputs = _append(witness, invariant, [pin[lit] for lit in invariant.reads], {})
        witness.symbols = {
            ("i", place): name for (kind, place), name in self.file.symbols.items() if kind == "l"
        }
        return witness


def _append(file: AigerFile, circuit: Circuit, reads: Sequence[int], named: Mapping[int, int]) -> list[int]:
    """Add the circuit's gates under new literals, or those in `named`. Returns its outputs."""
    image = [FALSE, *reads]
    for a, b in circuit.gates:
        if not (gate := named.get(2 * len(image))):
            file.max_variable += 1
            gate = 2 * file.max_variable
        file.gates[gate] = image[a >> 1] ^ (a & 1), image[b >> 1] ^ (b & 1)
        image.append(gate)
    return [image[lit >> 1] ^ (lit & 1) for lit in circuit.outputs]


def read_specification(data: bytes, name: str = "<aiger>") -> Specification:
    """Raises BadGame, with a message that starts with `name`."""
    file = parse_aiger(data, name)
    if not (file.bad or file.outputs):
        raise BadGame(f"{name}: There is no output and no bad state.\nAdd one that is high on an error.")
    aig = Aig()
    image = {lit: aig.leaf() for lit in (*file.inputs, *(latch.lit for latch in file.latches))}
    file_literal = {leaf: lit for lit, leaf in image.items()}
    image[FALSE] = FALSE

    def of(lit: int) -> int:
        return image[lit & ~1] ^ (lit & 1)

    def properties(kind: str, lits: list[int], inverted: bool) -> tuple[Property, ...]:
        labels = (file.symbols.get((kind, place), f"{kind}{place}") for place in range(len(lits)))
        return tuple(Property(label, of(lit) ^ inverted) for label, lit in zip(labels, lits, strict=True))

    for gate in file.gate_order():
        a, b = file.gates[gate]
        image[gate] = aig.and_(of(a), of(b))
    leaves = {"i": file.inputs, "l": [latch.lit for latch in file.latches]}
    names = {of(leaves[kind][place]): text for (kind, place), text in file.symbols.items() if kind in leaves}
    is_control = {leaf: names.get(leaf, "").startswith(CONTROL_PREFIX) for leaf in map(of, file.inputs)}
    game = Game(
        aig,
        inputs=tuple(leaf for leaf in is_control if not is_control[leaf]),
        controls=tuple(leaf for leaf in is_control if is_control[leaf]),
        latches=tuple(
            Latch(of(lit), of(step), None if start > 1 else bool(start)) for lit, step, start in file.latches
        ),
        guarantees=properties("b", file.bad, True) or properties("o", file.outputs, True),
        assumptions=properties("c", file.constraints, False),
        names=names,
    )
    return Specification(file, game, file_literal)
