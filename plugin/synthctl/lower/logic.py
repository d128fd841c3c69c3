"""Turns nets into literals, on demand, so that what no property depends on costs nothing."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from functools import cached_property, partial

from synthctl_engine.toolkit import FALSE, TRUE, Aig

from .. import diagnostics
from ..diagnostics import Failure
from ..netlist.nets import Netlist, Pin
from ..netlist.paths import asynchronous_bits, is_register, own_operands
from ..netlist.rtlil import FIRST_WIRE_BIT, ONE, Cell, Wire, X, Z, plain
from . import cells, registers, words
from .leaves import Leaf, Refused, Stored, Unknown, register_name
from .memories import Memories
from .monitor import MemoryBit
from .unknowns import Ternary

MAX_GATES = 5_000_000
"""Gigabytes as Python objects, and far more than can be solved."""
_LEVEL_SENSITIVE = ("$dlatch", "$adlatch", "$sr", "$_DLATCH", "$_SR_")


class Logic:
    def __init__(
        self, netlist: Netlist, controls: Collection[int], unwritten: Collection[int | MemoryBit] = ()
    ) -> None:
        """`unwritten` holds the places of storage that counts as an x."""
        self.netlist, self.aig, self.unwritten = netlist, Aig(), unwritten
        self.ternary = Ternary(self.aig)
        self.controls = {net: self.aig.leaf() for net in controls}
        self.inputs: dict[int, int] = {}
        self.values = dict(self.controls)
        """By net, as far as they have been asked for."""
        self.copies: dict[int, list[int]] = {}
        """What the later uses of a net got in place of its value, if that can be x."""
        self.leaves: dict[int, Leaf] = {}
        self.stored: dict[int, Stored] = {}
        """By the net that shows it."""
        self.memories = Memories(self)
        self._open: dict[int, list[int]] = {}
        self._used: set[int] = set()

    def leaf(self, leaf: Leaf) -> int:
        if isinstance(leaf, Stored) and leaf.place in self.unwritten:
            leaf = Unknown(leaf.where, f"a bit of '{register_name(leaf.name)}' that never gets a known value")
        lit = self.ternary.unknown() if isinstance(leaf, Unknown) else self.aig.leaf()
        self.leaves[lit] = leaf
        return lit

    def unknown(self, cell: Cell, cause: str) -> int:
        return self.leaf(Unknown(self._where(cell), cause))

    def refused(self, failure: Callable[..., Failure], *arguments: str) -> int:
        return self.leaf(Refused(partial(failure, *arguments)))

    @cached_property
    def first_cycle(self) -> int:
        return self.leaf(Stored(name="$initstate", where="", init=True, edges=(), following=lambda: FALSE))

    def word(self, bits: Iterable[int], reader: Cell) -> list[int]:
        return [self.lit(bit, reader) for bit in bits]

    def lit(self, bit: int, reader: Cell | None = None) -> int:
        """Each use of an x is an unknown of its own: Yosys spreads it, then resolves each copy apart."""
        if bit <= ONE:
            return bit
        if bit < FIRST_WIRE_BIT:
            assert reader is not None
            if bit == Z:
                return self.refused(diagnostics.tristate, self._where(reader), self._result_name(reader))
            return self.unknown(reader, "an x")
        net = self.netlist.net[bit]
        if net not in self.values:
            if net in self._open:
                return self._loop(net)
            self._evaluate(net)
        value = self.values[net]
        if net in self._used and self.ternary.is_x(value) != FALSE:
            value = self.ternary.redrawn(value, self._passed_on([value]))
            self.copies.setdefault(net, []).append(value)
        self._used.add(net)
        return value

    def _evaluate(self, root: int) -> None:
        values, waiting, net_of = self.values, self._open, self.netlist.net
        pending = [root]
        while pending:
            net = pending[-1]
            if net not in values and net not in waiting:
                waiting[net] = self._operands(net)
                sources = (net_of[bit] for bit in reversed(waiting[net]) if bit >= FIRST_WIRE_BIT)
                pending += [each for each in sources if each not in values and each not in waiting]
                continue
            if net not in values:
                values[net] = self._value(net, waiting[net])
            waiting.pop(pending.pop(), None)

    def _operands(self, net: int) -> list[int]:
        pin = self.netlist.driver.get(net)
        if not isinstance(pin, Pin) or net in self.netlist.clashes:
            return []
        cell = pin.cell
        if cell.type in cells.GATES:
            return self.netlist.inputs(cell)
        if is_register(cell):
            return asynchronous_bits(cell, pin.place)
        if (own := own_operands(self.netlist, cell, pin.place)) is not None:
            return own
        if cell.type.startswith("$memrd"):
            return cell.ports["ADDR"]
        return self.netlist.inputs(cell) if cell.type in cells.WORDS else []

    def _value(self, net: int, operands: list[int]) -> int:
        netlist = self.netlist
        driver = netlist.driver.get(net)
        if net in netlist.clashes:
            return self.refused(
                diagnostics.several_drivers, netlist.where_declared(net), netlist.bit_name(net)
            )
        if isinstance(driver, Pin):
            return self._output(driver, net, operands)
        if driver == Z or (isinstance(driver, Wire) and driver.direction == "inout"):
            return self.refused(diagnostics.tristate, netlist.where_declared(net), netlist.wire_name(net))
        if isinstance(driver, Wire):
            self.inputs[net] = self.aig.leaf()
            return self.inputs[net]
        if driver is None and net in netlist.suspects:
            return self._no_model(netlist.suspects[net])
        if driver is None and net in netlist.initial:  # A register that only an initial block assigns.
            return TRUE if netlist.initial[net] else FALSE
        if driver is None or driver == X:
            cause = "an x" if driver else f"the undriven net '{netlist.wire_name(net)}'"
            return self.leaf(Unknown(netlist.where_declared(net), cause))
        return driver

    def _output(self, pin: Pin, net: int, operands: list[int]) -> int:
        cell = pin.cell
        if cell.type in cells.GATES:
            return cells.GATES[cell.type](self.aig, *self.word(operands, cell))
        if is_register(cell):
            return registers.output(self, pin)
        if cell.type == "$mux":
            return self._choice(*self.word(operands, cell))
        if own_operands(self.netlist, cell, pin.place) is not None:
            lits = self.word(operands, cell)
            bit = cells.output_bit(self.aig, cell.type, lits, partial(self.unknown, cell))
            selects = lits[len(lits) // 2 + 1 :] if cell.type == "$pmux" else []
            return self.spoilt_by(selects, [bit])[0]
        if cell.type == "$initstate":
            return self.first_cycle
        if cell.type.startswith("$memrd"):
            address = self.word(cell.ports["ADDR"], cell)
            outputs = {"DATA": self.spoilt_by(address, self.memories.read(cell))}
        elif cell.type in cells.WORDS:
            outputs = self._operation(cell)
        else:
            return self._no_model(cell)
        for port, word in outputs.items():
            nets = self.netlist.nets(cell.ports[port])
            for each, lit in zip(nets, words.extended(word, len(nets)), strict=True):
                if each not in self.netlist.clashes:
                    self.values[each] = lit
        return self.values[net]

    def _operation(self, cell: Cell) -> dict[str, list[int]]:
        self.require_room(cells.rough_size(cell), cell)
        outputs = self.netlist.outputs(cell)
        inputs = {
            port: self.word(cell.ports[port], cell) for port in sorted(cell.ports) if port not in outputs
        }
        result = cells.WORDS[cell.type](cells.Operation(self.aig, cell, inputs, partial(self.unknown, cell)))
        if isinstance(result, dict):
            return result
        operands = [lit for port in cells.SPOILT_BY_X.get(cell.type, "") for lit in inputs[port]]
        return {"Y": self.spoilt_by(operands, result[: len(cell.ports["Y"])])}

    def spoilt_by(self, operands: list[int], word: list[int]) -> list[int]:
        """One x in these operands makes the whole word x, in Verilog and for `opt_expr`."""
        spoilt = self.aig.any_(map(self.ternary.is_x, operands))
        if spoilt == FALSE:
            return word
        return [self.aig.mux(spoilt, self._passed_on(operands), bit) for bit in word]

    def _choice(self, low: int, high: int, select: int) -> int:
        """With an x to choose, each bit may come from either side."""
        aig, in_doubt = self.aig, self.ternary.is_x(select)
        if in_doubt == FALSE:
            return aig.mux(select, high, low)
        either = aig.or_(aig.and_(high, low), aig.and_(aig.or_(high, low), self._passed_on([select])))
        return aig.mux(in_doubt, either, aig.mux(self.ternary.zeroed(select), high, low))

    def _passed_on(self, operands: list[int]) -> int:
        """A fresh unknown, blamed on the x that makes one of `operands` unknown."""
        return self.leaf(self.leaves[self.ternary.origin(operands)])

    def require_room(self, gates: int, cell: Cell) -> None:
        if len(self.aig) + gates > MAX_GATES:
            raise diagnostics.too_many_gates(self._where(cell), MAX_GATES)

    def _no_model(self, cell: Cell) -> int:
        where = self._where(cell)
        if self.netlist.is_black_box(cell):
            return self.refused(diagnostics.black_box, where, plain(cell.name), plain(cell.type))
        name = self._result_name(cell)
        if cell.type.startswith(_LEVEL_SENSITIVE):
            return self.refused(diagnostics.level_sensitive, where, name)
        if cell.type in ("$tribuf", "$_TBUF_"):
            return self.refused(diagnostics.tristate, where, name)
        if cell.type.startswith(("$any", "$all")):
            return self.refused(diagnostics.free_variable, where, name, cell.type)
        return self.refused(diagnostics.unsupported_cell, where, name, cell.type)

    def _loop(self, net: int) -> int:
        waiting = list(self._open)
        ring = waiting[waiting.index(net) :]

        def failure() -> Failure:
            named = [each for each in ring if self.netlist.user_bit(each)] or ring
            where = self.netlist.where_driven(self.netlist.driver[named[0]], named[0])
            return diagnostics.combinational_loop(
                where, list(dict.fromkeys(map(self.netlist.wire_name, named)))
            )

        return self.leaf(Refused(failure))

    def _results(self, cell: Cell) -> list[int]:
        outputs = self.netlist.outputs(cell)
        return [bit for port, bits in cell.ports.items() if port in outputs for bit in bits[:1]]

    def _result_name(self, cell: Cell) -> str:
        named = [bit for bit in self._results(cell) if bit >= FIRST_WIRE_BIT]
        return self._nearest_name(named[0]) if named else plain(cell.name)

    def _nearest_name(self, bit: int) -> str:
        """The net's own name, or else that of the closest named net which is waiting for its value."""
        candidates = (each for each in (bit, *reversed(self._open)) if self.netlist.user_bit(each))
        return self.netlist.wire_name(next(candidates, bit))

    def _where(self, cell: Cell) -> str:
        """Yosys leaves some cells with no line, so the closest reader's has to do."""
        if where := self.netlist.where(cell.attributes):
            return where
        lines = (
            self.netlist.where_driven(self.netlist.driver.get(net, X), net) for net in reversed(self._open)
        )
        return next(filter(None, lines), "")
