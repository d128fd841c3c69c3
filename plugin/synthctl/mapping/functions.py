"""Liberty's Boolean functions. Yosys and ABC each misread some spellings, so both get one plain spelling."""

from __future__ import annotations

import operator
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce

_TOKEN = re.compile(r"[\w\[\].$]+|\S")
_LEVELS = (("|", "|+"), ("&", "&*"), ("^", "^"))
"""Each operator with its spellings, the loosest first. Two operands side by side are an AND."""
_OPERATORS = {"|": operator.or_, "&": operator.and_, "^": operator.xor}
_CONSTANTS = {"0": False, "1": True}


@dataclass(frozen=True)
class Function:
    head: str
    """An operator, or with no operands a name or a constant."""
    operands: tuple[Function, ...] = ()

    def __invert__(self) -> Function:
        return self.operands[0] if self.head == "!" else Function("!", (self,))

    def __str__(self) -> str:
        parts = [f"({each})" if each.head in _OPERATORS else str(each) for each in self.operands]
        return f"!{parts[0]}" if self.head == "!" else self.head.join(parts) or self.head

    @property
    def names(self) -> set[str]:
        if not self.operands:
            return {self.head} - _CONSTANTS.keys()
        return {name for each in self.operands for name in each.names}

    def value(self, inputs: Mapping[str, bool]) -> bool:
        values = [each.value(inputs) for each in self.operands]
        if not values:
            return {**inputs, **_CONSTANTS}[self.head]
        return not values[0] if self.head == "!" else reduce(_OPERATORS[self.head], values)


def parse_function(text: str) -> Function:
    """Raises ValueError if it is none."""
    pending = ["", *reversed(_TOKEN.findall(text))]
    try:
        function = _operation(pending, 0)
    except (IndexError, RecursionError):
        raise ValueError(text) from None
    if pending != [""]:
        raise ValueError(text)
    return function


def _operation(pending: list[str], level: int) -> Function:
    if level == len(_LEVELS):
        return _operand(pending)
    head, spellings = _LEVELS[level]
    operands = [_operation(pending, level + 1)]
    while (token := pending[-1]) and (token in spellings or (head == "&" and re.match(r"[\w(!]", token))):
        if token in spellings:
            pending.pop()
        operands.append(_operation(pending, level + 1))
    return Function(head, tuple(operands)) if len(operands) > 1 else operands[0]


def _operand(pending: list[str]) -> Function:
    token = pending.pop()
    if token == "!":
        return ~_operand(pending)
    function = _operation(pending, 0) if token == "(" else Function(token)
    if not (pending.pop() == ")" if token == "(" else re.match(r"\w", token)):
        raise ValueError(token)
    while pending[-1] == "'":
        pending.pop()
        function = ~function
    return function
