"""What a core is made of: the assertions, or else the terms of the one bad signal."""

from __future__ import annotations

from dataclasses import dataclass, replace

from synthctl_engine import Game
from synthctl_engine.explain import Term, split
from synthctl_engine.toolkit import Property

from ..lower.monitor import Check, Monitor
from . import quotes
from .expressions import Expressions
from .names import Names, Place, bit_name


@dataclass(frozen=True)
class Suspect:
    name: str
    """Its label, its net's name, or else file:line."""
    check: Check
    term: int | None = None
    """Its literal, if it is one term of a bad signal."""
    net: Place | None = None
    note: str = ""

    @property
    def title(self) -> str:
        return self.name + self.note


def suspects(monitor: Monitor, names: Names) -> tuple[Game, list[Suspect]]:
    """An equivalent game, and a suspect for each of its guarantees."""
    game = monitor.game
    whole = [
        Suspect(each.name, check) for each, check in zip(game.guarantees, monitor.guarantees, strict=True)
    ]
    if len(whole) > 1 or not whole[0].check.is_bad_signal:
        return game, whole
    aig, moves = game.aig.copy(), {*game.inputs, *game.controls, *game.late}
    named = {
        lit & ~1
        for lit, (signal, _) in names.nets.items()
        if lit & ~1 not in moves and (len(signal.bits) == 1 or aig.is_gate(lit))
    }
    terms = split(aig, game.safe ^ 1, named)
    if len(terms) == 1:
        return game, whole

    def suspect(number: int, term: Term) -> Suspect:
        net = (names.nets.get(term.lit) or names.nets[term.lit ^ 1]) if term.lit & ~1 in named else None
        if net:
            return Suspect(bit_name(*net), whole[0].check, term.lit, net)
        return replace(whole[0], term=term.lit, note=f" (term {number})")

    parts = [suspect(number, term) for number, term in enumerate(terms, 1)]
    guarantees = tuple(Property(part.title, term.fires ^ 1) for part, term in zip(parts, terms, strict=True))
    return replace(game, aig=aig, guarantees=guarantees), parts


def source_of(suspect: Suspect, monitor: Monitor, game: Game, names: Names) -> tuple[str, str]:
    """Its file:line and its text. Either may be empty."""
    check = suspect.check
    if not check.is_bad_signal:
        return quotes.source_of_assertion(check, monitor)
    lit = suspect.term or check.fails
    net = suspect.net if suspect.term else names.nets.get(lit)
    if net and (assignment := quotes.assignment(net[0].where, bit_name(*net))):
        return assignment
    hidden = {lit, lit ^ 1} if game.aig.is_gate(lit) else set()
    words = {x: bit_name(*at) for x, at in names.nets.items() if x not in hidden}
    formula = Expressions(game.aig, [lit], {**game.names, **words}, lambda: "...")
    return net[0].where if net else check.where, f"never {formula[lit]}"
