"""The edits to a monitor that a hint can propose, and the game that each one leaves."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from ..game.game import Game, Latch, Property
from ..logic.aig import FALSE, TRUE


@dataclass(frozen=True)
class Signal:
    """Leaves of the game that the designer knows by one name, least significant first."""

    name: str
    bits: tuple[int, ...]


@dataclass(frozen=True)
class Change:
    """What happens to the signal, by kind:

    reset-input: it is declared the reset, active at `value`;
    reset: the reset loads it with `value`;
    initial: it starts at `value`;
    early: it is no longer late;
    known: these unknown bits are `value`;
    constant: it is assumed to be `value`;
    steady: it is assumed never to change, a reset aside;
    brief: it is assumed to be `value` for at most `cycles` cycles in a row, a reset aside.
    """

    kind: Literal["reset-input", "reset", "initial", "early", "known", "constant", "steady", "brief"]
    signal: Signal
    value: int = 0
    cycles: int = 0

    @property
    def values(self) -> dict[int, bool]:
        return {lit: bool(self.value >> place & 1) for place, lit in enumerate(self.signal.bits)}

    @property
    def constants(self) -> dict[int, int]:
        return {lit: TRUE if value else FALSE for lit, value in self.values.items()}


def changed(game: Game, changes: Iterable[Change]) -> Game:
    game = replace(game, aig=game.aig.copy())
    for change in changes:
        game = _apply(game, change)
    return game


def _apply(game: Game, change: Change) -> Game:
    aig, values = game.aig, change.values
    equal = aig.all_(lit ^ (not value) for lit, value in values.items())
    match change.kind:
        case "reset-input":
            return replace(game, reset=equal)
        case "reset":
            assert game.reset is not None
            step = game.step
            loads = {lit: aig.mux(game.reset, value, step[lit]) for lit, value in change.constants.items()}
            return replace(
                game, latches=tuple(replace(x, next=loads.get(x.lit, x.next)) for x in game.latches)
            )
        case "initial":
            return replace(
                game, latches=tuple(replace(x, init=values.get(x.lit, x.init)) for x in game.latches)
            )
        case "early":
            late = tuple(lit for lit in game.late if lit not in values)
            return replace(game, inputs=(*game.inputs, *values), late=late)
        case "known" | "constant":
            return _assuming(game, equal)
        case "steady":
            return _steady(game, change.signal.bits)
        case "brief":
            return _brief(game, equal, change.cycles)


def _assuming(game: Game, holds: int) -> Game:
    return replace(game, assumptions=(*game.assumptions, Property("hint", holds)))


def _steady(game: Game, bits: tuple[int, ...]) -> Game:
    aig = game.aig
    past = [Latch(aig.leaf(), lit) for lit in bits]
    same = aig.all_(aig.xor(latch.lit, latch.next) ^ 1 for latch in past)
    if game.reset is None:
        past.append(Latch(aig.leaf(), TRUE))
    free = past[-1].lit ^ 1 if game.reset is None else game.reset
    return _assuming(replace(game, latches=(*game.latches, *past)), aig.or_(free, same))


def _brief(game: Game, condition: int, cycles: int) -> Game:
    """Latch k says that the condition has held for the last k cycles."""
    aig, latches = game.aig, list(game.latches)
    holding = lasting = aig.and_(condition, (game.reset or FALSE) ^ 1)
    for _ in range(cycles):
        latches.append(Latch(aig.leaf(), lasting))
        lasting = aig.and_(holding, latches[-1].lit)
    return _assuming(replace(game, latches=tuple(latches)), lasting ^ 1)
