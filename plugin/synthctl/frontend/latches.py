"""Finds the latches that are none: a chain of `if` with no last `else` may still cover every case."""

from __future__ import annotations

from synthctl_engine.toolkit import FALSE, TRUE, Meter, Solver

from ..lower.logic import Logic
from ..netlist.nets import Netlist, Pin
from ..netlist.rtlil import FIRST_WIRE_BIT, Cell, Module, X

_Input = tuple[Cell, str, int]


def open_up(module: Module) -> set[Cell]:
    """The latches that never hold. Where their logic falls back on the old value, it gets an x."""
    latches = [cell for cell in module.cells if cell.type == "$dlatch"]
    if not latches:
        return set()
    netlist = Netlist(module, {})
    free = {net for net in netlist.net if net >= FIRST_WIRE_BIT and netlist.driver.get(net, X) == X}
    logic = Logic(netlist, sorted(free))
    solver = Solver(logic.aig, Meter())
    found: dict[Cell, list[_Input]] = {}
    for latch in latches:
        holds, fallbacks = (
            logic.lit(latch.ports["EN"][0], latch) ^ latch.number("EN_POLARITY"),
            list[_Input](),
        )
        for d, q in zip(latch.ports["D"], latch.ports["Q"], strict=True):
            holds = logic.aig.or_(holds, _passes(logic, d, netlist.net[q], {}, fallbacks))
        if not solver.solve([holds]):
            found[latch] = fallbacks
    for cell, port, place in (each for fallbacks in found.values() for each in fallbacks):
        cell.ports[port] = [*cell.ports[port][:place], X, *cell.ports[port][place + 1 :]]
    return set(found)


def _passes(logic: Logic, bit: int, old: int, known: dict[int, int], fallbacks: list[_Input]) -> int:
    """When the multiplexers above `bit` pass on the net `old`."""
    aig, net = logic.aig, logic.netlist.net[bit]
    pin = logic.netlist.driver.get(net)
    if net == old or not (isinstance(pin, Pin) and pin.cell.type in ("$mux", "$pmux")):
        return TRUE if net == old else FALSE
    if net not in known:
        known[net], cell = FALSE, pin.cell
        selects = logic.word(cell.ports["S"], cell)
        ways = [("A", pin.place, aig.any_(selects) ^ 1)]
        ways += [("B", way * cell.number("WIDTH") + pin.place, select) for way, select in enumerate(selects)]
        fallbacks += [
            (cell, port, place)
            for port, place, _ in ways
            if logic.netlist.net[cell.ports[port][place]] == old
        ]
        known[net] = aig.any_(
            aig.and_(taken, _passes(logic, cell.ports[port][place], old, known, fallbacks))
            for port, place, taken in ways
        )
    return known[net]
