"""What the properties depend on, now or later. Only there does anything need a model.

The order of the leaves follows ports, names and the structure of the logic. It never follows the names
that Yosys makes up, which hold line numbers, so an edit of a comment gives the very same game.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from copy import copy

from synthctl_engine.toolkit import FALSE, Aig

from .leaves import Refused, Stored, Unknown
from .logic import Logic
from .properties import natural
from .unknowns import renamed


class Cone:
    """Literals are those of `logic`."""

    def __init__(self, logic: Logic, roots: Sequence[int]) -> None:
        self._logic, self.roots = logic, roots
        self.following: dict[int, int] = {}
        self.cleaned = logic.ternary.cleaned
        leaves = self._leaves()
        found = [(lit, logic.leaves[lit]) for lit in sorted(leaves) if lit in logic.leaves]
        for _, leaf in found:
            if isinstance(leaf, Refused):
                raise leaf.failure()
        self.unknowns = {lit: leaf for lit, leaf in found if isinstance(leaf, Unknown)}
        state = [(lit, leaf) for lit, leaf in found if isinstance(leaf, Stored)]
        self.state = dict(sorted(state, key=lambda pair: _by_name(pair[1])))
        port_nets = (net for wire in logic.netlist.module.ports for net in logic.netlist.nets(wire.bits))
        self.inputs = {net: logic.inputs[net] for net in port_nets if logic.inputs.get(net) in leaves}

    def _leaves(self) -> set[int]:
        aig, seen, leaves = self._logic.aig, {FALSE}, set()
        pending = [self.cleaned(root) for root in reversed(self.roots)]
        while pending:
            lit = pending.pop() & ~1
            if lit in seen:
                continue
            seen.add(lit)
            if aig.is_gate(lit):
                pending += aig.operands(lit)
                continue
            leaves.add(lit)
            if isinstance(stored := self._logic.leaves.get(lit), Stored):
                if lit not in self.following:
                    self.following[lit] = stored.following()
                pending.append(self.cleaned(self.following[lit]))
        return leaves


def _by_name(stored: Stored) -> tuple[bool, list[str | int]]:
    return (False, natural(stored.name)) if stored.is_named else (True, [])


class Renumbering:
    """Copies a cone into a graph of its own, which holds no leaf but the game's."""

    def __init__(self, logic: Logic, cone: Cone) -> None:
        self._source, self._cone = logic.aig, cone
        self.aig = Aig()
        self._image = {FALSE: FALSE}

    def copy(self) -> Renumbering:
        """With the same literals, free to grow on its own."""
        twin = copy(self)
        twin.aig, twin._image = self.aig.copy(), dict(self._image)
        return twin

    def identify(self, leaf: int, lit: int) -> None:
        self._image[leaf] = lit

    def add_leaves(self, lits: Iterable[int]) -> tuple[int, ...]:
        fresh = {lit: self.aig.leaf() for lit in lits}
        self._image |= fresh
        return tuple(fresh.values())

    def add_logic(self, lits: Iterable[int]) -> None:
        """As much of it as needs no other leaves."""
        image = self._image
        for lit in self._source.gates({self._cone.cleaned(lit) & ~1 for lit in lits} - image.keys()):
            a, b = self._source.operands(lit)
            if lit not in image and a & ~1 in image and b & ~1 in image:
                image[lit] = self.aig.and_(renamed(image, a), renamed(image, b))

    def __getitem__(self, lit: int) -> int:
        old = self._cone.cleaned(lit)
        return self._image[old & ~1] ^ (old & 1)

    def get(self, lit: int | None) -> int | None:
        return self[lit] if lit is not None and self._cone.cleaned(lit) & ~1 in self._image else None
