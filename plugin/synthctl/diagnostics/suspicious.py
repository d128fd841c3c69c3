"""Warnings on a realizable monitor whose controller may do less than was meant."""

from __future__ import annotations

from collections.abc import Sequence

from .failure import at, listed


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


def never_triggered(where: str, label: str) -> str:
    return at(
        where,
        f"{_property(label)} can never be triggered: no inputs and no controller meet its condition.\n"
        "Check the conditions around it, and the assumptions.",
    )


def cannot_fail(where: str, label: str) -> str:
    return at(
        where,
        f"{_property(label)} can never be triggered to fail, whatever the controller does.\n"
        "Check its expression, the widths in it, and the assumptions.",
    )


def dodged_assertion(where: str, label: str) -> str:
    return at(
        where,
        f"{_property(label)} is never triggered, because this controller avoids its condition.\n"
        "If that should happen, add an assertion that demands it, or steer the controller with -prefer.",
    )


def _property(label: str) -> str:
    return f"'{label}'" if label else "This assertion"
