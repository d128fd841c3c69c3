"""Runs of like states in which one attempt speaks for all, so that a counter can stand for the run."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import Literal

from synthctl_engine.toolkit import FALSE

from .automaton import Automaton
from .properties import Debts, Prop, Properties

SHORTEST_CHAIN = 3
"""States. Two take as many flip-flops counted as apart."""


@dataclass(frozen=True)
class Chain:
    """Attempts enter at the first state, and all in the chain advance, stay or leave together."""

    states: list[Prop]
    counts: Literal["oldest", "youngest", "streak"]
    """The oldest meets the deadline first, as in `##[1:9] a`. The youngest is bound longest, as in
    `|-> a [*9]`. In a streak, as in `a [*9] |->`, every state before the oldest's is taken too."""
    advance: int
    stay: int
    debts: Debts
    """Of each state but the last, beside those two moves."""
    last_debts: Debts


def chains(properties: Properties, found: Automaton, starts_always: bool) -> list[Chain]:
    entries = Counter(x for state, debts in found.states.items() for x in debts if x is not state)
    entries.update(found.start.keys())
    taken = set(found.waiting)
    result = []
    for head, debts in found.states.items():
        for second in debts:
            if head not in taken and second is not head and second in found.states and entries[second] == 1:
                states = _run(found, entries, taken, head, second)
                is_streak = starts_always and entries[head] == 1 and found.start.get(head) == debts[second]
                if len(states) >= SHORTEST_CHAIN and (chain := _chain(properties, found, states, is_streak)):
                    result.append(chain)
                    taken.update(states)
                elif len(states) > SHORTEST_CHAIN:
                    taken.update(states[:-1])  # Its tails end alike, so they would fail alike.
    return result


def _beside(debts: Debts, *states: Prop) -> Debts:
    return {debt: guard for debt, guard in debts.items() if debt not in states}


def _run(found: Automaton, entries: Counter[Prop], taken: set[Prop], head: Prop, second: Prop) -> list[Prop]:
    """The longest run from these two in which all states but the last move alike."""
    first = found.states[head]
    others = _beside(first, head, second)
    states, state = [head], second
    while state in found.states and entries[state] == 1 and state is not head and state not in taken:
        debts = found.states[state]
        if debts.get(state) != first.get(head):
            break
        states.append(state)
        own = _beside(debts, state, *others)
        if list(own.values()) != [first[second]] or not others.items() <= debts.items():
            break
        (state,) = own
    return states


def _chain(properties: Properties, found: Automaton, states: list[Prop], is_streak: bool) -> Chain | None:
    guards, first = properties.guards, found.states[states[0]]
    advance, stay = first[states[1]], first.get(states[0], FALSE)
    debts, last = _beside(first, *states[:2]), _beside(found.states[states[-1]], states[-1])
    fails = last.get(properties.fails, FALSE)

    def asks_no_more(some: Debts, than: Debts, excused: int) -> bool:
        return all(guards.implies(x, guards.or_(than.get(debt, FALSE), excused)) for debt, x in some.items())

    if guards.and_(advance, stay) != FALSE:
        return None
    if asks_no_more(last, debts, FALSE):
        return Chain(states, "youngest", advance, stay, debts, last)
    if guards.implies(advance, fails) and asks_no_more(debts, last, fails):
        return Chain(states, "oldest", advance, stay, debts, last)
    return Chain(states, "streak", advance, stay, debts, last) if is_streak and stay == FALSE else None
