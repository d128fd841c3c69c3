"""The proof accepts exactly the certificates that are right, as judged by trying every move."""

import random
from collections import Counter
from contextlib import closing
from dataclasses import replace
from itertools import product

import pytest

from engine.closed_loop import reachable_moves
from engine.random_games import ExplicitGame, is_realizable, random_game
from engine.solved import solved
from synthctl_engine.base.meter import Meter
from synthctl_engine.check.verify import _Prover, check_counterstrategy, check_solution
from synthctl_engine.errors import GaveUp, ProofFailed
from synthctl_engine.game.certificate import Counterstrategy, Round, Solution
from synthctl_engine.game.game import Game, Latch, Property
from synthctl_engine.logic.aig import FALSE, TRUE, Aig
from synthctl_engine.logic.circuit import Circuit

NOTHING, NEVER, ALWAYS = Circuit((), (), ()), Circuit((), (), (FALSE,)), Circuit((), (), (TRUE,))


def wire(lit):
    return Circuit((lit & ~1,), (), (2 ^ (lit & 1),))


def passes(game, certificate, **how):
    try:
        (check_counterstrategy if isinstance(certificate, Counterstrategy) else check_solution)(
            game, certificate, **how
        )
    except ProofFailed:
        return False
    return True


def output(circuit, game, *move):
    leaves = (*game.state, *game.inputs, *game.controls)
    return tuple(circuit.evaluate(dict(zip(leaves, sum(move, ()), strict=False))))


def states_of(circuit, table):
    return {state for state in table.states if output(circuit, table.game, state) == (1,)}


def fault_of_solution(table, solution):
    game, inside = table.game, states_of(solution.invariant, table)

    def keeps(state, in_reset=False):
        return all(
            table.keeps(inside, state, inputs, output(solution.controller, game, state, inputs), in_reset)
            for inputs in table.inputs
        )

    if game.reset is None and not inside.issuperset(table.initial_states()):
        return "start"
    if game.reset is not None and not all(keeps(state, in_reset=True) for state in table.states):
        return "reset"
    return None if all(map(keeps, inside)) else "step"


def fault_of_attack(table, counterstrategy):
    game, later = table.game, set()
    for number, each in reversed(list(enumerate(counterstrategy.rounds))):
        here = states_of(each.states, table)
        for state, controls in product(here, table.controls):
            inputs = output(each.inputs, game, state)
            move = (state, inputs, controls, output(each.late, game, state, inputs, controls))
            advances = table.successor(*move) in later
            if not table.value(game.assumed, *move):
                return "assumption"
            if number == 0 and game.reset is not None:
                if not (advances and table.value(game.reset, *move)):
                    return "reset"
            elif not advances and table.value(game.safe, *move):
                return "escape"
        later |= here
    start = table.initial_states() if game.reset is None else table.states
    return (
        None
        if counterstrategy.rounds and states_of(counterstrategy.rounds[0].states, table) & set(start)
        else "start"
    )


def damaged(circuit, readable, game, rng):
    """With one output flipped on a random cube: anything from a single point to all of them."""
    if not circuit.outputs:
        return circuit
    aig = game.aig.copy()
    outputs = circuit.build(aig)
    cube = [lit ^ rng.getrandbits(1) for lit in rng.sample(readable, rng.randint(0, len(readable)))]
    place = rng.randrange(len(outputs))
    outputs[place] = aig.xor(outputs[place], aig.all_(cube))
    return Circuit.cut(aig, outputs)


def damaged_attack(counterstrategy, game, rng):
    rounds = list(counterstrategy.rounds)
    place, part = rng.randrange(len(rounds)), rng.choice(["states", "inputs", "late", "order"])
    if part == "order":
        taken = rounds.pop(place)
        if rng.getrandbits(1):
            rounds.insert(rng.randint(0, len(rounds)), taken)
    else:
        readable = (*game.state, *game.inputs, *game.controls) if part == "late" else game.state
        rounds[place] = replace(
            rounds[place], **{part: damaged(getattr(rounds[place], part), readable, game, rng)}
        )
    return Counterstrategy(tuple(rounds))


