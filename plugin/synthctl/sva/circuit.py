"""The flip-flops and gates of all the monitors on one clock. What two of them have in common exists once.

With every flip-flop at 0, no attempt is under way. Any other start only adds attempts and never hides one,
so an assertion stays sound on hardware that powers up at random.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from synthctl_engine.toolkit import FALSE, TRUE, Aig

from .automaton import Automaton
from .chains import Chain
from .loops import strong_loops
from .pipelines import pipeline_fails
from .properties import Debts, Prop, Properties


@dataclass(frozen=True)
class Context:
    """What surrounds a property, as guards."""

    start: int = TRUE
    """An attempt begins."""
    disable: int = FALSE
    forget: int = FALSE
    """The attempts of earlier cycles are dropped, but one that begins now is not."""
    tick: int = TRUE
    """The cycle counts, as in `@(posedge clk iff tick)`. The disable acts in the others too."""


@dataclass(frozen=True)
class Outputs:
    fails: int
    checked: int
    """An antecedent has matched or an attempt fails. Without an antecedent, an attempt begins or fails."""
    flip_flops: list[int]
    progress: list[int]
    """No attempt waits for ever in a strong loop if each of these is true again and again."""
    laps: int
    """A wait ends before they have each been true more often than this, its delay aside."""
    delay: int


class Circuit:
    def __init__(self, properties: Properties) -> None:
        self.properties, self.aig = properties, properties.guards.aig
        self.following: dict[int, int] = {}
        """The next value of each flip-flop, in the order in which they were made."""
        self.shared: dict[tuple[object, ...], list[int]] = {}

    def add(self, found: Automaton, context: Context, counted: Sequence[Chain]) -> Outputs:
        return _Encoding(self, found, context, counted).outputs()

    def flip_flops(self, *roots: int) -> list[int]:
        """Those that the roots depend on, now or later, oldest first."""
        seen, pending = set[int](), list(roots)
        while pending:
            if (lit := pending.pop() & ~1) not in seen:
                seen.add(lit)
                if self.aig.is_gate(lit):
                    pending += self.aig.operands(lit)
                elif lit in self.following:
                    pending.append(self.following[lit])
        return sorted(seen & self.following.keys())


class _Encoding:
    """A unit is a chain or else a single state, and goes by its first state."""

    def __init__(
        self, circuit: Circuit, found: Automaton, context: Context, counted: Sequence[Chain]
    ) -> None:
        self._circuit, self._aig, self._found, self._context = circuit, circuit.aig, found, context
        self._chains = {x.states[0]: x for x in counted}
        inner = {state for chain in self._chains.values() for state in chain.states[1:]}
        self._units = [state for state in found.states if state not in inner]
        self._active: dict[Prop, int] = {}
        self._entries: dict[Prop, list[int]] = {}

    def outputs(self) -> Outputs:
        aig, properties, context = self._aig, self._circuit.properties, self._context
        self._owe(self._found.start, context.start)
        self._encode_units()
        failures = [self._entry(properties.fails)]
        for debt in self._entries:
            if debt.kind == "pipeline":
                entry = self._entry(debt)
                failures.append(pipeline_fails(properties.sequences, debt.sequence, entry, self._delayed))
        counts = aig.and_(context.tick, context.disable ^ 1)
        fails = aig.and_(aig.any_(failures), counts)
        begun = self._entry(properties.trigger) if self._found.has_antecedent else context.start
        checked = aig.or_(aig.and_(begun, counts), fails)
        loops = strong_loops(
            {x: debts for x, debts in self._found.states.items() if x in self._found.waiting}
        )
        progress = [self._progress(loop) for loop in loops]
        laps = sum(1 + (len(loop) > 1) for loop in loops)
        flip_flops = self._circuit.flip_flops(fails, checked, *progress)
        return Outputs(fails, checked, flip_flops, progress, laps, self._found.delay)

    def _progress(self, loop: list[Prop]) -> int:
        """True when the attempts that were in the loop last time have all left (Miyano and Hayashi, 1984)."""
        aig, context, states = self._aig, self._context, self._found.states
        watched = [self._active[state] for state in loop]
        if len(loop) > 1:
            bits = [aig.leaf() for _ in loop]
            owing = self._remembered(bits)
            watched = [aig.mux(aig.any_(owing), *pair) for pair in zip(owing, watched, strict=True)]
        elif context.start == TRUE and self._restarts(loop[0]):
            watched = [TRUE]
        staying = dict.fromkeys(loop, FALSE)
        for state, active in zip(loop, watched, strict=True):
            for debt in (each for each in states[state] if each in staying):
                staying[debt] = aig.or_(staying[debt], aig.and_(active, states[state][debt]))
        if len(loop) > 1:
            self._define(bits, list(staying.values()))
        stays = aig.mux(context.tick, aig.any_(staying.values()), aig.any_(watched))
        return aig.or_(stays ^ 1, context.disable)

    def _restarts(self, state: Prop) -> bool:
        """Whenever an attempt stays in it, the new one enters. So `s_eventually a` needs no flip-flop."""
        stay, entry = self._found.states[state][state], self._found.start.get(state, FALSE)
        return self._context.tick == TRUE and self._circuit.properties.guards.implies(stay, entry)

    def _owe(self, debts: Debts, active: int) -> None:
        for debt, guard in debts.items():
            self._entries.setdefault(debt, []).append(self._aig.and_(active, guard))

    def _entry(self, state: Prop) -> int:
        return self._aig.any_(sorted(set(self._entries.get(state, ()))))

    def _targets(self, unit: Prop) -> list[Prop]:
        if chain := self._chains.get(unit):
            return list({**chain.debts, **chain.last_debts})
        return [debt for debt in self._found.states[unit] if debt is not unit]

    def _encode_units(self) -> None:
        """In topological order, so that a unit is known by its inputs. One that breaks a loop is not."""
        waiting = Counter(target for unit in self._units for target in self._targets(unit))
        ready = [unit for unit in reversed(self._units) if not waiting[unit]]
        undone = dict.fromkeys(reversed(self._units))
        in_loops = []
        while undone:
            unit = ready.pop() if ready else next(reversed(undone))
            del undone[unit]
            if waiting[unit]:
                bits = [self._aig.leaf() for _ in range(self._width(unit))]
                in_loops.append((unit, bits))
            else:
                bits = self._shared_unit(unit)
            self._owe_from(unit, self._remembered(bits))
            for target in self._targets(unit):
                waiting[target] -= 1
                if not waiting[target] and target in undone:
                    ready.append(target)
        for unit, bits in in_loops:
            self._define(bits, self._next(unit, self._remembered(bits)))

    def _width(self, unit: Prop) -> int:
        return len(self._chains[unit].states).bit_length() if unit in self._chains else 1

    def _shared_unit(self, unit: Prop) -> list[int]:
        chain = self._chains.get(unit)
        stay = self._found.states[unit].get(unit, FALSE)
        key = self._entry(unit), stay, chain and (chain.counts, len(chain.states), chain.advance)
        return self._shared(key, self._width(unit), lambda bits: self._next(unit, bits))

    def _delayed(self, lit: int) -> int:
        return self._remembered(self._shared((lit, FALSE, None), 1, lambda _: [lit]))[0]

    def _shared(
        self, key: tuple[object, ...], width: int, step: Callable[[list[int]], list[int]]
    ) -> list[int]:
        key = *key, self._context.disable, self._context.forget, self._context.tick
        if key not in self._circuit.shared:
            bits = self._circuit.shared[key] = [self._aig.leaf() for _ in range(width)]
            self._define(bits, step(self._remembered(bits)))
        return self._circuit.shared[key]

    def _define(self, bits: Sequence[int], values: Sequence[int]) -> None:
        aig, context = self._aig, self._context
        for bit, old, new in zip(bits, self._remembered(bits), values, strict=True):
            self._circuit.following[bit] = aig.and_(aig.mux(context.tick, new, old), context.disable ^ 1)

    def _remembered(self, bits: Sequence[int]) -> list[int]:
        return [self._aig.and_(bit, self._context.forget ^ 1) for bit in bits]

    def _owe_from(self, unit: Prop, bits: list[int]) -> None:
        aig, chain = self._aig, self._chains.get(unit)
        if chain is None:
            self._active[unit] = bits[0]
            self._owe({x: guard for x, guard in self._found.states[unit].items() if x is not unit}, bits[0])
        elif chain.counts == "youngest":
            self._owe(chain.last_debts, aig.any_(bits))
            sooner = {x: guard for x, guard in chain.debts.items() if chain.last_debts.get(x) != guard}
            self._owe(sooner, aig.any_(bits[1:]))
        else:
            self._owe(chain.debts, aig.any_(bits))
            self._owe(chain.last_debts, _at_least(aig, bits, len(chain.states)))

    def _next(self, unit: Prop, bits: list[int]) -> list[int]:
        aig, entry = self._aig, self._entry(unit)
        if unit in self._chains:
            return _counted(aig, self._chains[unit], entry, bits)
        return [aig.or_(entry, aig.and_(bits[0], self._found.states[unit].get(unit, FALSE)))]


def _counted(aig: Aig, chain: Chain, entry: int, bits: list[int]) -> list[int]:
    """The youngest attempt counts down what it has left, the others count up. At 0 the chain is empty."""
    length, active = len(chain.states), aig.any_(bits)
    if chain.counts == "youngest":
        lower = [bit ^ 1 for bit in _incremented(aig, [bit ^ 1 for bit in bits], chain.advance)]
        goes_on = aig.and_(active, aig.or_(chain.advance, chain.stay))
        return [aig.mux(entry, length >> place & 1, aig.and_(goes_on, x)) for place, x in enumerate(lower)]
    has_room = _at_least(aig, bits, length) ^ 1
    if chain.counts == "streak":
        return [aig.and_(chain.advance, bit) for bit in _incremented(aig, bits, has_room)]
    goes_on = aig.and_(active, aig.or_(aig.and_(chain.advance, has_room), chain.stay))
    higher = _incremented(aig, bits, TRUE if chain.stay == FALSE else chain.advance)
    return [aig.mux(goes_on, bit, FALSE if place else entry) for place, bit in enumerate(higher)]


def _incremented(aig: Aig, bits: Sequence[int], carry: int) -> list[int]:
    result = []
    for bit in bits:
        result.append(aig.xor(bit, carry))
        carry = aig.and_(carry, bit)
    return result


def _at_least(aig: Aig, bits: Sequence[int], bound: int) -> int:
    result = TRUE
    for place, bit in enumerate(bits):
        result = aig.and_(bit, result) if bound >> place & 1 else aig.or_(bit, result)
    return result
