"""The independent proof of every verdict.

A fresh solver checks the final circuit, or the environment's attack, against the original game.
Nothing is shared with the methods but the AIG: the encoding below is the plainest possible, and the
solver is of another family than the learners'.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from pysat import solvers

from . import abc
from .aig import FALSE, TRUE, Aig
from .certificate import Attack, Solution
from .circuit import Circuit
from .errors import GaveUp, ProofFailed
from .game import Game

_CONFLICTS_BEFORE_SWEEPING = 4000


def check_solution(game: Game, solution: Solution, patient: bool = True) -> None:
    """Prove that the invariant holds at the start, excludes the error and is closed under a step.

    Unless `patient`, raise GaveUp where the proof turns out to be hard.
    """
    _check_shape(solution.controller, "controller", len(game.controls), [*game.inputs, *game.state])
    _check_shape(solution.invariant, "invariant", 1, game.state)
    aig = game.aig.copy()
    driven = dict(zip(game.controls, solution.controller.build(aig), strict=True))
    safe, assumed, *following = aig.substitute([game.safe, game.assumed, *game.step.values()], driven)
    (now,) = solution.invariant.build(aig)
    (then,) = solution.invariant.build(aig, dict(zip(game.state, following, strict=True)))
    if game.reset is None:
        bad_start = aig.all_([*game.initial_cube, now ^ 1])
    else:
        bad_start = aig.all_([*aig.substitute([game.reset], driven), assumed, then ^ 1])
    faults = {
        "the invariant does not hold at the start": bad_start,
        "the controller can break a guarantee": aig.all_([now, assumed, safe ^ 1]),
        "the controller can leave the invariant": aig.all_([now, assumed, then ^ 1]),
    }
    for fault, happens in faults.items():
        if _possible(aig, happens, patient):
            raise _rejection(fault)


def check_attack(game: Game, attack: Attack) -> None:
    """Prove that each round, whatever the controls, breaks a guarantee or leads to a later round."""
    aig = game.aig.copy()
    later = FALSE
    for number, each in reversed(list(enumerate(attack.rounds))):
        _check_shape(each.states, "attack", 1, game.state)
        _check_shape(each.inputs, "attack", len(game.inputs), game.state)
        _check_shape(each.late, "attack", len(game.late), [*game.state, *game.inputs, *game.controls])
        (here,) = each.states.build(aig)
        moves = dict(zip(game.inputs, each.inputs.build(aig), strict=True))
        moves.update(zip(game.late, each.late.build(aig, moves), strict=True))
        (advances,) = aig.substitute([later], game.step)
        if number == 0 and game.reset is not None:
            goal = aig.all_([game.assumed, game.reset, advances])
        else:
            goal = aig.and_(game.assumed, aig.or_(game.safe ^ 1, advances))
        if _possible(aig, aig.and_(here, aig.substitute([goal], moves)[0] ^ 1)):
            raise _rejection(f"the controller can escape from round {number} of the attack")
        later = aig.or_(later, here)
    start = game.initial_cube if game.reset is None else []
    if not attack.rounds or not _possible(aig, aig.all_([*attack.rounds[0].states.build(aig), *start])):
        raise _rejection("the attack does not begin in an initial state")


def _check_shape(circuit: Circuit, what: str, outputs: int, readable: Iterable[int]) -> None:
    if len(circuit.outputs) != outputs or not set(circuit.reads) <= set(readable):
        raise _rejection(f"the {what} reads a signal that it may not, or has the wrong outputs")


def _rejection(fault: str) -> ProofFailed:
    return ProofFailed(
        f"The result failed its proof, and is withheld: {fault}.\n"
        "This is a fault in synthctl. Please report it with the monitor; another -method may avoid it."
    )


def _possible(aig: Aig, root: int, patient: bool = True) -> bool:
    """Whether some values of the leaves make `root` true."""
    if root in (FALSE, TRUE):
        return root == TRUE
    circuit = Circuit.cut(aig, [root])
    with solvers.Cadical195(bootstrap_with=_clauses(circuit)) as solver:
        solver.conf_budget(_CONFLICTS_BEFORE_SWEEPING)
        answer = solver.solve_limited()
        if answer is None:
            answer = _possible_by_sweeping(circuit)
        if answer is None and patient:
            answer = solver.solve()
    if answer is None:
        raise GaveUp("the proof is too hard")
    return bool(answer)


def _possible_by_sweeping(circuit: Circuit) -> bool | None:
    """Two copies of a datapath defeat plain search, but not the merging of their equal gates."""
    said, _ = abc.run_abc("read i.aig; iprove -N 2", {"i.aig": abc.encode(circuit)})
    verdict = re.search(r"^(UN)?SATISFIABLE", said, re.MULTILINE)
    return None if verdict is None else verdict[1] is None


def _clauses(circuit: Circuit) -> list[Sequence[int]]:
    def signed(lit: int) -> int:
        return -(lit // 2 + 1) if lit & 1 else lit // 2 + 1

    clauses: list[Sequence[int]] = [[signed(TRUE)], [signed(circuit.outputs[0])]]
    for node, (a, b) in enumerate(circuit.gates, len(circuit.reads) + 1):
        out, x, y = signed(2 * node), signed(a), signed(b)
        clauses += ([-out, x], [-out, y], [out, -x, -y])
    return clauses
