"""Arithmetic on words of literals, least significant bit first."""

from __future__ import annotations

from collections.abc import Sequence

from synthctl_engine.toolkit import FALSE, TRUE, Aig

Bits = Sequence[int]


def constant(value: int, width: int) -> list[int]:
    return [value >> place & 1 for place in range(width)]


def extended(word: Bits, width: int, signed: bool = False) -> list[int]:
    return [*word[:width], *[word[-1] if signed and word else FALSE] * (width - len(word))]


def inverted(word: Bits) -> list[int]:
    return [bit ^ 1 for bit in word]


def chosen(aig: Aig, select: int, high: Bits, low: Bits) -> list[int]:
    return [aig.mux(select, one, zero) for one, zero in zip(high, low, strict=True)]


def parity(aig: Aig, word: Bits) -> int:
    result = FALSE
    for bit in word:
        result = aig.xor(result, bit)
    return result


def equal(aig: Aig, a: Bits, b: Bits) -> int:
    return aig.all_(aig.xor(x, y) ^ 1 for x, y in zip(a, b, strict=True))


def carry(aig: Aig, a: int, b: int, c: int) -> int:
    return aig.or_(aig.and_(a, b), aig.and_(aig.xor(a, b), c))


def sum_and_carries(aig: Aig, a: Bits, b: Bits, carry_in: int = FALSE) -> tuple[list[int], list[int]]:
    total, carries = [], [carry_in]
    for x, y in zip(a, b, strict=True):
        total.append(aig.xor(aig.xor(x, y), carries[-1]))
        carries.append(carry(aig, x, y, carries[-1]))
    return total, carries[1:]


def add(aig: Aig, a: Bits, b: Bits) -> list[int]:
    return sum_and_carries(aig, a, b)[0]


def subtract(aig: Aig, a: Bits, b: Bits) -> list[int]:
    return sum_and_carries(aig, a, inverted(b), TRUE)[0]


def negated(aig: Aig, word: Bits, when: int = TRUE) -> list[int]:
    return sum_and_carries(aig, [aig.xor(when, bit) for bit in word], [FALSE] * len(word), when)[0]


def less(aig: Aig, a: Bits, b: Bits, signed: bool = False) -> int:
    result = FALSE
    for place, (x, y) in enumerate(zip(a, b, strict=True)):
        x, y = (y, x) if signed and place == len(a) - 1 else (x, y)
        result = aig.or_(aig.and_(x ^ 1, y), aig.and_(aig.or_(x ^ 1, y), result))
    return result


def multiply(aig: Aig, a: Bits, b: Bits) -> list[int]:
    product = [FALSE] * len(a)
    for place, bit in enumerate(b):
        if bit != FALSE:
            product[place:] = add(aig, product[place:], [aig.and_(bit, each) for each in a[: len(a) - place]])
    return product


def divide(aig: Aig, a: Bits, b: Bits, signed: bool, floor: bool) -> tuple[list[int], list[int]]:
    """The quotient and the remainder, for a divisor that is not zero."""
    if not signed:
        return _long_division(aig, a, b)
    quotient, remainder = _long_division(aig, negated(aig, a, a[-1]), negated(aig, b, b[-1]))
    signs_differ = aig.xor(a[-1], b[-1])
    quotient, remainder = negated(aig, quotient, signs_differ), negated(aig, remainder, a[-1])
    if floor:
        rounded_up = aig.and_(signs_differ, aig.any_(remainder))
        quotient = add(aig, quotient, [rounded_up] * len(a))
        remainder = add(aig, remainder, [aig.and_(rounded_up, bit) for bit in b])
    return quotient, remainder


def _long_division(aig: Aig, a: Bits, b: Bits) -> tuple[list[int], list[int]]:
    quotient, remainder = list[int](), list[int]()
    for bit in reversed(a):
        remainder.insert(0, bit)
        reduced, carries = sum_and_carries(aig, remainder, inverted(b[: len(remainder)]), TRUE)
        fits = aig.and_(carries[-1], aig.any_(b[len(remainder) :]) ^ 1)
        remainder = chosen(aig, fits, reduced, remainder)
        quotient.insert(0, fits)
    return quotient, remainder


def power(aig: Aig, base: Bits, exponent: Bits) -> list[int]:
    result = constant(1, len(base))
    for place, bit in enumerate(exponent):
        result = chosen(aig, bit, multiply(aig, result, base), result)
        if any(exponent[place + 1 :]):
            base = multiply(aig, base, base)
    return result


def shifted_right(aig: Aig, word: Bits, amount: Bits, filler: int = FALSE) -> list[int]:
    result = list(word)
    stages = len(word).bit_length()
    for place, bit in enumerate(amount[:stages]):
        result = chosen(aig, bit, (result[1 << place :] + [filler] * len(word))[: len(word)], result)
    return chosen(aig, aig.any_(amount[stages:]), [filler] * len(word), result)


def shifted_left(aig: Aig, word: Bits, amount: Bits) -> list[int]:
    return shifted_right(aig, word[::-1], amount)[::-1]


def shifted_either_way(aig: Aig, word: Bits, amount: Bits, signed: bool) -> list[int]:
    """Right, or left for a negative amount. Zeros come in."""
    right = shifted_right(aig, word, amount)
    if not signed or amount[-1] == FALSE:
        return right
    return chosen(aig, amount[-1], shifted_left(aig, word, negated(aig, amount)), right)


def selected(aig: Aig, choices: Sequence[Bits], index: Bits) -> list[int]:
    """One of 2**len(index) words."""
    for bit in index:
        choices = [chosen(aig, bit, high, low) for low, high in zip(choices[::2], choices[1::2], strict=True)]
    return list(choices[0])
