"""The independent proof of every verdict.

A fresh solver checks the final circuit, or the environment's counterstrategy, against the original game.
Nothing is shared with the methods but the AIG: the encoding below is its own, and the
solver is of another family than the learners'.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from functools import partial
from itertools import product, takewhile

from pysat import solvers

from ..base.meter import Meter
from ..errors import GaveUp, ProofFailed
from ..game.certificate import Counterstrategy, Register, Round, Solution
from ..game.fair_game import FairGame, Starvation
from ..game.game import Game
from ..game.own_state import adopted
from ..logic.aig import FALSE, TRUE, Aig
from ..logic.circuit import Circuit
from ..solvers import abc

_CONFLICTS_BEFORE_SWEEPING = 4000
"""About what it costs to start ABC."""
_GATES_PER_CONFLICT = 4
"""Sweeping a larger circuit costs more, so plain search gets longer too."""
_MOST_GATES_ON_ONE_CORE = 1000
"""Of an invariant. A smaller one is proved before a fork would pay."""
_CONFLICTS_PER_SLICE, _PROPAGATIONS_PER_WORK = 10_000, 10
"""A hard proof is counted in slices, so that a rival with an easier one can win the race."""


def check_solution(
    game: Game, solution: Solution, patient: bool = True, meter: Meter | None = None, sweeps: bool = True
) -> None:
    """Prove that the invariant holds at the start, excludes the error and is closed under a step.

    Unless `patient`, raise GaveUp where the proof turns out to be hard. `meter` counts a hard proof.
    It `sweeps` only to be quicker, where the controller may share logic with the monitor.
    """
    _check_registers(game, solution.registers)
    game, solution = adopted(game, solution)
    visible = {*game.inputs, *game.state} - game.ghosts
    _check_shape(solution.controller, "controller", len(game.controls), visible)
    _check_shape(solution.invariant, "invariant", 1, game.state)
    aig = game.aig.copy()
    driven = dict(zip(game.controls, solution.controller.build(aig), strict=True))
    if not set(aig.support(driven[control] for control in game.moore)).isdisjoint(game.inputs):
        raise _rejection("a Moore control reads an input")
    safe, assumed, *following = aig.substitute([game.safe, game.assumed, *game.step.values()], driven)
    (now,) = solution.invariant.build(aig)
    stepped = dict(zip(game.state, following, strict=True))
    (then,) = solution.invariant.build(aig, stepped)
    if game.reset is None:
        bad_start = aig.all_([*game.initial_cube, now ^ 1])
    else:
        bad_start = aig.all_([*aig.substitute([game.reset], driven), assumed, then ^ 1])
    claims = {safe: "the controller can break a guarantee"}
    claims |= {part: "the controller can leave the invariant" for part in aig.conjuncts(then) if part != safe}
    with closing(_Prover(aig, patient, meter, sweeps)) as prover:
        if prover.possible([bad_start]):
            raise _rejection("the invariant does not hold at the start")
        prover.assume(aig.and_(now, assumed))
        # A fork is killed if the other half fails, and the ABC of its sweep would outlive it.
        if meter is None or sweeps or solution.invariant.ands <= _MOST_GATES_ON_ONE_CORE:
            _prove(prover, claims)
            return
        # The invariant's largest part takes about half the time.
        largest = max(aig.conjuncts(now), key=lambda part: len(aig.cone([part])), default=TRUE)
        hard = set(aig.conjuncts(*aig.substitute([largest], stepped)))
        lemma = aig.all_(takewhile(lambda claim: claim not in hard, claims))
        meter.both(
            partial(_prove, prover, {claim: claims[claim] for claim in claims if claim not in hard}),
            partial(_prove, prover, {claim: claims[claim] for claim in claims if claim in hard}, lemma),
        )


def _prove(prover: _Prover, claims: Mapping[int, str], lemma: int = TRUE) -> None:
    """Each literal must hold, or else its fault is raised. The caller proves `lemma` without them."""
    prover.assume(lemma)
    for claim, fault in claims.items():
        if prover.possible([claim ^ 1]):
            raise _rejection(fault)


def check_counterstrategy(game: Game, counterstrategy: Counterstrategy) -> None:
    """Prove that each round, whatever the controls, breaks a guarantee or leads to a later round."""
    aig, step = game.aig.copy(), game.step
    advances = FALSE
    with closing(_Prover(aig, patient=True)) as prover:
        for number, each in reversed(list(enumerate(counterstrategy.rounds))):
            played = _played(game, each, aig)
            if number == 0 and game.reset is not None:
                goal = aig.all_([game.assumed, game.reset, advances])
            else:
                goal = aig.and_(game.assumed, aig.or_(game.safe ^ 1, advances))
            if prover.possible([*played, goal ^ 1]):
                raise _rejection(f"the controller can escape from round {number} of the attack")
            advances = aig.or_(advances, *each.states.build(aig, step))
        start = game.initial_cube if game.reset is None else []
        if not counterstrategy.rounds or not prover.possible(
            [*counterstrategy.rounds[0].states.build(aig), *start]
        ):
            raise _rejection("the attack does not begin in an initial state")


def check_starvation(fair: FairGame, phases: Starvation) -> None:
    """Prove that the environment breaks a guarantee, or else stays fair and in the end starves a goal."""
    game = fair.game
    aig, step, escapes, states = game.aig.copy(), game.step, game.safe ^ 1, FALSE
    with closing(_Prover(aig, patient=True)) as prover:
        for phase in phases:
            _check_shape(phase.states, "attack", 1, game.state)
            (states,), (returns,) = phase.states.build(aig), phase.states.build(aig, step)
            for met, rounds in zip(fair.all_fairness, phase.pursuits, strict=True):
                covered, advances = FALSE, aig.and_(met, returns)
                for each in rounds:
                    played = _played(game, each, aig)
                    starves = aig.and_(fair.all_goals[phase.goal] ^ 1, advances)
                    if prover.possible([*played, aig.and_(game.assumed, aig.or_(escapes, starves)) ^ 1]):
                        raise _rejection("the controller can escape from a round of the attack")
                    covered = aig.or_(covered, *each.states.build(aig))
                    advances = aig.or_(advances, *each.states.build(aig, step))
                if prover.possible([states, covered ^ 1]):
                    raise _rejection("the attack has a state with no move")
            escapes = aig.or_(escapes, returns)
        if game.reset is not None or not prover.possible([states, *game.initial_cube]):
            raise _rejection("the attack does not begin in an initial state")


def _played(game: Game, each: Round, aig: Aig) -> list[int]:
    """Literals that hold when play is in the round's states and the environment makes its moves."""
    _check_shape(each.states, "attack", 1, game.state)
    _check_shape(each.inputs, "attack", len(game.inputs), game.state)
    _check_shape(each.late, "attack", len(game.late), [*game.state, *game.inputs, *game.controls])
    moves = zip((*game.inputs, *game.late), each.inputs.build(aig) + each.late.build(aig), strict=True)
    return [*each.states.build(aig), *(aig.xor(leaf, move) ^ 1 for leaf, move in moves)]


