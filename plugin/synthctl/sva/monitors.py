"""From the trees of a design's properties to their circuit, within the limits on size and work."""

from __future__ import annotations

from dataclasses import dataclass, replace

from synthctl_engine.toolkit import FALSE, SECOND, TRUE, GaveUp

from .. import diagnostics
from .automaton import MOST_STATES, automaton
from .circuit import Circuit, Context, Outputs
from .guards import Guards
from .meaning import Meaning
from .properties import Properties
from .sequences import Sequences
from .tree import Node

_WORK = 3 * SECOND
"""For one property. It is counted work, so a refusal does not depend on the machine."""


@dataclass(frozen=True)
class Statement:
    name: str
    where: str
    tree: Node
    context: Context
    is_cover: bool = False
    """Its monitor fails when the cover is reached."""


class Monitors:
    def __init__(self, guards: Guards) -> None:
        self.guards = guards
        self._properties = Properties(Sequences(guards))
        self.circuit = Circuit(self._properties)
        self.waiting_for_ever: list[Statement] = []
        self.negating_open_sequences: list[Statement] = []

    def add(self, statement: Statement) -> Outputs:
        context = statement.context
        if context.forget != FALSE and self.guards.implies(context.forget, context.disable):
            context = replace(context, forget=FALSE)
        meaning = Meaning(self._properties, statement.where, statement.name, statement.is_cover)
        try:
            with self.guards.meter.budget(_WORK):
                found = automaton(self._properties, meaning.of(statement.tree), context.start == TRUE)
                outputs = self.circuit.add(found, context, meaning.has_antecedent)
        except (GaveUp, RecursionError):
            raise diagnostics.property_too_large(statement.where, statement.name, MOST_STATES) from None
        if found.waits_for_ever and not statement.is_cover:
            self.waiting_for_ever.append(statement)
        if meaning.negates_open_sequence:
            self.negating_open_sequences.append(statement)
        return outputs