@pytest.fixture(scope="module")
def certificates():
    found = {Solution: [], Counterstrategy: []}
    for seed in range(240):
        game = random_game(20_000 + seed)
        answer = solved(game, region="sat" if seed % 2 else "bdd")
        certificate = answer if isinstance(answer, Counterstrategy) else answer[0]
        found[type(certificate)].append((ExplicitGame(game), certificate))
    return found


@pytest.mark.parametrize("in_halves", [False, True])
@pytest.mark.parametrize("part", ["controller", "invariant"])
def test_a_damaged_solution_passes_only_if_it_is_still_right(certificates, part, in_halves, monkeypatch):
    monkeypatch.setattr("synthctl_engine.check.verify._MOST_GATES_ON_ONE_CORE", -1)
    how = {"meter": Meter(), "sweeps": False} if in_halves else {}
    rng, faults = random.Random(0), Counter()
    for table, solution in certificates[Solution] * 4:
        game = table.game
        readable = (*game.state, *game.inputs) if part == "controller" else game.state
        mutant = replace(solution, **{part: damaged(getattr(solution, part), readable, game, rng)})
        fault = fault_of_solution(table, mutant)
        assert passes(game, mutant, **how) == (fault is None), fault
        if fault is None and part == "controller":
            reachable_moves(table, mutant.controller)
        faults[fault] += 1
    expected = [None, "step"] if part == "controller" else [None, "step", "start", "reset"]
    assert all(faults[each] >= 5 for each in expected), faults


def test_a_damaged_attack_passes_only_if_it_is_still_right(certificates):
    rng, faults = random.Random(0), Counter()
    for table, counterstrategy in certificates[Counterstrategy] * 8:
        mutant = damaged_attack(counterstrategy, table.game, rng)
        fault = fault_of_attack(table, mutant)
        assert passes(table.game, mutant) == (fault is None), fault
        faults[fault] += 1
    assert all(faults[each] >= 5 for each in (None, "assumption", "reset", "escape", "start")), faults


@pytest.mark.parametrize("kind", [Solution, Counterstrategy])
def test_no_certificate_passes_for_a_changed_game_with_the_other_verdict(certificates, kind):
    turned = 0
    for table, certificate in certificates[kind]:
        game = table.game
        for changed in (
            replace(game, guarantees=game.guarantees[1:]),
            replace(game, assumptions=(), reset=None),
            replace(game, latches=tuple(replace(each, init=not each.init) for each in game.latches)),
            replace(game, latches=tuple(replace(each, next=each.next ^ 1) for each in game.latches)),
        ):
            if is_realizable(changed) != (kind is Solution):
                assert not passes(changed, certificate)
                turned += 1
    assert turned > 20


def matching_game():
    """The control must equal the input."""
    aig = Aig()
    given, control = aig.leaf(), aig.leaf()
    return Game(aig, (given,), (control,), (), (Property("match", aig.xor(given, control) ^ 1),))


def test_a_controller_may_read_an_input_but_not_a_late_bit():
    game = matching_game()
    copy = Solution(wire(game.inputs[0]), ALWAYS)
    check_solution(game, copy)
    with pytest.raises(ProofFailed, match="the controller reads a signal that it may not"):
        check_solution(replace(game, inputs=(), late=game.inputs), copy)


def test_a_late_bit_may_answer_a_control_but_an_input_may_not():
    game = matching_game()
    contrary = wire(game.controls[0] ^ 1)
    check_counterstrategy(
        replace(game, inputs=(), late=game.inputs), Counterstrategy((Round(ALWAYS, NOTHING, contrary),))
    )
    with pytest.raises(ProofFailed, match="the attack reads a signal that it may not"):
        check_counterstrategy(game, Counterstrategy((Round(ALWAYS, contrary, NOTHING),)))


