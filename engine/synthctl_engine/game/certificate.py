"""What the methods hand each other, and the evidence behind each verdict."""

from __future__ import annotations

from dataclasses import dataclass

from ..logic.circuit import Circuit

Mutexes = tuple[tuple[int, int], ...]
"""Pairs of latch literals that are never both true in safe play."""


@dataclass(frozen=True)
class Region:
    """The paper's W: states that the controller can stay in for ever, safely. Play starts among them."""

    inside: Circuit
    """One output, over latches."""
    order: tuple[int, ...] = ()
    """A variable order, as leaves of the game, under which the region's BDD is small."""
    mutexes: Mutexes | None = None
    """None if they have not been searched for."""


@dataclass(frozen=True)
class Register:
    """Flip-flops that the controller adds. They start at any value, so `following` must reset them."""

    purpose: str
    bits: tuple[int, ...]
    """Positive literals that are no leaves of the game."""
    following: Circuit
    """One output for each bit, over the game's leaves and the bits of any register."""


@dataclass(frozen=True)
class Solution:
    """A controller, and an inductive invariant that shows the closed loop to be safe."""

    controller: Circuit
    """One output for each control, over inputs and latches."""
    invariant: Circuit
    """One output, over latches."""
    registers: tuple[Register, ...] = ()
    """Both circuits may read these as latches."""
    method: str = ""
    """How it was found, where the member's name does not say."""


@dataclass(frozen=True)
class Round:
    """In any of `states`, these moves keep the assumptions and, whatever the controls are, break a
    guarantee or lead to a state of a later round."""

    states: Circuit
    """One output, over latches."""
    inputs: Circuit
    """One output for each input, over latches."""
    late: Circuit
    """One output for each late bit, over latches, inputs and controls."""


@dataclass(frozen=True)
class Counterstrategy:
    """How the environment wins. The states of the first round include an initial one.

    In a game with a reset, the first round is the reset cycle: its moves also make the reset
    literal true, and always lead to a later round.
    """

    rounds: tuple[Round, ...]
