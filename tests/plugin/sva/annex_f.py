"""The formal semantics of IEEE 1800, annex F, evaluated directly on words. It uses nothing of synthctl.

A formula is a tuple that starts with its operator. A letter is the set of the signals that are high, or TOP
or BOTTOM. A word ends in a loop.
"""

from functools import cache
from typing import NamedTuple

TOP, BOTTOM = "top", "bottom"
HORIZON = 90
"""Letters past the written ones that a match may use: more than any sequence of the tests needs."""
ONE = ("bool", ("const", True))
ANY = ("*", ONE, 0, None)


def value(b, letter):
    match b:
        case ("const", constant):
            return constant
        case ("signal", name):
            return name in letter
        case ("!", x):
            return not value(x, letter)
        case ("&&", x, y):
            return value(x, letter) and value(y, letter)
        case ("||", x, y):
            return value(x, letter) or value(y, letter)
        case ("^", x, y):
            return value(x, letter) != value(y, letter)
    raise ValueError(b)


def satisfies(letter, b):
    return letter == TOP or (letter != BOTTOM and value(b, letter))


class Word(NamedTuple):
    letters: tuple
    loop: int = 1
    """So many of the last letters repeat for ever."""


def dual(word):
    return Word(tuple({TOP: BOTTOM, BOTTOM: TOP}.get(letter, letter) for letter in word.letters), word.loop)


def suffix(word, start):
    letters, loop = word
    if start <= len(letters) - loop:
        return Word(letters[start:], loop)
    turn = (start - len(letters)) % loop
    return Word(letters[-loop:][turn:] + letters[-loop:][:turn], loop)


def cut(word, length, tail):
    return Word((*(word.letters + word.letters[-word.loop :] * length)[:length], tail))


def reach(word):
    return len(word.letters) + HORIZON


def members(bits):
    while bits:
        yield (bits & -bits).bit_length() - 1
        bits &= bits - 1


@cache
def lengths(r, word):
    """Of the prefixes of the word that tightly satisfy the sequence (F.5.2), as the bits of a number."""
    return _lengths(r, word) & (1 << reach(word)) - 1


def _followed_by(ends, r, word):
    """The lengths of a prefix of one of these lengths, and then a match."""
    alike = len(word.letters) if word.loop == 1 else reach(word)  # From here on, all suffixes are one.
    found, late = 0, ends >> alike << alike
    for m in members(ends ^ late):
        found |= lengths(r, suffix(word, m)) << m
    few, many = sorted([late, late and lengths(r, suffix(word, alike))], key=int.bit_count)
    for n in members(few):
        found |= many << n
    return found & (1 << reach(word)) - 1


def _lengths(r, word):
    match r:
        case ("bool", b):
            return satisfies(word.letters[0], b) << 1
        case ("##1", x, y):
            return _followed_by(lengths(x, word), y, word)
        case ("##0", x, y):
            return _followed_by(lengths(x, word) >> 1, ("not empty", y), word)
        case ("not empty", x):
            return lengths(x, word) & ~1
        case ("or", x, y):
            return lengths(x, word) | lengths(y, word)
        case ("intersect", x, y):
            return lengths(x, word) & lengths(y, word)
        case ("first_match", x):
            earlier = lengths(x, dual(word))
            return lengths(x, word) & 2 * (earlier & -earlier) - 1
        case ("*", ("bool", b), low, high):
            run = next((i for i, x in enumerate(word.letters) if not satisfies(x, b)), reach(word))
            return (2 << min(run, run if high is None else high)) - 1 >> low << low
        case ("*", x, low, high):
            ends, found, count = 1, 0, 0
            while ends and (high is None or count <= high):
                if count >= low:
                    ends &= ~found
                    found |= ends
                ends, count = _followed_by(ends, x, word), count + 1
            return found
    return lengths(_derived_sequence(r), word)


def _derived_sequence(r):
    """F.3.4.2."""
    match r:
        case ("##", None, y, low, high):
            return ("##1", ("*", ONE, low, high), y)
        case ("##", x, y, 0, 0):
            return ("##0", x, y)
        case ("##", x, y, 0, high):
            return ("or", ("##0", x, y), ("##", x, y, 1, high))
        case ("##", x, y, low, high):
            return ("##1", x, ("##1", ("*", ONE, low - 1, high and high - 1), y))
        case ("->", ("bool", b), low, high):
            return ("*", ("##1", ("*", ("bool", ("!", b)), 0, None), ("bool", b)), low, high)
        case ("=", ("bool", b), low, high):
            return ("##1", ("->", ("bool", b), low, high), ("*", ("bool", ("!", b)), 0, None))
        case ("and", x, y):
            return ("or", ("intersect", ("##1", x, ANY), y), ("intersect", x, ("##1", y, ANY)))
        case ("within", x, y):
            return ("intersect", ("##1", ANY, ("##1", x, ANY)), y)
        case ("throughout", x, y):
            return ("intersect", ("*", x, 0, None), y)
    raise ValueError(r)


