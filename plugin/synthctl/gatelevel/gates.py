"""A flat module of AND gates, inverters and flip-flops, as an AIG. Logic is built only when asked for."""

from __future__ import annotations

from collections.abc import Iterable

from synthctl_engine.toolkit import FALSE, TRUE, Aig

from .. import diagnostics
from ..netlist.nets import Netlist, Pin
from ..netlist.rtlil import ONE, ZERO, Cell, plain

_GATES = ("$_AND_", "$_NOT_", "$_BUF_")
_FLIP_FLOPS = ("$_DFF_P_", "$_DFF_N_")


class Gates:
    """An input, an x and an undriven net each become a leaf that is free in every cycle."""

    def __init__(self, netlist: Netlist) -> None:
        self.aig, self._netlist = Aig(), netlist
        self._lits = {ZERO: FALSE, ONE: TRUE}
        self.flip_flops: list[tuple[int, Cell]] = []
        """Those met so far, each with the leaf for its output."""

    def wire(self, name: str) -> list[int]:
        return self.lits(self._netlist.module.wires[f"\\{name}"].bits)

    def lits(self, bits: Iterable[int]) -> list[int]:
        return [self.lit(bit) for bit in bits]

    def known(self, bit: int) -> int | None:
        """The literal, if it has been asked for."""
        return self._lits.get(self._netlist.net[bit])

    def lit(self, bit: int) -> int:
        netlist, entered = self._netlist, set()
        pending = [netlist.net[bit]]
        while pending:
            net = pending.pop()
            if net in self._lits:
                continue
            if net in netlist.clashes:
                raise diagnostics.netlist_not_provable(f"'{netlist.bit_name(net)}' has several drivers")
            pin = netlist.driver.get(net)
            cell = pin.cell if isinstance(pin, Pin) else netlist.suspects.get(net)
            if cell is None or cell.type not in _GATES:
                self._lits[net] = self._source(net, cell)
            elif missing := [each for each in netlist.nets(netlist.inputs(cell)) if each not in self._lits]:
                if net in entered:
                    raise diagnostics.netlist_not_provable(
                        f"'{netlist.bit_name(net)}' is in a combinational loop"
                    )
                entered.add(net)
                pending += [net, *missing]
            else:
                self._lits[net] = self._gate(cell)
        return self._operand(bit)

    def _operand(self, bit: int) -> int:
        net = self._netlist.net[bit]
        is_literal_x = self._netlist.constant(bit) == net and net not in (ZERO, ONE)
        return self.aig.leaf() if is_literal_x else self._lits[net]

    def _gate(self, cell: Cell) -> int:
        return self.aig.all_(map(self._operand, self._netlist.inputs(cell))) ^ (cell.type == "$_NOT_")

    def _source(self, net: int, cell: Cell | None) -> int:
        if (constant := self._netlist.constant(net)) in (ZERO, ONE):
            return self._lits[constant]
        leaf = self.aig.leaf()
        if cell is not None:
            if cell.type not in _FLIP_FLOPS:
                name, kind = self._netlist.bit_name(net), plain(cell.type)
                raise diagnostics.netlist_not_provable(f"'{name}' comes from a cell of type '{kind}'")
            self.flip_flops.append((leaf, cell))
        return leaf
