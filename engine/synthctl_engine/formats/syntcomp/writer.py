"""Writes AIGER: ASCII with the file's own literals, or binary, which has to renumber them."""

from __future__ import annotations

from collections.abc import Iterable

from .model import AigerFile


def ascii_aiger(file: AigerFile) -> bytes:
    lines = [_header("aag", file.max_variable, file), *map(str, file.inputs)]
    lines += [" ".join(map(str, latch if latch.start else latch[:2])) for latch in file.latches]
    lines += map(str, (*file.outputs, *file.bad, *file.constraints))
    lines += [f"{gate} {a} {b}" for gate, (a, b) in file.gates.items()]
    return _encoded(lines) + _trailer(file)


def binary_aiger(file: AigerFile) -> bytes:
    order = file.gate_order()
    nodes = [0, *file.inputs, *(latch.lit for latch in file.latches), *order]
    new = {lit ^ sign: 2 * index ^ sign for index, lit in enumerate(nodes) for sign in (0, 1)}
    lines = [_header("aig", len(nodes) - 1, file)]
    lines += [f"{new[latch.next]} {new[latch.start]}".removesuffix(" 0") for latch in file.latches]
    lines += [str(new[lit]) for lit in (*file.outputs, *file.bad, *file.constraints)]
    packed = pack_gates(
        len(nodes) - len(order), [(new[a], new[b]) for a, b in map(file.gates.__getitem__, order)]
    )
    return _encoded(lines) + packed + _trailer(file)


def pack_gates(first_node: int, gates: Iterable[tuple[int, int]]) -> bytes:
    """The binary form of consecutive gates: two differences each, in groups of seven bits."""
    packed = bytearray()
    for node, pair in enumerate(gates, first_node):
        for delta in (2 * node - max(pair), max(pair) - min(pair)):
            while delta > 127:
                packed.append(delta & 127 | 128)
                delta >>= 7
            packed.append(delta)
    return bytes(packed)


def _header(magic: str, variables: int, file: AigerFile) -> str:
    counts = [variables, len(file.inputs), len(file.latches), len(file.outputs), len(file.gates)]
    if file.bad or file.constraints:
        counts += len(file.bad), len(file.constraints)
    return " ".join([magic, *map(str, counts)])


def _trailer(file: AigerFile) -> bytes:
    symbols = _encoded([f"{kind}{place} {name}" for (kind, place), name in file.symbols.items()])
    return symbols + (b"c\n" + file.comment.removesuffix(b"\n") + b"\n" if file.comment else b"")


def _encoded(lines: list[str]) -> bytes:
    return "\n".join([*lines, ""]).encode(errors="surrogateescape")