@cache
def holds(p, word):
    """Neutral satisfaction (F.5.3.1). Each later position has the suffix of one in the loop."""
    positions = range(len(word.letters))
    match p:
        case ("strong", r):
            return lengths(r, word) > 1
        case ("weak", r):
            far = [] if word.letters[-1] in (TOP, BOTTOM) else [reach(word)]
            return all(holds(("strong", r), cut(word, j + 1, TOP)) for j in [*positions, *far])
        case ("not", q):
            return not holds(q, dual(word))
        case ("|->", r, q):
            return all(holds(q, suffix(word, n - 1)) for n in members(lengths(r, dual(word))) if n)
        case ("p_or", q, s):
            return holds(q, word) or holds(s, word)
        case ("p_and", q, s):
            return holds(q, word) and holds(s, word)
        case ("next", q):
            return holds(q, suffix(word, 1))
        case ("until", q, s):
            for j in positions:
                if holds(s, suffix(word, j)):
                    return True
                if not holds(q, suffix(word, j)):
                    return False
            return True
        case ("accept_on", b, q):
            aborts = (i for i in positions if satisfies(word.letters[i], b))
            return holds(q, word) or any(holds(q, cut(word, i, TOP)) for i in aborts)
    return holds(_derived_property(p), word)


def _derived_property(p):
    """F.3.4.3."""
    match p:
        case ("|=>", r, q):
            return ("|->", ("##1", r, ONE), q)
        case ("#-#", r, q):
            return ("not", ("|->", r, ("not", q)))
        case ("#=#", r, q):
            return ("not", ("|=>", r, ("not", q)))
        case ("implies", q, s):
            return ("p_or", ("not", q), s)
        case ("iff", q, s):
            return ("p_and", ("implies", q, s), ("implies", s, q))
        case ("if", b, q, None):
            return ("|->", ("bool", b), q)
        case ("if", b, q, s):
            return ("p_and", ("|->", ("bool", b), q), ("p_or", ("weak", ("bool", b)), s))
        case ("case", b, q, s):
            return ("if", b, q, s)
        case ("reject_on", b, q):
            return ("not", ("accept_on", b, ("not", q)))
        case ("nexttime", q, 0, _):
            return ("|->", ONE, q)
        case ("nexttime", q, n, _):
            return ("next", ("nexttime", q, n - 1, n - 1))
        case ("s_nexttime", q, n, _):
            return ("not", ("nexttime", ("not", q), n, n))
        case ("always", q, low, None):
            return ("nexttime", ("until", q, ("weak", ("bool", ("const", False)))), low, low)
        case ("always" | "eventually" as name, q, low, high):
            first = ("nexttime", q, low, low)
            join = "p_and" if name == "always" else "p_or"
            return first if low == high else (join, first, (name, q, low + 1, high))
        case ("s_always", q, low, high):
            return ("not", ("eventually", ("not", q), low, high))
        case ("s_eventually", q, low, high):
            return ("not", ("always", ("not", q), low, high))
        case ("s_until", q, s):
            return ("p_and", ("until", q, s), ("s_eventually", s, 0, None))
        case ("until_with", q, s):
            return ("until", q, ("p_and", q, s))
        case ("s_until_with", q, s):
            return ("s_until", q, ("p_and", q, s))
    raise ValueError(p)


def attempts(trace, enable, disable):
    """What each attempt has seen of the trace, unless it is disabled."""
    for start, letter in enumerate(trace):
        if value(enable, letter) and not any(value(disable, each) for each in trace[start:]):
            yield tuple(trace[start:])


def has_failed(p, trace, enable, disable):
    """Whether no future can save some attempt."""
    return any(not holds(p, Word((*seen, TOP))) for seen in attempts(trace, enable, disable))


def is_covered(p, trace, enable, disable):
    """Whether no future can spoil some attempt."""
    return any(holds(p, Word((*seen, BOTTOM))) for seen in attempts(trace, enable, disable))


def holds_for_ever(p, word, enable, disable):
    """Whether every attempt holds on a word of real letters, or is disabled before it has failed."""
    for rest in (suffix(word, start) for start, letter in enumerate(word.letters) if value(enable, letter)):
        end = next((i for i, letter in enumerate(rest.letters) if value(disable, letter)), None)
        if not holds(p, rest if end is None else cut(rest, end, TOP)):
            return False
    return True


def forget():
    lengths.cache_clear()
    holds.cache_clear()
