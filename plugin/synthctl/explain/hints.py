"""What hints may speak of, and their wording."""

from __future__ import annotations

from collections import defaultdict

from synthctl_engine.explain import Hint, Signals, changes

from ..lower.monitor import Monitor
from .names import Names


def hint_signals(monitor: Monitor, names: Names) -> Signals:
    game = monitor.game

    def grouped(leaves: tuple[int, ...]) -> tuple[changes.Signal, ...]:
        return tuple(changes.Signal(signal.name, tuple(share)) for signal, share in names.grouped(leaves))

    unknowns = defaultdict(list)
    for leaf in monitor.unknowns:
        unknowns[monitor.where[leaf] or game.names[leaf]].append(leaf)
    by_line = tuple(changes.Signal(where, tuple(bits)) for where, bits in unknowns.items())
    registers = tuple(lit for lit in game.state if lit not in monitor.attempts)
    return Signals(grouped((*game.inputs, *game.late)), grouped(registers), by_line)


def worded(hint: Hint, names: Names) -> str:
    conditions = " and ".join(_condition(change, names) for change in hint.changes)
    if hint.disables:
        conditions += ", but only because nothing would be checked"
    return outcome(conditions, hint.cures_all)


def outcome(conditions: str, cures_all: bool) -> str:
    return (
        f"Realizable if {conditions}."
        if cures_all
        else f"This clash would go if {conditions}, but another would remain."
    )


def reported(hint: Hint, names: Names) -> dict[str, object]:
    edits = [{"kind": change.kind, "signal": _subject(change, names)} for change in hint.changes]
    return {"text": worded(hint, names), "realizable": hint.cures_all, "changes": edits}


def _subject(change: changes.Change, names: Names) -> str:
    words = names.words(change.signal.bits)
    return "{" + ", ".join(words) + "}" if len(words) > 1 else words[0] if words else change.signal.name


def _condition(change: changes.Change, names: Names) -> str:
    name, width = _subject(change, names), len(change.signal.bits)
    value = str(change.value) if change.value < 2 else f"{width}'h{change.value:x}"
    match change.kind:
        case "reset-input":
            return f"'{name}' were declared as the reset, with -reset{'' if change.value else 'n'} {name}"
        case "reset":
            return f"the flip-flop '{name}' were reset to {value}"
        case "initial":
            return f"the flip-flop '{name}' had the initial value {value}"
        case "early":
            return f"the input '{name}' were not late"
        case "known":
            return f"the x at {name} were {'all ones' if change.value > 1 else value}"
        case "constant":
            return f"the input '{name}' were assumed constant at {value}"
        case "steady":
            return f"the input '{name}' were assumed constant, at any value"
        case "brief":
            stretch = f"{change.cycles} cycles in a row" if change.cycles > 1 else "1 cycle at a time"
            return (
                f"the input '{name}' were assumed {'high' if change.value else 'low'} for at most {stretch}"
            )
