"""Which properties -assert, -assume and -ignore pick, by their names."""

from __future__ import annotations

import re
from collections.abc import Iterator

from .. import diagnostics
from .options import PassOptions

_INDICES = re.compile(r"(\[-?\d+\])+$")


def patterns(options: PassOptions) -> Iterator[tuple[str, str]]:
    """Each with its option's name."""
    for option, given in (
        ("assert", options.asserts),
        ("assume", options.assumes),
        ("ignore", options.ignores),
    ):
        yield from ((option, pattern) for pattern in given)


def picks(option: str, pattern: str, name: str, kind: str) -> bool:
    """A pattern may leave out the start of the path, and the indices of the loops around the label."""
    wildcards = re.escape(pattern).replace(r"\*", ".*").replace(r"\?", ".")
    whole = re.compile(rf"(?:.*[./])?{wildcards}", re.DOTALL)
    return (option == "ignore" or kind != "cover") and any(
        map(whole.fullmatch, (name, _INDICES.sub("", name)))
    )


def chosen_role(options: PassOptions, name: str, kind: str, where: str) -> str | None:
    """assert, assume or ignore. Of several patterns, the one that spells out the most wins."""
    found = [
        (len(re.sub(r"[*?]", "", pattern)), option, pattern)
        for option, pattern in patterns(options)
        if picks(option, pattern, name, kind)
    ]
    if not found:
        return None
    best = max(found)
    for length, option, pattern in found:
        if length == best[0] and option != best[1]:
            raise diagnostics.patterns_clash(where, name, f"-{option} {pattern}", f"-{best[1]} {best[2]}")
    return best[1]
