"""Properties in negation normal form, and their derivatives.

A derivative is a conjunction: under each guard, a property that must hold from the next cycle on. So the
attempts of an assertion need no identity, only one bit for each property that some attempt still owes.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import reduce
from typing import Literal

from synthctl_engine.toolkit import FALSE, TRUE, GaveUp

from .sequences import MOST_BRANCHES, WORK_PER_TERM, Seq, Sequences, add_move

_Kind = Literal["and", "or", "some", "every", "until", "accept", "reject", "trigger", "pipeline"]


@dataclass(eq=False, slots=True)
class Prop:
    """Equal terms are one object. By kind:

    some, every: the part holds from the last cycle of some match, or of every match, of the sequence;
    until: the first part holds until the second does, or for ever;
    accept, reject: the part is cut short by the guard;
    trigger: it holds, and reports that an antecedent has matched;
    pipeline: the sequence must match, and a circuit apart from the automaton sees to that.
    """

    serial: int
    kind: _Kind
    parts: tuple[Prop, ...]
    sequence: Seq
    guard: int
    strong: bool
    """A `some` with no bound, or an `until`, that must come to an end."""


Debts = dict[Prop, int]
"""What is owed after one cycle, and under which guard."""


class Properties:
    def __init__(self, sequences: Sequences) -> None:
        self.sequences, self.guards = sequences, sequences.guards
        self._terms: dict[tuple[object, ...], Prop] = {}
        self._debts: dict[Prop, Debts] = {}
        self.holds, self.fails, self.trigger = self._term("and"), self._term("or"), self._term("trigger")

    def _term(
        self,
        kind: _Kind,
        parts: tuple[Prop, ...] = (),
        sequence: Seq | None = None,
        guard: int = TRUE,
        strong: bool = False,
    ) -> Prop:
        key = kind, parts, sequence, guard, strong
        if (term := self._terms.get(key)) is None:
            self.guards.meter.spend(WORK_PER_TERM + len(parts))
            term = Prop(len(self._terms), kind, parts, sequence or self.sequences.never, guard, strong)
            self._terms[key] = term
        return term

    def and_(self, *terms: Prop) -> Prop:
        return self._junction("and", _flat("and", terms))

    def or_(self, *terms: Prop) -> Prop:
        members: list[Prop] = []
        awaited: dict[tuple[Prop, bool], list[Seq]] = {}
        for term in _flat("or", terms):
            if term.kind == "some":
                awaited.setdefault((term.parts[0], term.strong), []).append(term.sequence)
            else:
                members.append(term)
        members += [self.some(self.sequences.or_(each), *key) for key, each in awaited.items()]
        releases = {
            release for term in members for release in _releases(term)
        }  # Each implies its weak until.
        return self._junction("or", [term for term in _flat("or", members) if term not in releases])

    def _junction(self, kind: _Kind, members: Iterable[Prop]) -> Prop:
        parts = tuple(sorted(set(members), key=lambda each: each.serial))
        return parts[0] if len(parts) == 1 else self._term(kind, parts)

    def some(self, sequence: Seq, then: Prop, strong: bool) -> Prop:
        if not self.sequences.continues(sequence):
            return self.fails
        return self._quantified("some", sequence, then, strong and sequence.longest == math.inf)

    def every(self, sequence: Seq, then: Prop) -> Prop:
        if not self.sequences.continues(sequence):
            return self.holds
        return self._quantified("every", sequence, then)

    def _quantified(self, kind: _Kind, sequence: Seq, then: Prop, strong: bool = False) -> Prop:
        # As debts, the constants and the outputs count at once, not in the cycle to come.
        if sequence is self.sequences.tick and then is not self.holds and not self.is_output(then):
            return then
        return self._term(kind, (then,), sequence, strong=strong)

    def next(self, then: Prop, cycles: int = 1) -> Prop:
        return self.every(self.sequences.repeat(self.sequences.tick, cycles + 1, cycles + 1), then)

    def until(self, meanwhile: Prop, release: Prop, strong: bool) -> Prop:
        return self._term("until", (meanwhile, release), strong=strong)

    def abort(self, kind: Literal["accept", "reject"], guard: int, body: Prop) -> Prop:
        if body is self.fails or (body.kind == kind and body.guard == guard):
            return body
        return self._term(kind, (body,), guard=guard)

    def pipeline(self, sequence: Seq) -> Prop:
        return self._term("pipeline", (), sequence)

    def is_output(self, term: Prop) -> bool:
        """As a debt, it is no state but a signal in the same cycle."""
        return term is self.fails or term.kind in ("trigger", "pipeline")

    def debts(self, term: Prop, most: int = MOST_BRANCHES) -> Debts:
        if (found := self._debts.get(term)) is None:
            found = {}
            for debt, guard in self._derive(term, most):
                self.guards.meter.spend(3)
                if debt is not self.holds:
                    add_move(self.guards, found, debt, guard)
            self._debts[term] = found
        return found

    def _derive(self, term: Prop, most: int) -> Iterable[tuple[Prop, int]]:
        sequences = self.sequences
        match term.kind:
            case "trigger" | "pipeline":
                yield term, TRUE
            case "and":
                for part in term.parts:
                    yield from self.debts(part).items()
            case "or":
                yield from reduce(self._either, map(self.debts, term.parts), {self.fails: TRUE}).items()
            case "until":
                meanwhile, release = map(self.debts, term.parts)
                yield from self._either(release, {**meanwhile, term: TRUE}).items()
            case "accept" | "reject":
                for debt, guard in self._under(term.guard ^ 1, self.debts(term.parts[0])):
                    yield self.abort(term.kind, term.guard, debt), guard
                yield self.fails, term.guard if term.kind == "reject" else FALSE
            case "every":
                for rest, guard in sequences.moves(term.sequence).items():
                    yield self.every(rest, term.parts[0]), guard
                    if rest.nullable:
                        yield from self._under(guard, self.debts(term.parts[0]))
            case "some" if term.parts[0] is self.holds:
                for rest, guard in sequences.until_match(term.sequence, most)[1].items():
                    yield self.some(rest, self.holds, term.strong), guard
            case "some":
                for rest, guard in sequences.subsets(sequences.moves(term.sequence)).items():
                    later = {self.some(rest, term.parts[0], term.strong): TRUE}
                    now = self.debts(term.parts[0]) if rest.nullable else {self.fails: TRUE}
                    yield from self._under(guard, self._either(now, later))

    def _under(self, condition: int, debts: Debts) -> Iterable[tuple[Prop, int]]:
        return ((debt, self.guards.and_(condition, guard)) for debt, guard in debts.items())

    def _either(self, a: Debts, b: Debts) -> Debts:
        found: Debts = {}
        for one, condition in a.items():
            for other, guard in self._under(condition, b):
                self.guards.meter.spend(WORK_PER_TERM)
                if guard != FALSE:
                    add_move(self.guards, found, self.or_(one, other), guard)
            if len(found) > MOST_BRANCHES:
                raise GaveUp("too many branches")
        return found


def _releases(term: Prop) -> Iterator[Prop]:
    while term.kind == "until" and not term.strong:
        yield (term := term.parts[1])


def _flat(kind: _Kind, terms: Iterable[Prop]) -> list[Prop]:
    return [each for term in terms for each in (term.parts if term.kind == kind else (term,))]