def test_a_solution_of_the_wrong_shape_is_rejected():
    game = matching_game()
    (given,), (control,) = game.inputs, game.controls
    for controller, invariant in [
        (wire(control), ALWAYS),
        (wire(game.safe), ALWAYS),
        (NOTHING, ALWAYS),
        (Circuit((given,), (), (2, 2)), ALWAYS),
        (wire(given), wire(given)),
        (wire(given), NOTHING),
    ]:
        with pytest.raises(ProofFailed, match="reads a signal that it may not, or has the wrong outputs"):
            check_solution(game, Solution(controller, invariant))


def test_an_attack_that_only_stalls_is_rejected():
    aig = Aig()
    control, phase = aig.leaf(), aig.leaf()
    game = Game(aig, (), (control,), (Latch(phase, phase ^ 1),), (Property("high", control),))
    even, odd = (Round(wire(lit), NOTHING, NOTHING) for lit in (phase ^ 1, phase))
    for rounds in [(), (Round(NEVER, NOTHING, NOTHING),), (Round(ALWAYS, NOTHING, NOTHING),), (even, odd)]:
        assert not passes(game, Counterstrategy(rounds))


def multiply(aig, a, b, xor):
    total = [FALSE] * (len(a) + len(b))
    for shift, factor in enumerate(b):
        carry = FALSE
        for place, bit in enumerate(a, shift):
            term = aig.and_(bit, factor)
            half = xor(total[place], term)
            carries = aig.or_(aig.and_(total[place], term), aig.and_(half, carry))
            total[place], carry = xor(half, carry), carries
        total[shift + len(a)] = carry
    return total


def test_a_proof_too_hard_for_plain_search_is_finished_or_given_up_but_never_assumed():
    aig = Aig()
    a, b = ([aig.leaf() for _ in range(9)] for _ in range(2))
    control = aig.leaf()
    middle = multiply(aig, a, b, aig.xor)[9]
    game = Game(aig, (*a, *b), (control,), (), (Property("product", aig.xor(control, middle) ^ 1),))

    def driven_by(lit):
        return Solution(Circuit.cut(aig, [lit]), ALWAYS)

    alike = multiply(aig, a, b, lambda x, y: aig.and_(aig.or_(x, y), aig.and_(x, y) ^ 1))[9]
    check_solution(game, driven_by(alike), patient=False)
    assert not passes(game, driven_by(aig.xor(alike, aig.all_([*a, *b]))))
    with pytest.raises(GaveUp):
        check_solution(game, driven_by(multiply(aig, b, a, aig.xor)[9]), patient=False)


def test_a_hard_proof_is_counted_and_ends_with_its_budget():
    aig, meter = Aig(), Meter()
    a, b = ([aig.leaf() for _ in range(9)] for _ in range(2))
    control = aig.leaf()
    product = Property("product", aig.xor(control, multiply(aig, a, b, aig.xor)[9]) ^ 1)
    swapped = Solution(Circuit.cut(aig, [multiply(aig, b, a, aig.xor)[9]]), ALWAYS)
    with pytest.raises(GaveUp, match="budget"), meter.budget(1):
        check_solution(Game(aig, (*a, *b), (control,), (), (product,)), swapped, meter=meter)


def test_the_provers_clauses_agree_with_simulation_however_gates_are_shared():
    rng, answers = random.Random(0), Counter()
    for _ in range(150):
        aig = Aig()
        lits = [aig.leaf() for _ in range(5)]
        columns = {leaf: sum((k >> place & 1) << k for k in range(32)) for place, leaf in enumerate(lits)}
        for _ in range(14):
            a, b, c = (rng.choice(lits[-rng.choice([4, 99]) :]) ^ rng.getrandbits(1) for _ in range(3))
            lits.append(
                rng.choice([aig.and_(a, b), aig.xor(a, b), aig.mux(a, b, c), aig.or_(a, aig.and_(b, c))])
            )
        values, points = aig.simulate(columns, 32), 2**32 - 1
        with closing(_Prover(aig, patient=True)) as prover:
            for turn in range(12):
                a, b = (rng.randrange(2, len(values)) for _ in range(2))
                expected = bool(points & values[a] & values[b])
                assert prover.possible([a, b]) == expected
                answers[expected] += 1
                if turn == 6:
                    prover.assume(a)
                    points &= values[a]
    assert min(answers[True], answers[False]) > 300
