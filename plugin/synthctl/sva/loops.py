"""The loops of an automaton in which no attempt may stay for ever: those of strong waits with no bound."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping

from .properties import Debts, Prop


class MixedLoop(Exception):
    """The loop alone does not say whether an attempt may stay, as in `s_eventually always`."""


def strong_loops(states: Mapping[Prop, Debts]) -> list[list[Prop]]:
    found = []
    for loop in _loops(states):
        strengths = {strength for state in loop for strength in _strengths(state)}
        if len(strengths) > 1:
            raise MixedLoop
        if True in strengths:
            found.append(loop)
    return found


def strong_delay(states: Mapping[Prop, Debts], waiting: Collection[Prop]) -> int:
    """The most cycles that a strong wait can spend outside its loops, as in `s_eventually [5:$]`."""
    return sum(state not in waiting and True in _strengths(state) for state in states)


def _strengths(term: Prop) -> Iterator[bool]:
    """Of the parts that can stay open for ever."""
    if term.kind == "until" or term.sequence.longest == math.inf:
        yield term.strong
    elif term.kind in ("and", "or", "accept", "reject"):
        for part in term.parts:
            yield from _strengths(part)


def _loops(states: Mapping[Prop, Debts]) -> Iterator[list[Prop]]:
    """The strongly connected components that have a cycle, by Kosaraju's algorithm."""
    sources: dict[Prop, list[Prop]] = {state: [] for state in states}
    finished, seen = [], set()
    for root in states:
        path = [] if root in seen else [(root, iter(states[root]))]
        seen.add(root)
        while path:
            state, debts = path[-1]
            if (debt := next(debts, None)) is None:
                finished.append(path.pop()[0])
            elif debt in states:
                sources[debt].append(state)
                if debt not in seen:
                    seen.add(debt)
                    path.append((debt, iter(states[debt])))
    for root in reversed(finished):
        component = [root] if root in seen else []
        seen.discard(root)
        for state in component:
            component += [each for each in sources[state] if each in seen]
            seen.difference_update(sources[state])
        if len(component) > 1 or (component and root in states[root]):
            yield component
