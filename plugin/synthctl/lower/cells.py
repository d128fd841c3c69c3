"""What each combinational cell of Yosys computes, x included.

Yosys's own `techmap` is no use here: it picks a value for a division by zero or an index out of range,
and a later pass is free to pick another.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, islice

from synthctl_engine.toolkit import FALSE, TRUE, Aig

from ..netlist.rtlil import ONE, ZERO, Cell, as_number
from . import words
from .words import Bits

Unknown = Callable[[str], int]
"""A fresh bit that the environment picks, given its cause."""


def output_bit(aig: Aig, kind: str, operands: Sequence[int], unknown: Unknown) -> int:
    """For a cell whose bits are independent, given what `paths.own_operands` names."""
    if len(operands) == 1:
        return operands[0] ^ (kind == "$not")
    if kind == "$pmux":
        count = len(operands) // 2
        return _parallel_mux(aig, operands[0], operands[1 : count + 1], operands[count + 1 :], unknown)
    return GATES[_SAME_AS_GATE[kind]](aig, *operands)


def _parallel_mux(aig: Aig, default: int, cases: Bits, selects: Bits, unknown: Unknown) -> int:
    one = aig.any_(aig.and_(select, case) for select, case in zip(selects, cases, strict=True))
    some = list(accumulate(selects, aig.or_))
    several = aig.any_(aig.and_(earlier, select) for earlier, select in zip(some, selects[1:], strict=False))
    value = aig.or_(one, aig.and_(some[-1] ^ 1, default))
    return aig.mux(several, unknown("overlapping parallel cases"), value)


def _wide_mux(aig: Aig, *operands: int) -> int:
    count = 1 << (len(operands).bit_length() - 1)
    return words.selected(aig, [[bit] for bit in operands[:count]], operands[count:])[0]


GATES: Mapping[str, Callable[..., int]] = {
    "$_BUF_": lambda aig, a: a,
    "$_NOT_": lambda aig, a: a ^ 1,
    "$_AND_": Aig.and_,
    "$_NAND_": lambda aig, a, b: aig.and_(a, b) ^ 1,
    "$_OR_": Aig.or_,
    "$_NOR_": lambda aig, a, b: aig.or_(a, b) ^ 1,
    "$_XOR_": Aig.xor,
    "$_XNOR_": lambda aig, a, b: aig.xor(a, b) ^ 1,
    "$_ANDNOT_": lambda aig, a, b: aig.and_(a, b ^ 1),
    "$_ORNOT_": lambda aig, a, b: aig.or_(a, b ^ 1),
    "$_MUX_": lambda aig, a, b, s: aig.mux(s, b, a),
    "$_NMUX_": lambda aig, a, b, s: aig.mux(s, b, a) ^ 1,
    "$_MUX4_": _wide_mux,
    "$_MUX8_": _wide_mux,
    "$_MUX16_": _wide_mux,
    "$_AOI3_": lambda aig, a, b, c: aig.or_(aig.and_(a, b), c) ^ 1,
    "$_OAI3_": lambda aig, a, b, c: aig.and_(aig.or_(a, b), c) ^ 1,
    "$_AOI4_": lambda aig, a, b, c, d: aig.or_(aig.and_(a, b), aig.and_(c, d)) ^ 1,
    "$_OAI4_": lambda aig, a, b, c, d: aig.and_(aig.or_(a, b), aig.or_(c, d)) ^ 1,
}
"""Operands come in the alphabetical order of their ports."""
_SAME_AS_GATE = {
    **{f"${name}": f"$_{name.upper()}_" for name in ("and", "or", "xor", "xnor", "mux")},
    "$bweqx": "$_XNOR_",
    "$bwmux": "$_MUX_",
}


@dataclass(frozen=True)
class Operation:
    """A cell with the literals of its inputs."""

    aig: Aig
    cell: Cell
    inputs: Mapping[str, list[int]]
    unknown: Unknown

    @property
    def width(self) -> int:
        return len(self.cell.ports["Y"])

    @property
    def a(self) -> list[int]:
        return self.inputs["A"]

    @property
    def b(self) -> list[int]:
        return self.inputs["B"]

    def is_signed(self, ports: str = "AB") -> bool:
        return all(self.cell.number(f"{port}_SIGNED") for port in ports)

    def both(self, width: int = 0) -> tuple[list[int], list[int]]:
        """A and B at one width: the given one, or that of the wider."""
        width, signed = width or max(len(self.a), len(self.b)), self.is_signed()
        return words.extended(self.a, width, signed), words.extended(self.b, width, signed)

    @property
    def wide_a(self) -> list[int]:
        return words.extended(self.a, max(len(self.a), self.width), self.is_signed("A"))

    def unknown_if(self, condition: int, word: Bits, cause: str) -> list[int]:
        return [self.aig.mux(condition, self.unknown(cause), bit) for bit in word[: self.width]]


def _division(op: Operation) -> list[int]:
    # One more bit keeps the sign of the quotient of the most negative number by -1.
    a, b = op.both(max(len(op.a), len(op.b)) + op.is_signed())
    quotient, remainder = words.divide(op.aig, a, b, op.is_signed(), op.cell.type.endswith("floor"))
    result = words.extended(
        quotient if op.cell.type.startswith("$div") else remainder, op.width, op.is_signed()
    )
    return op.unknown_if(op.aig.any_(b) ^ 1, result, "a division by zero")


def _power(op: Operation) -> list[int]:
    aig, base = op.aig, op.wide_a
    result = words.power(aig, base[: op.width], op.b)
    if not op.is_signed("B"):
        return result
    is_one = words.equal(aig, base, words.constant(1, len(base)))
    is_unit = aig.or_(is_one, aig.all_(base) if op.is_signed("A") else FALSE)
    vanishes = aig.and_(op.b[-1], is_unit ^ 1)
    result = [aig.and_(vanishes ^ 1, bit) for bit in result]
    return op.unknown_if(aig.and_(op.b[-1], aig.any_(base) ^ 1), result, "a division by zero")


def _part_select(op: Operation) -> list[int]:
    value, in_range = (
        words.shifted_either_way(
            op.aig, words.extended(word, max(len(word), op.width)), op.b, op.is_signed("B")
        )
        for word in (op.a, [TRUE] * len(op.a))
    )
    pairs = islice(zip(in_range, value, strict=True), op.width)
    return [op.aig.mux(known, bit, op.unknown("an index out of range")) for known, bit in pairs]


def _arithmetic_shift(op: Operation) -> list[int]:
    return words.shifted_right(op.aig, op.wide_a, op.b, op.wide_a[-1] if op.is_signed("A") else FALSE)


def _alu(op: Operation) -> dict[str, list[int]]:
    a, b = op.both(op.width)
    b = [op.aig.xor(op.inputs["BI"][0], bit) for bit in b]
    total, carries = words.sum_and_carries(op.aig, a, b, op.inputs["CI"][0])
    return {"Y": total, "CO": carries, "X": list(map(op.aig.xor, a, b))}


def _full_adders(op: Operation) -> dict[str, list[int]]:
    triples = list(zip(op.a, op.b, op.inputs["C"], strict=True))
    return {
        "Y": [words.parity(op.aig, triple) for triple in triples],
        "X": [words.carry(op.aig, *triple) for triple in triples],
    }


def _lookahead(op: Operation) -> dict[str, list[int]]:
    carries = list(op.inputs["CI"])
    for propagate, generate in zip(op.inputs["P"], op.inputs["G"], strict=True):
        carries.append(op.aig.or_(generate, op.aig.and_(propagate, carries[-1])))
    return {"CO": carries[1:]}


_Term = tuple[list[int], list[int], bool, bool]
"""Two factors, of which the second may be absent; whether they are signed; whether to subtract."""


def _packed_terms(op: Operation) -> Iterator[_Term]:
    config, data = iter(op.cell.constant("CONFIG")), iter(op.a)
    size_bits = as_number(list(islice(config, 4)))
    while flags := list(islice(config, 2)):
        a, b = (list(islice(data, as_number(list(islice(config, size_bits))))) for _ in "ab")
        yield a, b, flags[0] == ONE, flags[1] == ONE
    yield from (([bit], [], False, False) for bit in op.b)


def _listed_terms(op: Operation) -> Iterator[_Term]:
    data = {port: iter(op.inputs[port]) for port in "ABC"}

    def take(port: str, index: int) -> list[int]:
        return list(islice(data[port], op.cell.number(f"{port}_WIDTHS") >> 16 * index & 0xFFFF))

    def flag(parameter: str, index: int) -> bool:
        return bool(op.cell.number(parameter) >> index & 1)

    for index in range(op.cell.number("NPRODUCTS")):
        factors = take("A", index), take("B", index) or [FALSE]
        yield *factors, flag("A_SIGNED", index), flag("PRODUCT_NEGATED", index)
    for index in range(op.cell.number("NADDENDS")):
        yield take("C", index), [], flag("C_SIGNED", index), flag("ADDEND_NEGATED", index)


def _sum_of_terms(op: Operation, terms: Iterator[_Term]) -> list[int]:
    total = [FALSE] * op.width
    for a, b, signed, is_subtracted in terms:
        term = words.extended(a, op.width, signed)
        if b:
            term = words.multiply(op.aig, term, words.extended(b, op.width, signed))
        total = (words.subtract if is_subtracted else words.add)(op.aig, total, term)
    return total


def _lookup(op: Operation) -> list[int]:
    table = (op.cell.constant("LUT") + [ZERO] * (1 << len(op.a)))[: 1 << len(op.a)]
    return words.selected(op.aig, [[bit if bit <= ONE else op.unknown("an x")] for bit in table], op.a)


def _sum_of_products(op: Operation) -> list[int]:
    table, lits = op.cell.number("TABLE"), [lit for bit in op.a for lit in (bit ^ 1, bit)]
    rows = (table >> len(lits) * row for row in range(op.cell.number("DEPTH")))
    return [op.aig.any_(op.aig.all_(lit for at, lit in enumerate(lits) if row >> at & 1) for row in rows)]


def _binary_mux(op: Operation) -> list[int]:
    choices = [op.a[start : start + op.width] for start in range(0, len(op.a), op.width)]
    return words.selected(op.aig, choices, op.inputs["S"])


def _demux(op: Operation) -> list[int]:
    select = op.inputs["S"]
    hits = (
        words.equal(op.aig, select, words.constant(each, len(select))) for each in range(1 << len(select))
    )
    return [op.aig.and_(hit, bit) for hit in hits for bit in op.a]


WORDS: Mapping[str, Callable[[Operation], list[int] | dict[str, list[int]]]] = {
    "$neg": lambda op: words.negated(op.aig, op.wide_a),
    "$add": lambda op: words.add(op.aig, *op.both(op.width)),
    "$sub": lambda op: words.subtract(op.aig, *op.both(op.width)),
    "$mul": lambda op: words.multiply(op.aig, *op.both(op.width)),
    **dict.fromkeys(("$div", "$mod", "$divfloor", "$modfloor"), _division),
    "$pow": _power,
    **dict.fromkeys(("$eq", "$eqx"), lambda op: [words.equal(op.aig, *op.both())]),
    **dict.fromkeys(("$ne", "$nex"), lambda op: [words.equal(op.aig, *op.both()) ^ 1]),
    "$lt": lambda op: [words.less(op.aig, *op.both(), op.is_signed())],
    "$ge": lambda op: [words.less(op.aig, *op.both(), op.is_signed()) ^ 1],
    "$gt": lambda op: [words.less(op.aig, *op.both()[::-1], op.is_signed())],
    "$le": lambda op: [words.less(op.aig, *op.both()[::-1], op.is_signed()) ^ 1],
    "$reduce_and": lambda op: [op.aig.all_(op.a)],
    **dict.fromkeys(("$reduce_or", "$reduce_bool"), lambda op: [op.aig.any_(op.a)]),
    "$reduce_xor": lambda op: [words.parity(op.aig, op.a)],
    "$reduce_xnor": lambda op: [words.parity(op.aig, op.a) ^ 1],
    "$logic_not": lambda op: [op.aig.any_(op.a) ^ 1],
    "$logic_and": lambda op: [op.aig.and_(op.aig.any_(op.a), op.aig.any_(op.b))],
    "$logic_or": lambda op: [op.aig.or_(op.aig.any_(op.a), op.aig.any_(op.b))],
    **dict.fromkeys(("$shl", "$sshl"), lambda op: words.shifted_left(op.aig, op.wide_a, op.b)),
    "$shr": lambda op: words.shifted_right(op.aig, op.wide_a, op.b),
    "$sshr": _arithmetic_shift,
    "$shift": lambda op: words.shifted_either_way(op.aig, op.wide_a, op.b, op.is_signed("B")),
    "$shiftx": _part_select,
    "$slice": lambda op: op.a[op.cell.number("OFFSET") :],
    "$concat": lambda op: op.a + op.b,
    "$bmux": _binary_mux,
    "$demux": _demux,
    "$lut": _lookup,
    "$sop": _sum_of_products,
    "$alu": _alu,
    "$fa": _full_adders,
    "$lcu": _lookahead,
    "$macc": lambda op: _sum_of_terms(op, _packed_terms(op)),
    "$macc_v2": lambda op: _sum_of_terms(op, _listed_terms(op)),
}
"""Each gives Y, to be cut or padded with zeros, or else every output by name."""
SPOILT_BY_X = {
    **dict.fromkeys(("$shl", "$sshl", "$shr", "$sshr", "$shift", "$shiftx"), "B"),
    **dict.fromkeys(("$add", "$sub", "$mul", "$div", "$mod", "$divfloor", "$modfloor", "$pow"), "AB"),
    **dict.fromkeys(("$lt", "$le", "$ge", "$gt"), "AB"),
    "$neg": "A",
}
"""The ports on which a single x makes all of Y unknown."""


def rough_size(cell: Cell) -> int:
    """AND gates, for the cells that can outgrow memory in one step."""
    width = len(cell.ports.get("Y", ()))
    if cell.type in ("$mul", "$macc", "$macc_v2"):
        return 4 * width * min(width, len(cell.ports["A"]) + len(cell.ports["B"]))
    if cell.type.startswith(("$div", "$mod")):
        return 6 * max(len(cell.ports["A"]), len(cell.ports["B"])) ** 2
    return 4 * width**2 * len(cell.ports["B"]) if cell.type == "$pow" else 0
