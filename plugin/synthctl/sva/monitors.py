"""From the trees of a design's properties to their circuit, within the limits on size and work."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace

from synthctl_engine.toolkit import FALSE, SECOND, TRUE, GaveUp

from .. import diagnostics
from .automaton import MOST_STATES, automaton
from .chains import chains
from .circuit import Circuit, Context, Outputs
from .guards import Guards
from .loops import MixedLoop
from .meaning import Meaning
from .properties import Properties
from .sequences import Sequences
from .tree import Node

WORK = 3 * SECOND
"""For one property. It is counted work, so a refusal does not depend on the machine."""
_MOST_STATES_UNCOUNTED = 64
"""A larger automaton keeps its counters, whatever it might share without them."""


@dataclass(frozen=True)
class Statement:
    label: str
    where: str
    tree: Node
    context: Context
    role: str
    """assert, assume or cover. The monitor of a cover fails when it is reached."""

    @property
    def is_cover(self) -> bool:
        return self.role == "cover"

    @property
    def name(self) -> str:
        return self.label or self.where


class Monitors:
    def __init__(self, guards: Guards) -> None:
        self.guards = guards
        self._properties = Properties(Sequences(guards))
        self.circuit = Circuit(self._properties)
        self._encodings: list[list[Outputs]] = []
        self.waiting_for_ever: list[Statement] = []
        self.negating_open_sequences: list[Statement] = []

    def outputs(self) -> list[Outputs]:
        """Of each statement. A counter gives way where others need most of the flip-flops that it saves."""
        chosen = [each[0] for each in self._encodings]
        users = Counter(lit for each in chosen for lit in each.flip_flops)
        for place, encodings in enumerate(self._encodings):
            users.subtract(chosen[place].flip_flops)
            chosen[place] = min(
                reversed(encodings), key=lambda each: sum(not users[x] for x in each.flip_flops)
            )
            users.update(chosen[place].flip_flops)
        return chosen

    def add(self, statement: Statement) -> None:
        context = statement.context
        if context.forget != FALSE and self.guards.implies(context.forget, context.disable):
            context = replace(context, forget=FALSE)
        meaning = Meaning(self._properties, statement.where, statement.name, statement.is_cover)
        try:
            with self.guards.meter.budget(WORK):
                term, starts_always = meaning.of(statement.tree), context.start == TRUE
                found = automaton(self._properties, term, starts_always, meaning.has_antecedent)
                counted = chains(self._properties, found, starts_always)
                encodings = [self.circuit.add(found, context, counted)]
                if counted and len(found.states) <= _MOST_STATES_UNCOUNTED:
                    encodings.append(self.circuit.add(found, context, ()))
        except MixedLoop:
            raise diagnostics.mixed_liveness(statement.where, statement.name) from None
        except (GaveUp, RecursionError):
            raise diagnostics.property_too_large(statement.where, statement.name, MOST_STATES) from None
        if found.waits_for_ever and not statement.is_cover:
            self.waiting_for_ever.append(statement)
        if meaning.negates_open_sequence:
            self.negating_open_sequences.append(statement)
        self._encodings.append(encodings)
