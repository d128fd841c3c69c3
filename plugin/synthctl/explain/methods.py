"""In plain words: how a controller was found, or where the search was stuck and what may help."""

from __future__ import annotations

import re
from collections import Counter

from synthctl_engine import Result
from synthctl_engine.toolkit import cone_of_influence

from ..lower.monitor import Monitor

_STEPS = {
    "slots": "one rotating slot in place of the clients' deadline counters",
    "timer": "one timer in place of several",
    "history": "a record of the last cycles in place of a table",
    "equalities": "wide data reduced to comparisons",
    "parts": "independent parts solved apart",
    "scaling": "long timers shortened for the search",
}
_METHODS = {
    "constants": "a guess of constant controls",
    "copies": "copies of the signals that the monitor compares the controls with",
    "learning": "SAT-based learning from counterexamples",
    "hiding": "BDDs, reading as few registers as would do",
    "auto": "learning on BDDs",
    "sl": "SAT-based learning",
    "sln": "SAT-based learning without dependencies",
    "si": "interpolation",
    "ql": "QBF-based learning",
    "qc": "QBF certification",
    "bdd": "BDD cofactors",
}
_PHASES = {
    "start": "starting",
    "reduce": "looking for counters and data",
    "guess": "trying constant controls",
    "learn": "learning a candidate",
    "region": "computing the winning region",
    "attack": "building the environment's strategy",
    "minimize": "minimizing a controller",
    "prove": "proving a controller",
}
_MOST_SHOWN = 3
"""Registers, and properties, in a time-out's message."""
_LONG_REGISTER_BITS = 10
"""A counter this wide takes a fixpoint a thousand steps."""


def how_found(strategy: str) -> str:
    *steps, method = strategy.split("+")
    regions = [f"from a winning region by {step.upper()}" for step in steps if step in ("bdd", "sat")]
    helps = [_STEPS[step] for step in steps if step in _STEPS]
    text = ", ".join([_METHODS.get(method, method), *regions])
    return f"Method: {text}{', with ' * bool(helps)}{' and '.join(helps)}."


def why_stuck(monitor: Monitor, result: Result) -> list[str]:
    """The size of what a property reads is a guide to the work that it causes, and no more."""
    game = monitor.game
    lines = []
    for each in result.obstacles:
        detail = f" ({each.detail})" if each.detail else ""
        lines.append(f"'{each.member}' was {_PHASES.get(each.phase, 'extracting a circuit')}{detail}.")
    kinds = {latch: re.sub(r"\[\d+\]", "[*]", game.names[latch]).removesuffix("[*]") for latch in game.state}
    sizes = Counter(kinds.values()).most_common(_MOST_SHOWN)
    read = {x.name: len(kinds.keys() & cone_of_influence(game, [x.holds])) for x in game.guarantees}
    if sizes:
        lines.append(
            "The most state is in " + ", ".join(f"'{name}' ({bits} bits)" for name, bits in sizes) + "."
        )
        widest = Counter(read).most_common(_MOST_SHOWN)
        lines.append(
            "The most is read by " + ", ".join(f"'{name}' ({bits} bits)" for name, bits in widest) + "."
        )
    advice = ["-ignore one of those properties to find the hard one", "smaller parameters first"]
    if game.reset is None and max(map(len, game.words), default=0) > 1:
        advice.append("a -reset, which lets the controller keep state of its own")
    if any(len(word) >= _LONG_REGISTER_BITS and word[0] in kinds for word in game.words):
        advice.append("comparing long counters only with constants, and wide data only for equality")
    return [*lines, f"Try: {'; '.join(advice)}."] if sizes else lines
