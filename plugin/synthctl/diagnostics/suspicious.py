"""Warnings on a realizable monitor whose controller may do less than was meant."""

from __future__ import annotations

from collections.abc import Sequence

from .failure import Places, at, grouped, listed


def unmentioned_control(where: str, names: Sequence[str]) -> str:
    return at(
        where,
        f"No property depends on the control {listed(names)}, so its value is arbitrary.\n"
        "Add an assertion that says what it must do, or choose its value with -prefer.",
    )


def constant_control(where: str, names: Sequence[str], value: int) -> str:
    return at(
        where,
        f"The control {listed(names)} came out as the constant {value}, which breaks no assertion.\n"
        f"Add an assertion that says when it must be {1 - value}, or steer it with -prefer.",
    )


def never_triggered(places: Places) -> str:
    return grouped(
        places,
        "can never be triggered: no inputs and no controller meet its condition.",
        "can never be triggered: no inputs and no controller meet their conditions.",
        "Check the conditions around it, and the assumptions.",
    )


def cannot_fail(places: Places) -> str:
    return grouped(
        places,
        "can never be triggered to fail, whatever the controller does.",
        "can never be triggered to fail, whatever the controller does.",
        "Check its expression, the widths in it, and the assumptions.",
    )


def dodged_assertion(places: Places) -> str:
    return grouped(
        places,
        "is never triggered, because this controller avoids its condition.",
        "are never triggered, because this controller avoids their conditions.",
        "If that should happen, add an assertion that demands it, or steer the controller with -prefer.",
    )


def avoided_cover(places: Places) -> str:
    return grouped(
        places,
        "is a cover that this controller makes unreachable.",
        "are covers that this controller makes unreachable.",
        "If that should happen, add an assertion that demands it, or steer the controller with -prefer.",
    )


def unreachable_cover(places: Places) -> str:
    return grouped(
        places,
        "is a cover that no controller can reach.",
        "are covers that no controller can reach.",
        "Check whether an assumption or an assertion rules out more than you meant.",
    )


def undecided_cover(places: Places) -> str:
    return grouped(
        places,
        "is a cover that was neither reached nor shown to be unreachable.",
        "are covers that were neither reached nor shown to be unreachable.",
        "Raise -effort, or check it in a simulation with -keep-props. A second clock is not modelled.",
    )
