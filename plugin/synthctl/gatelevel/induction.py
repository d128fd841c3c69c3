"""Proves a miter in one induction step, from guesses that are all checked.

The guesses are the engine's invariant, and that flip-flops of the two sides are equal, opposite or
constant. Those come from names or from simulation, and are split until what is left is inductive, as in
van Eijk's "Sequential equivalence checking based on structural similarities".
"""

from __future__ import annotations

import random
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress

from synthctl_engine import Circuit
from synthctl_engine.toolkit import FALSE, SECOND, TRUE, GaveUp, Meter, Solver, abc, constants

from .miter import Miter

Merged = dict[int, int]
"""For a flip-flop, the literal of an earlier one or the constant that it equals."""
_PATTERNS = 256
"""Simulated at once. Python's integers make this width as cheap as one."""
_CYCLES = 24
"""Of the simulation that guesses. It only has to flush the pipelines that no reset reaches."""
_WORK_BEFORE_SWEEPING = SECOND // 2
"""Two copies of a datapath defeat plain search, but not the merging of their equal gates."""


class Induction:
    def __init__(self, miter: Miter, meter: Meter) -> None:
        self._miter, self._aig, self._meter = miter, miter.aig, meter
        self._random = random.Random(0)
        self.merged: Merged = {}
        """The most that has been proved of each cycle after the first."""
        self.start = miter.start
        """The start that this holds for: the miter's, with a choice for some of its loose leaves."""

    def proves(self) -> bool:
        for guess in self._guesses():
            merged = self._split(guess, self._step)
            start = self._start_for(merged)
            merged = self._from_start(merged, start)
            if len(merged) >= len(self.merged):
                self.merged, self.start = merged, start
            if self._is_safe(merged, start):
                return True
        return False

    def _guesses(self) -> Iterator[Merged]:
        miter = self._miter
        yield {leaf: twin for leaf, twin in miter.twins.items() if not self._aig.is_gate(twin)}
        # A library may have only flip-flops that invert, and some flip-flops never forget their start.
        for level in (0, (1 << _PATTERNS) - 1) if miter.steps else ():
            yield self._simulated(level)

    def _simulated(self, level: int) -> Merged:
        miter, ones = self._miter, (1 << _PATTERNS) - 1
        levels = {miter.start[leaf]: level for leaf in miter.of_netlist.values()}
        values = self._values(levels | {leaf: ones * value for leaf, value in miter.declared.items()})
        state = {leaf: values[lit] for leaf, lit in miter.start.items()}
        inputs = [lit for lit in self._aig.support(miter.steps.values()) if lit not in state]
        resets = miter.resetting
        for cycle in range(_CYCLES):
            held = {leaf: ones * (value ^ (cycle > 0)) for leaf, value in resets.items()}
            values = self._values(self._noise(inputs) | held | state)
            state = {leaf: values[lit] for leaf, lit in miter.steps.items()}
        first = {0: FALSE, ones: TRUE}
        for leaf, value in state.items():
            first.setdefault(value, leaf)
            first.setdefault(value ^ ones, leaf ^ 1)
        return {leaf: first[value] for leaf, value in state.items() if first[value] != leaf}

    def _start_for(self, merged: Merged) -> dict[int, int]:
        """Each loose register starts as its equal in the netlist does."""
        miter, start = self._miter, dict(self._miter.start)
        netlist = set(miter.of_netlist.values())
        taken = {leaf for twin in miter.twins.values() for leaf in self._aig.support([twin])}
        for leaf, equal in merged.items():
            if start[leaf] not in miter.loose or not (equal <= TRUE or equal & ~1 in netlist):
                continue
            # Fewer start values for what an assumption reads might leave only those that break it.
            if leaf in miter.assumed and (equal <= TRUE or equal & ~1 in taken or start[equal & ~1] <= TRUE):
                continue
            start[leaf] = start.get(equal & ~1, FALSE) ^ (equal & 1)
            taken |= {equal & ~1} if leaf in miter.assumed else set()
        return start

    def _step(self, merged: Merged) -> tuple[int, dict[int, int]]:
        """What holds of a cycle from these states, and the state after it."""
        miter = self._miter
        kept, *following = self._aig.substitute([miter.unkept ^ 1, *miter.steps.values()], merged)
        return kept, dict(zip(miter.steps, following, strict=True))

    def _base(self, start: dict[int, int]) -> tuple[int, dict[int, int]]:
        """The like for the first state that is checked."""
        miter = self._miter
        if not miter.has_reset:
            return TRUE, start
        roots = [self._aig.and_(miter.reset, miter.unkept ^ 1), *miter.steps.values()]
        kept, *following = self._aig.substitute(roots, start | miter.resetting)
        return kept, dict(zip(miter.steps, following, strict=True))

    def _from_start(self, inductive: Merged, start: dict[int, int]) -> Merged:
        """The part that holds at the start too, and is inductive without the rest."""
        base = self._base(start)
        merged = self._split(inductive, lambda _: base)
        return merged if merged == inductive else self._split(merged, self._step)

    def _split(self, merged: Merged, frame: Callable[[Merged], tuple[int, dict[int, int]]]) -> Merged:
        """The coarsest refinement of `merged` that holds of the state that `frame` gives."""
        while True:
            kept, state = frame(merged)
            state = {FALSE: FALSE, **state}
            differences = (self._aig.xor(state[leaf], state[x & ~1] ^ (x & 1)) for leaf, x in merged.items())
            if not (goals := [goal for goal in dict.fromkeys(differences) if goal != FALSE]):
                return merged
            leaves = self._aig.support([kept, *state.values()])
            values = self._values(self._noise(leaves))
            if not any(values[goal] & values[kept] for goal in goals):
                if (model := self._model(kept, goals, leaves)) is None:
                    return merged
                values = self._values(self._near(model))
            seen = {leaf ^ n: values[lit ^ n] & values[kept] for leaf, lit in state.items() for n in (0, 1)}
            merged = _refined(merged, seen)

    def _is_safe(self, merged: Merged, start: dict[int, int]) -> bool:
        aig, miter = self._aig, self._miter
        (at_start, first), (kept, following) = self._base(start), self._step(merged)
        faults = aig.substitute([lit for _, lit in miter.faults], merged)
        for invariant in dict.fromkeys((miter.invariant, TRUE)):
            (at_first,), (now,), (then,) = (
                aig.substitute([invariant], x) for x in (first, merged, following)
            )
            goals = [*faults, *(part ^ 1 for part in aig.conjuncts(then))]
            if (
                self._model(at_start, [at_first ^ 1]) is None
                and self._model(aig.and_(kept, now), goals) is None
            ):
                return True
        return False

    def _model(self, given: int, goals: list[int], leaves: Sequence[int] = ()) -> dict[int, int] | None:
        """Values of `leaves` under which `given` and one of `goals` are true."""
        pending = [goal for goal in goals if goal != FALSE]
        with suppress(GaveUp):
            return self._search(given, pending, leaves, _WORK_BEFORE_SWEEPING)
        self._meter.spend(0)  # Raises if it was the caller's budget that ran out.
        swept = abc.transform(Circuit.cut(self._aig, [given, *pending]), "&get; &fraig -x -C 1000; &put")
        given, *pending = swept.build(self._aig)
        return self._search(given, pending, leaves, sys.maxsize)

    def _search(
        self, given: int, pending: list[int], leaves: Sequence[int], work: int
    ) -> dict[int, int] | None:
        """Each goal that is refuted leaves `pending`."""
        solver = Solver(self._aig, self._meter)
        solver.require(given if pending else TRUE)
        while pending:
            with self._meter.budget(work):
                if solver.solve([pending[-1]]):
                    return constants(solver.cube(leaves))
            pending.pop()
        return None

    def _noise(self, leaves: Sequence[int]) -> dict[int, int]:
        return {leaf: self._random.getrandbits(_PATTERNS) for leaf in leaves}

    def _near(self, model: Mapping[int, int]) -> dict[int, int]:
        """The model as the first pattern. The others differ from it in one bit of eight, and split more."""
        a, b, c = (self._noise(list(model)) for _ in range(3))
        ones = (1 << _PATTERNS) - 1
        return {leaf: ones * value ^ (a[leaf] & b[leaf] & c[leaf] & ~1) for leaf, value in model.items()}

    def _values(self, leaves: Mapping[int, int]) -> list[int]:
        self._meter.spend(len(self._aig) // 4)
        return self._aig.simulate(leaves, _PATTERNS)


def _refined(merged: Merged, values: Mapping[int, int]) -> Merged:
    """Those that no longer agree with their first member form classes of their own."""
    first: dict[tuple[int, int], int] = {}
    finer = {}
    for leaf, equal in merged.items():
        head, member = equal & ~1, leaf ^ (equal & 1)
        first.setdefault((head, values[head]), head)
        if (lit := first.setdefault((head, values[member]), member)) != member:
            finer[leaf] = lit ^ (equal & 1)
    return finer
