"""Games that the benchmark generates, each tagged with the verdict that it has by construction."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from pathlib import Path

from .aag import CONTROL_PREFIX, Builder


def _word(builder: Builder, name: str, width: int) -> list[int]:
    return [builder.input(f"{name}[{bit}]") for bit in range(width)]


def _sum(builder: Builder, left: list[int], right: list[int]) -> list[int]:
    bits, carry = [], 0
    for a, b in zip(left, right, strict=True):
        half = builder.xor(a, b)
        bits.append(builder.xor(half, carry))
        carry = builder.any_([builder.and_(a, b), builder.and_(half, carry)])
    return bits


def _demand_equal(builder: Builder, given: list[int], wanted: list[int]) -> Builder:
    builder.netlist.output = builder.any_(builder.xor(a, b) for a, b in zip(given, wanted, strict=True))
    return builder


def adder(width: int) -> Builder:
    builder = Builder()
    a, b, result = (_word(builder, name, width) for name in ("a", "b", CONTROL_PREFIX + "sum"))
    return _demand_equal(builder, result, _sum(builder, a, b))


def multiplier(width: int) -> Builder:
    builder = Builder()
    a, b = _word(builder, "a", width), _word(builder, "b", width)
    result = _word(builder, CONTROL_PREFIX + "product", 2 * width)
    product = [0] * (2 * width)
    for shift, factor in enumerate(b):
        row = [builder.and_(bit, factor) for bit in a]
        product = _sum(builder, product, [0] * shift + row + [0] * (width - shift))
    return _demand_equal(builder, result, product)


def arbiter(clients: int, patience: int) -> Builder:
    """One grant a cycle, only on request, and no request passed over more than `patience` times.

    First come, first served wins if patience >= clients - 1. With less, all may ask at once.
    """
    builder = Builder()
    requests = _word(builder, "request", clients)
    grants = _word(builder, CONTROL_PREFIX + "grant", clients)
    ages = [[builder.latch() for _ in range(patience)] for _ in range(clients)]
    faults = [builder.and_(a, b) for a, b in combinations(grants, 2)]
    for request, grant, age in zip(requests, grants, ages, strict=True):
        asking = builder.any_([request, age[0]])
        waits = builder.and_(asking, grant ^ 1)
        for latch, younger in zip(age, [1, *age], strict=False):
            builder.netlist.latches[latch] = builder.and_(waits, younger)
        faults += [builder.and_(grant, asking ^ 1), builder.and_(waits, age[-1])]
    builder.netlist.output = builder.any_(faults)
    return builder


def _games() -> Iterator[tuple[str, Builder, str]]:
    for width in (2, 4, 8, 16, 32, 64):
        yield f"adder{width}", adder(width), "realizable"
    for width in (2, 3, 4, 6, 8, 12, 16):
        yield f"multiplier{width}", multiplier(width), "realizable"
    for clients in (2, 3, 4, 5, 6, 8):
        yield f"arbiter{clients}", arbiter(clients, clients - 1), "realizable"
    for clients in (3, 4, 6, 8):
        yield f"arbiter{clients}hasty", arbiter(clients, clients - 2), "unrealizable"


def write_families(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    for name, builder, status in _games():
        (folder / f"{name}.aag").write_text(f"{builder.ascii()}c\nSTATUS : {status}\n")
    return folder