def _check_registers(game: Game, registers: Sequence[Register]) -> None:
    leaves = {*game.inputs, *game.controls, *game.late, *game.state}
    bits = [bit for each in registers for bit in each.bits]
    if len({*leaves, *bits}) < len(leaves) + len(bits) or (bits and game.reset is None):
        raise _rejection("the controller's flip-flops clash with the monitor's, or have no reset")
    for each in registers:
        _check_shape(each.following, "controller", len(each.bits), {*leaves, *bits} - game.ghosts)


def _check_shape(circuit: Circuit, what: str, outputs: int, readable: Iterable[int]) -> None:
    if len(circuit.outputs) != outputs or not set(circuit.reads) <= set(readable):
        raise _rejection(f"the {what} reads a signal that it may not, or has the wrong outputs")


def _rejection(fault: str) -> ProofFailed:
    return ProofFailed(
        f"The result failed its proof, and is withheld: {fault}.\n"
        "This is a fault in synthctl. Please report it with the monitor; another -method may avoid it."
    )


class _Prover:
    """Tseitin's encoding, with each gate as the conjunction of two clauses.

    An operand is a clause of one literal or, if it is an OR that nothing else reads, of two.
    """

    def __init__(self, aig: Aig, patient: bool, meter: Meter | None = None, sweeps: bool = True) -> None:
        self._aig, self._patient, self._meter = aig, patient, meter or Meter()
        self._solver = solvers.Cadical195(bootstrap_with=[[-1]])
        self._variables = {0: 1}
        self._defined: set[int] = set()
        """The gates whose clauses the solver has."""
        self._assumed = TRUE
        self._sweeps = sweeps
        """Until that has once been in vain."""

    def close(self) -> None:
        self._solver.delete()

    def assume(self, lit: int) -> None:
        self._assumed = self._aig.and_(self._assumed, lit)
        self._solver.add_clause([self._encoded(lit)])

    def possible(self, lits: Sequence[int]) -> bool:
        """Whether some values of the leaves make all of `lits` true."""
        if FALSE in lits:
            return False
        assumptions = [self._encoded(lit) for lit in lits]
        self._solver.conf_budget(_CONFLICTS_BEFORE_SWEEPING + len(self._variables) // _GATES_PER_CONFLICT)
        answer = self._solver.solve_limited(assumptions)
        if answer is None and self._sweeps:
            answer = _possible_by_sweeping(Circuit.cut(self._aig, [self._aig.all_([self._assumed, *lits])]))
            self._sweeps = answer is not None
        while answer is None and self._patient:
            before = self._solver.accum_stats()["propagations"]
            self._solver.conf_budget(_CONFLICTS_PER_SLICE)
            answer = self._solver.solve_limited(assumptions)
            self._meter.spend((self._solver.accum_stats()["propagations"] - before) // _PROPAGATIONS_PER_WORK)
        if answer is None:
            raise GaveUp("the proof is too hard")
        return bool(answer)

    def _encoded(self, root: int) -> int:
        """The solver's literal for `root`."""
        aig, signed, add = self._aig, self._signed, self._solver.add_clause
        readers, pending = self._readers(root), [root]
        while pending:
            gate = pending.pop() & ~1
            if gate in self._defined or not aig.is_gate(gate):
                continue
            self._defined.add(gate)
            first, second = (
                [each ^ 1 for each in aig.operands(operand)]
                if operand & 1 and readers.get(operand ^ 1) == 1
                else [operand]
                for operand in aig.operands(gate)
            )
            pending += first + second
            out, left, right = signed(gate), [*map(signed, first)], [*map(signed, second)]
            add([-out, *left])
            add([-out, *right])
            for a, b in product(left, right):
                if a != -b:
                    add([out, -a, -b])
                else:
                    # The resolvent of the two above: a multiplexer of equal values needs no select.
                    add([-out, *(x for x in left if x != a), *(x for x in right if x != b)])
        return signed(root)

    def _readers(self, root: int) -> dict[int, int]:
        """How often `root` reads each gate that has no clauses yet."""
        readers: dict[int, int] = {}
        pending = [root]
        while pending:
            gate = pending.pop() & ~1
            if gate in readers:
                readers[gate] += 1
            elif gate not in self._defined and self._aig.is_gate(gate):
                readers[gate] = 1
                pending += self._aig.operands(gate)
        return readers

    def _signed(self, lit: int) -> int:
        variable = self._variables.setdefault(lit >> 1, len(self._variables) + 1)
        return -variable if lit & 1 else variable


def _possible_by_sweeping(circuit: Circuit) -> bool | None:
    """Two copies of a datapath defeat plain search, but not the merging of their equal gates."""
    merged = abc.transform(circuit, "&get; &fraig -x -C 1000; &put")
    return False if merged.outputs == (FALSE,) else None
