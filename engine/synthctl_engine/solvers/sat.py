"""An incremental SAT solver that speaks in the literals of an AIG.

Logic is encoded when it is first mentioned. Chains of ANDs and multiplexers become one variable
each, which roughly halves what the solver has to propagate.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from pysat import solvers

from ..base.meter import Meter
from ..logic.aig import FALSE, Aig, Clause

_PROPAGATIONS_PER_WORK = 7
"""With the next, weighs the solver's counters so that a unit takes about a microsecond."""
_WORK_PER_CONFLICT = 15
"""A conflict's analysis, beyond its propagations."""
_CONFLICTS_PER_SLICE = 2000
"""Between looks at the budget: a fraction of a second, and too rare to slow the solver."""


class Solver:
    """Every literal taken or returned is a literal of `aig`, which may keep growing."""

    def __init__(self, aig: Aig, meter: Meter, easy_calls: bool = False) -> None:
        """MiniSat is the quicker at very many `easy_calls`, and Glucose at hard ones."""
        self.aig, self.meter = aig, meter
        self._sat = solvers.Minisat22() if easy_calls else solvers.Glucose4()
        self._number = {FALSE: 1, FALSE ^ 1: -1}
        self._literal = {1: FALSE, -1: FALSE ^ 1}
        self._sat.add_clause([-1])
        self._work = 0
        self._model: list[int] | None = None

    def encode(self, roots: Iterable[int]) -> None:
        """Give each of `roots` a variable, so that its value can be read from a model."""
        aig, number = self.aig, self._number
        wanted = [root & ~1 for root in roots if root not in number]
        readers = Counter(wanted * 2)
        pending = list(dict.fromkeys(wanted))
        while pending:
            lit = pending.pop()
            if aig.is_gate(lit):
                for operand in aig.operands(lit):
                    if operand not in number:
                        if operand & ~1 not in readers:
                            pending.append(operand & ~1)
                        readers[operand & ~1] += 1
        self.meter.spend(6 * len(readers))
        pending = [lit for lit in wanted if self._declare(lit)]
        while pending:
            lit = pending.pop()
            if aig.is_gate(lit):
                pending += self._define(lit, readers)

    def _declare(self, lit: int) -> bool:
        if lit in self._number:
            return False
        variable = len(self._number) // 2 + 1
        self._number[lit], self._number[lit ^ 1] = variable, -variable
        self._literal[variable], self._literal[-variable] = lit, lit ^ 1
        return True

    def _define(self, gate: int, readers: Counter[int]) -> list[int]:
        """Add the clauses of one gate, and return the operands that are new."""
        aig, number, add = self.aig, self._number, self._sat.add_clause
        mux = aig.as_mux(gate)
        if mux and any(lit in number or readers[lit & ~1] > 1 for lit in aig.operands(gate)):
            mux = None
        operands = list(mux) if mux else self._private_conjuncts(gate, readers)
        new = [lit & ~1 for lit in operands if self._declare(lit & ~1)]
        out, ins = number[gate], [number[lit] for lit in operands]
        if mux:
            select, high, low = ins
            clauses = [[-select, -high, out], [-select, high, -out], [select, -low, out], [select, low, -out]]
            if high != -low:
                clauses += [[-high, -low, out], [high, low, -out]]
        else:
            clauses = [[out, *(-lit for lit in ins)], *([-out, lit] for lit in ins)]
        for clause in clauses:
            add(clause)
        return new

    def _private_conjuncts(self, gate: int, readers: Counter[int]) -> list[int]:
        found, pending = [], list(self.aig.operands(gate))
        while pending:
            lit = pending.pop()
            private = not lit & 1 and readers[lit] == 1 and lit not in self._number
            if private and self.aig.is_gate(lit) and not self.aig.as_mux(lit):
                pending += self.aig.operands(lit)
            else:
                found.append(lit)
        return found

    def _numbers(self, lits: Sequence[int]) -> list[int]:
        number = self._number
        try:
            return [number[lit] for lit in lits]
        except KeyError:
            self.encode(lits)
            return [number[lit] for lit in lits]

    def add(self, clause: Clause) -> None:
        self._sat.add_clause(self._numbers(clause))

    def add_all(self, clauses: Sequence[Clause]) -> None:
        self.encode(each for clause in clauses for each in clause)
        for clause in clauses:
            self.add(clause)

    def require(self, lit: int, when: int | None = None) -> None:
        """Assert a literal, if `when` is true, as clauses that need no variable for its top gates."""
        guard = [] if when is None else [when ^ 1]
        conjuncts = self.aig.conjuncts
        self.add_all([[*guard, *(each ^ 1 for each in conjuncts(part ^ 1))] for part in conjuncts(lit)])

    def prefer(self, lits: Sequence[int]) -> None:
        """Try these values first."""
        self._sat.set_phases(self._numbers(lits))

    def solve(self, assumptions: Sequence[int] = ()) -> bool:
        numbers = self._numbers(assumptions)
        self._model = None
        while True:
            # Slices let the meter follow, and end, a hard call.
            self._sat.conf_budget(_CONFLICTS_PER_SLICE)
            answer = self._sat.solve_limited(numbers, expect_interrupt=True)
            stats, before = self._sat.accum_stats(), self._work
            self._work = stats["propagations"] // _PROPAGATIONS_PER_WORK
            self._work += stats["conflicts"] * _WORK_PER_CONFLICT
            self.meter.spend(12 + len(numbers) // 4 + self._work - before)
            if answer is not None:
                return bool(answer)

    def cube(self, lits: Iterable[int]) -> list[int]:
        """Each of `lits` or its negation, whichever the last model makes true. Unused leaves are false."""
        if self._model is None:
            self._model = [0, *(self._sat.get_model() or ())]
            self.meter.spend(len(self._model) // 30)
        model, number, known = self._model, self._number, len(self._model)
        return [
            lit & ~1 if 0 < (at := number.get(lit & ~1, 0)) < known and model[at] > 0 else lit | 1
            for lit in lits
        ]

    def reader(self, lits: Sequence[int]) -> Callable[[], list[bool]]:
        """Gives the values of `lits` in the last model, sooner than `cube` does."""
        numbers = self._numbers(lits)

        def values() -> list[bool]:
            model = self._sat.get_model()
            self.meter.spend(len(model) // 30)
            return [model[abs(number) - 1] == number for number in numbers]

        # A variable that is in no clause yet would be missing from the model.
        self._sat.add_clause([top := max(map(abs, numbers), default=1), -top])
        return values

    def value(self, lit: int) -> bool:
        return self.cube([lit])[0] == lit

    def core(self) -> set[int]:
        """Assumptions that suffice for the last call to fail."""
        return {self._literal[number] for number in self._sat.get_core() or ()}

    def minimal_core(self, cube: Sequence[int], given: Sequence[int] = ()) -> list[int] | None:
        """PCore: a minimal part of `cube` that fails together with `given`, or None if the whole does not.

        Literals are dropped from the end, so the most welcome ones belong in front.
        """
        if self.solve([*given, *cube]):
            return None
        core = self.core()
        untried, needed = [lit for lit in cube if lit in core], list[int]()
        while untried:
            dropped = untried.pop()
            if self.solve([*given, *needed, *untried]):
                needed.append(dropped)
            else:
                core = self.core()
                untried = [lit for lit in untried if lit in core]
        return needed[::-1]
