"""The universal automaton of a property: a state for each debt that an attempt can have.

It is exact up to the first failure of any attempt, that cycle included. Nothing counts after it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from synthctl_engine.toolkit import FALSE, GaveUp

from .loops import strong_delay, strong_loops
from .pipelines import pipeline_size
from .properties import Debts, Prop, Properties
from .sequences import MOST_BRANCHES, add_move

MOST_STATES = 20_000
"""Of one property, before counters stand in for them. Finding this many takes about a second."""


@dataclass
class Automaton:
    start: Debts
    """What an attempt owes after its first cycle."""
    states: dict[Prop, Debts]
    has_antecedent: bool
    waiting: set[Prop] = field(default_factory=set)
    """The states of the loops in which no attempt may stay for ever."""
    delay: int = 0
    """The most cycles that such an attempt can spend on its way to them, and between them."""
    waits_for_ever: bool = False
    """An attempt can come to wait for a match that nothing forces."""


def automaton(properties: Properties, term: Prop, starts_always: bool, has_antecedent: bool) -> Automaton:
    start = dict(properties.debts(_with_pipelines(properties, term, {})))
    found = Automaton(start, _explored(properties, start, MOST_STATES), has_antecedent)
    found.waiting = {state for loop in strong_loops(found.states) for state in loop}
    found.delay = strong_delay(found.states, found.waiting)
    _drop_harmless(properties, found)
    _merge_equal(properties, found)
    if starts_always:
        _drop_restarted(properties, found)
    _widen_guards(properties, found)
    return found


def _explored(properties: Properties, start: Debts, most: int) -> dict[Prop, Debts]:
    states: dict[Prop, Debts] = {}
    pending = list(start)
    for state in pending:
        if state not in states and not properties.is_output(state):
            states[state] = properties.debts(state, min(most + 1, MOST_BRANCHES))
            pending += states[state]
            if len(states) > most:
                raise GaveUp("too many states")
    return states


def _with_pipelines(properties: Properties, term: Prop, known: dict[Prop, Prop]) -> Prop:
    """Each sequence that must match, and that has more subsets than a pipeline has bits, gets a pipeline."""
    if term not in known:
        known[term] = term
        if term.kind == "and":
            known[term] = properties.and_(*(_with_pipelines(properties, x, known) for x in term.parts))
        elif term.kind == "every":
            known[term] = properties.every(term.sequence, _with_pipelines(properties, term.parts[0], known))
        elif (
            term.kind == "some" and term.parts[0] is properties.holds and _has_many_subsets(properties, term)
        ):
            known[term] = properties.pipeline(term.sequence)
    return known[term]


def _has_many_subsets(properties: Properties, term: Prop) -> bool:
    if term.sequence.longest == math.inf:
        return False
    if (size := pipeline_size(properties.sequences, term.sequence, MOST_STATES)) is None:
        return False
    try:
        _explored(properties, properties.debts(term, min(size + 1, MOST_BRANCHES)), size)
    except GaveUp:
        properties.guards.meter.spend(0)  # Raises again if it is the work that is spent.
        return True
    return False


def _drop_harmless(properties: Properties, found: Automaton) -> None:
    """Drop the states from which neither an output nor a strong wait can follow."""
    sources: dict[Prop, list[Prop]] = {}
    for state, debts in found.states.items():
        for debt in debts:
            sources.setdefault(debt, []).append(state)
    pending = [debt for debt in sources if properties.is_output(debt) or debt in found.waiting]
    harmful = set()
    while pending:
        if (state := pending.pop()) not in harmful:
            harmful.add(state)
            pending += sources.get(state, ())
    harmless = [state for state in found.states if state not in harmful]
    found.waits_for_ever = any(
        x.kind == "some" and not x.strong and x.sequence.longest == math.inf for x in harmless
    )
    _replace(properties, found, dict.fromkeys(harmless, properties.holds))


def _merge_equal(properties: Properties, found: Automaton) -> None:
    """Merge the states with the same debts. Going backwards, most of a chain merges in one round."""
    while True:
        twins: dict[Prop, Prop] = {}
        owners: dict[tuple[frozenset[tuple[Prop, int]], bool], Prop] = {}
        for state, debts in reversed(found.states.items()):
            key = frozenset(_renamed(properties, debts, twins).items()), state in found.waiting
            owner = owners.setdefault(key, state)
            if owner is not state:
                twins[state] = owner
        if not twins:
            return
        _replace(properties, found, twins)


def _drop_restarted(properties: Properties, found: Automaton) -> None:
    """Drop the states that ask for no more than the attempt that starts in the same cycle."""
    implies, start = properties.guards.implies, found.start
    covered = [
        state
        for state, debts in found.states.items()
        if state not in found.waiting
        and all(debt in start and implies(guard, start[debt]) for debt, guard in debts.items())
    ]
    _replace(properties, found, dict.fromkeys(covered, properties.holds))


def _widen_guards(properties: Properties, found: Automaton) -> None:
    """Where an attempt fails, it may as well go on. That takes fewer gates."""
    widened: dict[tuple[int, int], int] = {}
    for debts in found.states.values():
        if (fails := debts.get(properties.fails, FALSE)) != FALSE:
            for debt, guard in debts.items():
                if debt in found.states:
                    if (guard, fails) not in widened:
                        widened[guard, fails] = properties.guards.widened(guard, fails)
                    debts[debt] = widened[guard, fails]


def _replace(properties: Properties, found: Automaton, names: dict[Prop, Prop]) -> None:
    found.start = _renamed(properties, found.start, names)
    found.states = {
        state: _renamed(properties, debts, names)
        for state, debts in found.states.items()
        if state not in names
    }


def _renamed(properties: Properties, debts: Debts, names: dict[Prop, Prop]) -> Debts:
    properties.guards.meter.spend(1 + len(debts))
    renamed: Debts = {}
    for debt, guard in debts.items():
        if (target := names.get(debt, debt)) is not properties.holds:
            add_move(properties.guards, renamed, target, guard)
    return renamed
