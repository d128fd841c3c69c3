"""The design's own names for the literals of its game."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from itertools import count
from string import digits

from ..lower.monitor import Monitor, Signal

Place = tuple[Signal, int]
"""A signal, and one of its bits counted from the least significant."""

_SIMPLE = re.compile(r"[A-Za-z_][A-Za-z0-9_$]*")
_KEYWORD = re.compile(
    r"always|and|assign|automatic|begin|buf|(buf|not|r?tran)if[01]|case[xz]?|cell|r?[cnp]mos|config|deassign"
    r"|default|defparam|design|disable|edge|else|event|end(case|config|function|generate|module|primitive)?"
    r"|end(specify|table|task)|for|force|forever|fork|function|generate|genvar|(highz|pull|strong|supply|weak)[01]"
    r"|if|ifnone|incdir|include|initial|inout|input|instance|integer|join|large|liblist|library|localparam"
    r"|(macro)?module|medium|nand|negedge|x?n?or|(no)?showcancelled|not|output|parameter|posedge|primitive"
    r"|pulldown|pullup|pulsestyle_on(detect|event)|real|realtime|reg|release|repeat|r?tran|scalared|small"
    r"|(un)?signed|specify|specparam|table|task|time|tri(0|1|and|or|reg)?|use|uwire|vectored|wait|wand|while"
    r"|wire|wor"
)


def identifier(name: str) -> str:
    """As Verilog spells it. An escaped name ends with a space."""
    is_plain = _SIMPLE.fullmatch(name) and not _KEYWORD.fullmatch(name)
    return name if is_plain else "\\" + re.sub(r"[^!-~]", "_", name) + " "


def bit_name(signal: Signal, place: int) -> str:
    return f"{signal.name}[{signal.indices[place]}]" if len(signal.bits) > 1 else signal.name


def declared_range(signal: Signal) -> str:
    return f"[{signal.indices[-1]}:{signal.indices[0]}]" if len(signal.bits) > 1 else ""


def _depth(signal: Signal) -> int:
    return 0 if signal.direction else signal.name.count(".")


def _delayed_copies(monitor: Monitor, nameless: list[int]) -> dict[int, Place]:
    """The flip-flops behind $past, named after the signal that they store."""
    step = monitor.game.step
    stored_in = {step[leaf]: leaf for leaf in nameless if leaf in step and step[leaf] > 1}
    found: dict[int, Place] = {}
    for signal in monitor.signals if stored_in else ():
        bits = signal.bits
        for age in count(1):
            bits = tuple(stored_in.pop(lit, None) if lit else None for lit in bits)
            if not any(bits):
                break
            name = f"$past({signal.name}{f',{age}' * (age > 1)})"
            copy = replace(signal, name=name, bits=bits, direction="")
            found |= {leaf: (copy, place) for place, leaf in enumerate(bits) if leaf}
    return found


class Names:
    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor

    @cached_property
    def leaves(self) -> dict[int, Place]:
        """In the design's order. Unknown bits, and latches that no net shows, have no place."""
        monitor, game = self._monitor, self._monitor.game
        leaves = [*game.inputs, *game.late, *game.controls, *game.state]
        unknowns = set(monitor.unknowns)
        shown_as = {monitor.seen.get(leaf, leaf): leaf for leaf in leaves if leaf not in unknowns}
        shown_as.pop(None, None)
        found: dict[int, Place] = {}
        outermost = {x.bits: x for x in sorted(monitor.signals, key=_depth)[::-1]}
        for wants_own_name in (True, False):
            for signal in monitor.signals:
                alias = min(signal, outermost[signal.bits], key=_depth)
                for place, lit in enumerate(signal.bits):
                    leaf = shown_as.get(lit)
                    if leaf and (not wants_own_name or bit_name(signal, place) == game.names.get(leaf)):
                        found.setdefault(leaf, (alias, place))
        while copies := _delayed_copies(monitor, [leaf for leaf in shown_as.values() if leaf not in found]):
            found |= copies  # Several flip-flops may store one signal.
        for lit, leaf in shown_as.items():
            if leaf not in found:
                where = monitor.where.get(leaf, "")
                found[leaf] = Signal(name=game.names[leaf], bits=(lit,), indices=range(1), where=where), 0
        return found

    @cached_property
    def nets(self) -> dict[int, Place]:
        """For each literal that has a name, the plainest one."""
        places = [*self.leaves.values()]
        places += [(signal, place) for signal in self._monitor.signals for place in range(len(signal.bits))]
        places.sort(key=lambda at: (_depth(at[0]), len(at[0].bits) > 1))
        return {lit: at for at in reversed(places) if (lit := at[0].bits[at[1]] or 0) > 1}

    def grouped(self, leaves: Iterable[int]) -> list[tuple[Signal, list[int]]]:
        """The signals that hold these leaves, each with its share of them, least significant first."""
        groups: dict[int, tuple[Signal, list[int]]] = {}
        for leaf in sorted((leaf for leaf in set(leaves) if leaf in self.leaves), key=self._rank.__getitem__):
            signal = self.leaves[leaf][0]
            groups.setdefault(id(signal), (signal, []))[1].append(leaf)
        return list(groups.values())

    @cached_property
    def _rank(self) -> dict[int, int]:
        return {leaf: rank for rank, leaf in enumerate(self.leaves)}

    def words(self, leaves: Iterable[int]) -> list[str]:
        """As in req, age[2:1] and age[4]."""
        return [word for signal, share in self.grouped(leaves) for word in self._slices(signal, share)]

    def _slices(self, signal: Signal, share: list[int]) -> list[str]:
        if signal.owner:
            return [f"the {signal.name.rpartition('_')[2].rstrip(digits)} of {signal.owner}"]
        if len(share) == len(signal.bits):
            return [signal.name]
        runs: list[list[int]] = []
        for place in sorted((self.leaves[leaf][1] for leaf in share), reverse=True):
            if runs and runs[-1][-1] == place + 1:
                runs[-1].append(place)
            else:
                runs.append([place])
        ends = [dict.fromkeys((signal.indices[run[0]], signal.indices[run[-1]])) for run in runs]
        return [f"{signal.name}[{':'.join(map(str, each))}]" for each in ends]
