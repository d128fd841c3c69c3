"""Gives each operator operands and a result of one width, as lint tools demand of Verilog.

Where Yosys leaves a value at x, this may pick one. The game has allowed for every choice.
"""

from __future__ import annotations

from collections.abc import Callable

from ..netlist.rtlil import ONE, ZERO, Cell, as_number
from .draft import Draft

_TRUNCATING = ("$not", "$pos", "$neg", "$and", "$or", "$xor", "$xnor", "$add", "$sub", "$mul")
_DIVIDING = ("$div", "$mod")
_COMPARING = ("$lt", "$le", "$gt", "$ge", "$eq", "$ne", "$eqx", "$nex")
_LOGICAL = ("$logic_and", "$logic_or", "$logic_not")
_REDUCING = ("$reduce_and", "$reduce_or", "$reduce_xor", "$reduce_xnor", "$reduce_bool")
_SHIFTING = ("$shl", "$shr", "$sshl", "$sshr", "$shift", "$shiftx", "$pow")


def fit_widths(draft: Draft) -> None:
    for cell in list(draft.cells):
        if rule := _RULES.get(cell.type):
            rule(draft, cell)


def _sized(bits: list[int], width: int, signed: bool = False) -> list[int]:
    return (bits + [bits[-1] if signed and bits else ZERO] * width)[:width]


def _set(cell: Cell, port: str, bits: list[int]) -> None:
    cell.ports[port], cell.parameters[f"{port}_WIDTH"] = bits, str(len(bits))


def _set_result(draft: Draft, cell: Cell, width: int) -> None:
    if len(wanted := cell.ports["Y"]) != width:
        _set(cell, "Y", draft.wire(width))
        draft.connections.append((wanted, _sized(cell.ports["Y"], len(wanted))))


def _set_operands(cell: Cell, width: int) -> None:
    ports = [port for port in "AB" if port in cell.ports]
    signed = all(cell.number(f"{port}_SIGNED") for port in ports)
    for port in ports:
        _set(cell, port, _sized(cell.ports[port], width, signed))
        cell.parameters[f"{port}_SIGNED"] = str(int(signed and cell.type not in _TRUNCATING))


def _truncating(draft: Draft, cell: Cell) -> None:
    _set_operands(cell, len(cell.ports["Y"]))


def _dividing(draft: Draft, cell: Cell) -> None:
    _set_operands(cell, width := max(map(len, cell.ports.values())))
    _set_result(draft, cell, width)


def _comparing(draft: Draft, cell: Cell) -> None:
    _set_operands(cell, max(len(cell.ports["A"]), len(cell.ports["B"]), 1))
    _set_result(draft, cell, 1)
    if cell.type in ("$lt", "$ge", "$gt", "$le") and not cell.number("A_SIGNED"):
        less, more = (cell.ports[port] for port in ("AB" if cell.type in ("$lt", "$ge") else "BA"))
        if set(less) == {ONE} or set(more) == {ZERO}:
            draft.replace(cell, cell.ports["Y"], [ONE if cell.type in ("$ge", "$le") else ZERO])


def _logical(draft: Draft, cell: Cell) -> None:
    for port in "AB":
        if len(bits := cell.ports.get(port, [ZERO])) != 1:
            _set(cell, port, draft.any_of(bits))
    _set_operands(cell, 1)
    _set_result(draft, cell, 1)


def _reducing(draft: Draft, cell: Cell) -> None:
    _set_result(draft, cell, 1)


def _shifting(draft: Draft, cell: Cell) -> None:
    if cell.type == "$shiftx":
        cell.type, cell.parameters["A_SIGNED"] = "$shift", "0"
    width = max(len(cell.ports["A"]), len(cell.ports["Y"]))
    _set(cell, "A", _sized(cell.ports["A"], width, bool(cell.number("A_SIGNED"))))
    _set_result(draft, cell, width)


def _parallel_choice(draft: Draft, cell: Cell) -> None:
    """Yosys would write a `casez` whose items overlap."""
    value, width = cell.ports["A"], len(cell.ports["A"])
    for place, select in reversed(list(enumerate(cell.ports["S"]))):
        value = draft.choice(select, cell.ports["B"][place * width :][:width], value)
    draft.replace(cell, cell.ports["Y"], value)


def _addressing(draft: Draft, cell: Cell) -> None:
    memory, address = draft.module.memories[cell.text("MEMID")], cell.ports["ADDR"]
    needed = max((memory.offset + memory.size - 1).bit_length(), 1)
    if (
        set(address) <= {ZERO, ONE}
        and not 0 <= as_number(address) - memory.offset < memory.size
        and memory.offset >= 0
    ):
        data = cell.ports["DATA"] if cell.type.startswith("$memrd") else []
        draft.replace(cell, data, [ZERO] * len(data))
    if memory.offset < 0 or len(address) == needed:
        return
    if cell.type.startswith("$memwr") and set(address[needed:]) - {ZERO}:
        (beyond,), enables = draft.any_of(address[needed:]), cell.ports["EN"]
        gated = {bit: draft.choice(beyond, [ZERO], [bit])[0] for bit in dict.fromkeys(enables)}
        cell.ports["EN"] = [gated[bit] for bit in enables]
    cell.ports["ADDR"], cell.parameters["ABITS"] = _sized(address, needed), str(needed)


_RULES: dict[str, Callable[[Draft, Cell], None]] = {
    **dict.fromkeys(_TRUNCATING, _truncating),
    **dict.fromkeys(_DIVIDING, _dividing),
    **dict.fromkeys(_COMPARING, _comparing),
    **dict.fromkeys(_LOGICAL, _logical),
    **dict.fromkeys(_REDUCING, _reducing),
    **dict.fromkeys(_SHIFTING, _shifting),
    **dict.fromkeys(("$memrd", "$memrd_v2", "$memwr", "$memwr_v2"), _addressing),
    "$pmux": _parallel_choice,
}
