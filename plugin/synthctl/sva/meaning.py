"""The derived operators of annex F, in terms of the few that have derivatives. Negation is pushed inward.

On the finite traces that a monitor sees, a strong operator with a bound means the same as the weak one.
One without a bound is liveness.
"""

from __future__ import annotations

import math

from .. import diagnostics
from .properties import Prop, Properties
from .sequences import Seq
from .tree import Node


class Meaning:
    """Of one assertion. A cover is reached where its negation fails, so nothing in it is liveness."""

    def __init__(self, properties: Properties, where: str, name: str, is_cover: bool) -> None:
        self._properties, self._sequences = properties, properties.sequences
        self._where, self._name, self._is_cover = where, name, is_cover
        self._known: dict[tuple[Node, bool], Prop] = {}
        self.has_antecedent = False
        self.negates_open_sequence = False
        """It has `not` around a weak sequence that may stay open for ever."""

    def of(self, node: Node) -> Prop:
        return self._property(node, False) if self._is_cover else self._with_triggers(node)

    def _with_triggers(self, node: Node) -> Prop:
        """The property, which also reports each match of an innermost antecedent."""
        p = self._properties
        if node.operator == "and" and not node.is_sequence:
            return p.and_(*map(self._with_triggers, node.operands))
        if node.operator not in ("|->", "|=>"):
            return self._property(node, True)
        consequent = node.operands[1]
        if consequent.operator in ("|->", "|=>"):
            return self._implication(node, self._with_triggers(consequent), every=True)
        matches, self.has_antecedent = self._antecedent(node), True
        then = self._property(consequent, True)
        if node.operator == "|->":
            return p.every(matches, p.and_(p.trigger, then))
        at_once = [p.trigger, then] if matches.nullable else []
        return p.and_(p.every(matches, p.and_(p.trigger, p.next(then))), *at_once)

    def sequence(self, node: Node) -> Seq:
        s = self._sequences
        parts = [self.sequence(each) for each in node.operands]
        match node.operator:
            case "boolean":
                return s.boolean(node.guard)
            case "##" if len(parts) == 1:
                return s.concat(s.repeat(s.tick, node.low, node.high), parts[0])
            case "##":
                return self._delay(parts[0], node.low, node.high, parts[1])
            case "*":
                return s.repeat(parts[0], node.low, node.high)
            case "->" | "=":
                wait = s.repeat(s.boolean(parts[0].guard ^ 1), 0, math.inf)
                goto = s.repeat(s.concat(wait, parts[0]), node.low, node.high)
                return goto if node.operator == "->" else s.concat(goto, wait)
            case "and":
                return s.and_(*parts)
            case "or":
                return s.or_(parts)
            case "intersect":
                return s.intersect(*parts)
            case "throughout":
                return s.intersect(s.repeat(parts[0], 0, math.inf), parts[1])
            case "within":
                return s.intersect(s.concat(s.anything, s.concat(parts[0], s.anything)), parts[1])
            case "first_match":
                return s.first_match(parts[0])
        raise diagnostics.unsupported_in_property(self._where, self._name, f"'{node.operator}' in a sequence")

    def _delay(self, first: Seq, low: int, high: float, rest: Seq) -> Seq:
        s = self._sequences
        if low > 0:
            return s.concat(first, s.concat(s.repeat(s.tick, low - 1, high - 1), rest))
        if not (first.nullable or rest.nullable):  # This form has `first` only once.
            return s.fuse(first, s.concat(s.repeat(s.tick, 0, high), rest))
        return s.or_([s.fuse(first, rest), self._delay(first, 1, high, rest) if high else s.never])

    def _property(self, node: Node, positive: bool) -> Prop:
        if (node, positive) not in self._known:
            self._known[node, positive] = self._translated(node, positive)
        return self._known[node, positive]

    def _translated(self, node: Node, positive: bool) -> Prop:
        p, s, operator = self._properties, self._sequences, node.operator
        both, either = (p.and_, p.or_) if positive else (p.or_, p.and_)

        def operand(place: int, sign: bool = True) -> Prop:
            return self._property(node.operands[place], sign == positive)

        if node.is_sequence:
            return self._match(node, positive, strong=False)
        match operator:
            case "strong" | "weak":
                return self._match(node.operands[0], positive, strong=operator == "strong")
            case "not":
                return operand(0, False)
            case "and":
                return both(operand(0), operand(1))
            case "or":
                return either(operand(0), operand(1))
            case "implies":
                return either(operand(0, False), operand(1))
            case "iff":
                return both(either(operand(0, False), operand(1)), either(operand(1, False), operand(0)))
            case "if":
                otherwise = operand(1) if len(node.operands) > 1 else p.holds if positive else p.fails
                taken = p.every(s.boolean(node.guard), operand(0))
                return p.and_(taken, p.every(s.boolean(node.guard ^ 1), otherwise))
            case "|->" | "|=>" | "#-#" | "#=#":
                return self._implication(node, operand(1), every=(operator[0] == "|") == positive)
            case "nexttime" | "s_nexttime":
                return p.next(operand(0), node.low)
            case "always" | "s_always" | "eventually" | "s_eventually":
                cycles = s.repeat(s.tick, node.low + 1, node.high + 1)
                if operator.endswith("always") == positive:
                    return p.every(cycles, operand(0))
                return p.some(cycles, operand(0), self._strength(True))
            case "until" | "s_until" | "until_with" | "s_until_with":
                strong = self._strength(operator.startswith("s_") == positive)
                meanwhile, release = (operand(0), operand(1)) if positive else (operand(1), operand(0))
                overlaps = operator.endswith("with") == positive
                return p.until(meanwhile, p.and_(meanwhile, release) if overlaps else release, strong)
        accepts = operator.endswith("accept_on") == positive
        return p.abort("accept" if accepts else "reject", node.guard, operand(0))

    def _match(self, node: Node, positive: bool, strong: bool) -> Prop:
        p, sequence = self._properties, self.sequence(node)
        if not self._sequences.continues(sequence):
            raise diagnostics.sequence_never_matches(self._where, self._name)
        is_bounded = sequence.longest < math.inf
        if not positive:
            self.negates_open_sequence |= not (strong or is_bounded or self._is_cover)
            return p.every(sequence, p.fails)
        if node.operator == "and" and not any(self.sequence(each).nullable for each in node.operands):
            # Apart, their states add up. As one sequence they multiply.
            return p.and_(*(self._match(each, True, strong) for each in node.operands))
        return p.some(sequence, p.holds, self._strength(strong))

    def _antecedent(self, node: Node) -> Seq:
        sequence = self.sequence(node.operands[0])
        if not (self._sequences.continues(sequence) or (sequence.nullable and node.operator[1] == "=")):
            raise diagnostics.sequence_never_matches(self._where, self._name)
        return sequence

    def _implication(self, node: Node, then: Prop, every: bool) -> Prop:
        p, sequence = self._properties, self._antecedent(node)
        overlaps = node.operator[1] == "-"
        body, at_once = (then, []) if overlaps else (p.next(then), [then] * sequence.nullable)
        if every:
            return p.and_(p.every(sequence, body), *at_once)
        return p.or_(p.some(sequence, body, self._strength(True)), *at_once)

    def _strength(self, strong: bool) -> bool:
        return strong and not self._is_cover
