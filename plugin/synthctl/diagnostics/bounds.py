"""Messages of -minimize and -maximize."""

from __future__ import annotations

from collections.abc import Sequence

from .failure import BAD_USAGE, UNKNOWN, Failure

_MOST_SPANS = 8
"""Of values, in one line."""


def several_goals() -> Failure:
    return Failure(
        "Only one parameter can be searched at a time.\n"
        "Give one -minimize or -maximize, and -G for the others.",
        BAD_USAGE,
    )


def goal_is_set(name: str) -> Failure:
    return Failure(f"The parameter '{name}' is both searched and set.\nDrop its -G.", BAD_USAGE)


def at_value(name: str, value: int, failure: Failure) -> Failure:
    return Failure(f"With {name}={value}: {failure}", failure.status)


def best_value(name: str, value: int, low: int, high: int, is_maximum: bool, is_exact: bool) -> str:
    what = f"The {'largest' if is_maximum else 'smallest'} realizable {name} from {low} to {high}"
    return f"{what}{'' if is_exact else ' that was found'} is {value}."


def end_of_range() -> str:
    return "That is the end of the range. Widen it to look further."


def not_monotonic(name: str, best: int, exceptions: Sequence[int]) -> str:
    values = _spans([range(value, value + 1) for value in exceptions])
    return (
        f"The answers are not monotonic: {name}={best} is realizable, but not {name}={values}.\n"
        "So take no value on trust that was not tried. If that is a surprise, check the counters' widths."
    )


def may_not_be_best(name: str, best: int, doubts: Sequence[str]) -> str:
    return "\n".join(
        [f"The controller for {name}={best} is proved, but a better value is not ruled out.", *doubts]
    )


def no_value_works(name: str, low: int, high: int, doubts: Sequence[str]) -> str:
    tried = " that was decided" * bool(doubts)
    return "\n".join([f"No value of {name} from {low} to {high}{tried} is realizable.", *doubts])


def no_value_found(name: str, low: int, high: int, doubts: Sequence[str]) -> Failure:
    head = f"It is unknown whether any value of {name} from {low} to {high} is realizable."
    return Failure("\n".join([head, *doubts, "Raise the limit, or narrow the range."]), UNKNOWN)


def doubt(name: str, values: Sequence[range], cause: str) -> str:
    return f"{name}={_spans(values)}: {cause}"


def not_tried() -> str:
    return "Not tried. A narrower range tries every value."


def step_cut_short(limit: str | None) -> str:
    causes = {"timeout": "Its step ran out of time.", "memory": "Its step met -memory."}
    return causes.get(limit or "", "The search gave up.")


def _spans(values: Sequence[range]) -> str:
    """As in 1, 3 to 7."""
    joined: list[range] = []
    for span in values:
        joined.append(
            range(joined.pop().start, span.stop) if joined and joined[-1].stop == span.start else span
        )
    words = [f"{span[0]} to {span[-1]}" if len(span) > 1 else str(span[0]) for span in joined]
    if len(words) > _MOST_SPANS:
        words[_MOST_SPANS - 2 : -1] = ["..."]
    return ", ".join(words)
