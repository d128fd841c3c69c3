"""The exception that fails a pass or a command, and the wording that messages share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

BAD_INPUT = 1
BAD_USAGE = 2
UNREALIZABLE = 20
UNKNOWN = 30

Places = Sequence[tuple[str, str]]
"""Properties, each as its file:line and its label. Either may be empty."""

_MOST_LISTED = 6
"""Names in a message, so that it stays a line or two."""
_MOST_ROWS = 10
"""Properties under one warning. More would bury the other kinds."""


class Failure(Exception):
    """Shown as it is, with no traceback. Hosts indent the lines after the first."""

    def __init__(self, message: str, status: int = BAD_INPUT) -> None:
        super().__init__(message)
        self.status = status


def at(where: str, message: str) -> str:
    """`where` is file:line, or empty if it is not known."""
    return f"{where}: {message}" if where else message


def listed(names: Iterable[str]) -> str:
    """As in 'a', 'b' and 'c'. A long list is cut short."""
    words = [f"'{name}'" for name in names]
    if len(words) > _MOST_LISTED:
        words[_MOST_LISTED - 1 :] = [f"{len(words) - _MOST_LISTED + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def grouped(places: Places, singular: str, plural: str, advice: str) -> str:
    """One warning for all the properties of which the same is to be said."""
    (where, label), count = places[0], len(places)
    if count == 1:
        return at(where, f"""{f"'{label}'" if label else "This property"} {singular}\n{advice}""")
    rows = [f"  {at(place, name)}".rstrip(": ") for place, name in places[:_MOST_ROWS]]
    rows += [f"  ({count - len(rows)} more)"] * (count > len(rows))
    return at(where, "\n".join([f"{count} properties {plural}", *rows, advice]))
