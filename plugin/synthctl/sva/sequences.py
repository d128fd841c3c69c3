"""Sequences as extended regular expressions, and their partial derivatives (Antimirov, 1996).

Annex F asks whether a sequence can still match on a future of "top" letters, which satisfy every Boolean.
So even a constant false is kept as a Boolean: `##3 0` fails in its last cycle, not in its first.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, TypeVar

from synthctl_engine.toolkit import FALSE, TRUE, GaveUp

from .guards import Guards

MOST_BRANCHES = 2000
"""Successors of one state. With more, the next step passes the limit on states."""
WORK_PER_TERM = 12
"""Microseconds, roughly, as the meter counts."""

_Kind = Literal["empty", "boolean", "concat", "fuse", "or", "and", "intersect", "repeat", "first"]
_Key = TypeVar("_Key")


@dataclass(eq=False, slots=True)
class Seq:
    """Equal terms are one object."""

    serial: int
    kind: _Kind
    parts: tuple[Seq, ...]
    guard: int
    low: int
    high: float
    """The counts of a repetition; infinite for $."""
    nullable: bool
    """It has the empty match."""
    longest: float
    """No match is longer."""
    has_intersect: bool


Moves = dict[Seq, int]
"""What remains after one cycle, and under which guard."""


def add_move(guards: Guards, moves: dict[_Key, int], target: _Key, guard: int) -> None:
    if guard != FALSE:
        moves[target] = guards.or_(moves.get(target, FALSE), guard)


class Sequences:
    def __init__(self, guards: Guards) -> None:
        self.guards = guards
        self._terms: dict[tuple[object, ...], Seq] = {}
        self._moves: dict[tuple[Seq, bool], Moves] = {}
        self._continues: dict[Seq, bool] = {}
        self.never = self._term("or", (), False, 0)
        self.empty = self._term("empty", (), True, 0)
        self.tick = self.boolean(TRUE)
        self.anything = self.repeat(self.tick, 0, math.inf)

    def _term(
        self,
        kind: _Kind,
        parts: tuple[Seq, ...],
        nullable: bool,
        longest: float,
        guard: int = TRUE,
        counts: tuple[int, float] = (1, 1),
    ) -> Seq:
        key = kind, parts, guard, counts
        if (term := self._terms.get(key)) is None:
            self.guards.meter.spend(WORK_PER_TERM + len(parts))
            meets = kind == "intersect" or any(part.has_intersect for part in parts)
            term = Seq(len(self._terms), kind, parts, guard, *counts, nullable, longest, meets)
            self._terms[key] = term
        return term

    def boolean(self, guard: int) -> Seq:
        return self._term("boolean", (), False, 1, guard)

    def repeat(self, body: Seq, low: int, high: float) -> Seq:
        if body is self.empty or high == 0 or (body is self.never and low == 0):
            return self.empty
        if body is self.never or low == high == 1:
            return body
        low = 0 if body.nullable else low
        return self._term("repeat", (body,), low == 0, high * max(body.longest, 1), counts=(low, high))

    def concat(self, first: Seq, rest: Seq) -> Seq:
        """`first ##1 rest`, nested to the right, with neighbouring runs of one Boolean joined."""
        if self.never in (first, rest):
            return self.never
        heads = []
        while first.kind == "concat":
            head, first = first.parts
            heads.append(head)
        for head in reversed([*heads, first]):
            run, following = self._run(head), self._run(rest)
            if run and following and run[0] is following[0]:
                head, rest = self.repeat(run[0], run[1] + following[1], run[2] + following[2]), following[3]
            if self.empty in (head, rest):
                rest = head if rest is self.empty else rest
            else:
                nullable = head.nullable and rest.nullable
                rest = self._term("concat", (head, rest), nullable, head.longest + rest.longest)
        return rest

    def _run(self, term: Seq) -> tuple[Seq, int, float, Seq] | None:
        """The term as `boolean [*low:high] ##1 rest`."""
        head, rest = term.parts if term.kind == "concat" else (term, self.empty)
        body = head.parts[0] if head.kind == "repeat" else head
        return (body, head.low, head.high, rest) if body.kind == "boolean" else None

    def fuse(self, first: Seq, rest: Seq) -> Seq:
        """`first ##0 rest`."""
        if first.longest == 0 or rest.longest == 0:
            return self.never
        return self._term("fuse", (first, rest), False, first.longest + rest.longest - 1)

    def and_(self, a: Seq, b: Seq) -> Seq:
        if self.never in (a, b):
            return self.never
        if self.empty in (a, b) or a is b:
            return b if a is self.empty else a
        return self._term("and", (a, b), a.nullable and b.nullable, max(a.longest, b.longest))

    def intersect(self, a: Seq, b: Seq) -> Seq:
        if self.anything in (a, b) or a is b:
            return b if a is self.anything else a
        nullable = a.nullable and b.nullable
        if a.longest == 0 or b.longest == 0:
            return self.empty if nullable else self.never
        return self._term("intersect", (a, b), nullable, min(a.longest, b.longest))

    def first_match(self, body: Seq) -> Seq:
        if body.nullable or body is self.never:
            return self.empty if body.nullable else body
        return self._term("first", (body,), False, body.longest)

    def or_(self, terms: Iterable[Seq]) -> Seq:
        """Without the members that others plainly contain, which is what keeps subsets few."""
        members = dict.fromkeys(x for term in terms for x in (term.parts if term.kind == "or" else (term,)))
        self.guards.meter.spend(2 * len(members))
        if len(members) > 1:
            members = self._with_ranges_joined(members)
            members = {
                x: None for x in members if x.kind != "intersect" or members.keys().isdisjoint(x.parts)
            }
        parts = tuple(sorted(members, key=lambda each: each.serial))
        if len(parts) == 1:
            return parts[0]
        longest = max((part.longest for part in parts), default=0)
        return self._term("or", parts, any(part.nullable for part in parts), longest)

    def _with_ranges_joined(self, members: Iterable[Seq]) -> dict[Seq, None]:
        ranges: dict[tuple[Seq, Seq], list[tuple[int, float]]] = {}
        found: list[Seq] = []
        for member in members:
            if run := self._run(member):
                ranges.setdefault((run[0], run[3]), []).append(run[1:3])
            else:
                found.append(member)
        contained = set()
        for (body, rest), counts in ranges.items():
            joined: list[tuple[int, float]] = []
            for low, high in sorted(counts):
                if joined and low <= joined[-1][1] + 1:
                    joined[-1] = joined[-1][0], max(high, joined[-1][1])
                else:
                    joined.append((low, high))
            found += [self.concat(self.repeat(body, *each), rest) for each in joined]
            if joined[0][0] == 0:
                contained.add(rest)
        return {each: None for each in found if each not in contained}

    def moves(self, term: Seq, on_top: bool = False) -> Moves:
        """The partial derivatives: by any real letter, or else by top."""
        if (found := self._moves.get((term, on_top))) is None:
            found = {}
            for rest, guard in self._derive(term, on_top):
                self.guards.meter.spend(3)
                if rest is not self.never:
                    add_move(self.guards, found, rest, guard)
            self._moves[term, on_top] = found
        return found

    def _derive(self, term: Seq, on_top: bool) -> Iterable[tuple[Seq, int]]:
        def moves(part: int) -> Iterable[tuple[Seq, int]]:
            return self.moves(term.parts[part], on_top).items()

        both = self.guards.and_
        match term.kind:
            case "boolean":
                yield self.empty, TRUE if on_top else term.guard
            case "or":
                for part in range(len(term.parts)):
                    yield from moves(part)
            case "repeat":
                again = self.repeat(term.parts[0], max(term.low - 1, 0), term.high - 1)
                yield from ((self.concat(rest, again), guard) for rest, guard in moves(0))
            case "concat":
                yield from ((self.concat(rest, term.parts[1]), guard) for rest, guard in moves(0))
                if term.parts[0].nullable:
                    yield from moves(1)
            case "fuse":
                for rest, guard in moves(0):
                    yield self.fuse(rest, term.parts[1]), guard
                    if rest.nullable:
                        yield from ((second, both(guard, other)) for second, other in moves(1))
            case "and" | "intersect":
                join = self.and_ if term.kind == "and" else self.intersect
                for a, guard in moves(0):
                    yield from ((join(a, b), both(guard, other)) for b, other in moves(1))
                for part in (0, 1) if term.kind == "and" else ():
                    if term.parts[1 - part].nullable:
                        yield from moves(part)
            case "first" if on_top:
                yield from moves(0)  # Annex F counts no match on top as an earlier one.
            case "first":
                matched, subsets = self.until_match(term.parts[0])
                yield self.empty, matched
                yield from ((self.first_match(rest), guard) for rest, guard in subsets.items())

    def continues(self, term: Seq) -> bool:
        """Whether some future gives it a match that is not empty."""
        if not term.has_intersect:
            return term.longest > 0
        if term not in self._continues:
            self._search(term)
        return self._continues[term]

    def _search(self, start: Seq) -> None:
        """Depth first on top. Success is noted for the path alone, failure for all that was seen."""
        seen, path = {start}, [(start, iter(self.moves(start, on_top=True)))]
        while path:
            rest = next(path[-1][1], None)
            if rest is None:
                path.pop()
            elif rest.nullable or not rest.has_intersect or self._continues.get(rest):
                self._continues |= {term: True for term, _ in path}
                return
            elif rest not in seen and rest not in self._continues:
                seen.add(rest)
                path.append((rest, iter(self.moves(rest, on_top=True))))
        self._continues |= dict.fromkeys(seen, False)

    def pending(self, term: Seq) -> tuple[int, Moves]:
        """The guard of a match in this cycle, and the derivatives that wait for a later one."""
        moves = self.moves(term)
        matched = self.guards.any_(guard for rest, guard in moves.items() if rest.nullable)
        return matched, {x: guard for x, guard in moves.items() if not x.nullable and self.continues(x)}

    def until_match(self, term: Seq, most: int = MOST_BRANCHES) -> tuple[int, Moves]:
        """The guard of a match in this cycle, and the subsets for when there is none."""
        matched, waiting = self.pending(term)
        return matched, self.subsets(waiting, matched ^ 1, most)

    def subsets(self, moves: Moves, within: int = TRUE, most: int = MOST_BRANCHES) -> Moves:
        """The subset construction: the guards are exclusive, and together they are `within`."""
        guards = self.guards
        by_guard: dict[int, list[Seq]] = {}
        for rest, guard in moves.items():
            by_guard.setdefault(guard, []).append(rest)
        found = {self.never: within} if within != FALSE else {}
        for guard, rests in by_guard.items():
            before, found = found, {}
            for subset, condition in before.items():
                add_move(guards, found, subset, guards.and_(condition, guard ^ 1))
                if (taken := guards.and_(condition, guard)) != FALSE:
                    add_move(guards, found, self.or_([subset, *rests]), taken)
            if len(found) > most:
                raise GaveUp("too many subsets")
        return found
