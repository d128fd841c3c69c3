"""What a proof takes from the monitor: the module synthctl_check, and what is known about it."""

from __future__ import annotations

import base64
import json
import re
import textwrap
import zlib
from dataclasses import asdict, dataclass, field
from typing import Any

from synthctl_engine import Circuit

from .. import diagnostics
from ..support.text import read_text

FORMAT = 1
"""Of a bench. `synthctl prove` must go on reading every earlier one."""
_FIRST_LINE = "// synthctl test bench "
_HINT_LINE = "// synthctl hint "


@dataclass(frozen=True)
class Header:
    """The first line of a bench, as JSON: what the proof needs to know of the module synthctl_check."""

    module: str
    has_reset: bool
    assertions: list[str]
    """One for each bit of `broken`."""
    outputs: list[str]
    """The port behind each bit of `outputs`."""
    format: int = FORMAT


@dataclass(frozen=True)
class Hints:
    """About the bits of the monitor's wire synthctl_state, which names registers in any tool's spelling."""

    invariant: Circuit | None = None
    """The engine's. It reads places in that wire, and counts only once it is proved again."""
    built: tuple[int, ...] = ()
    """The places of the registers that the controller keeps, which are thus a part of the design."""

    def comments(self) -> str:
        return "".join(f"{_HINT_LINE}{line}\n" for line in textwrap.wrap(json.dumps(asdict(self)), 90))


@dataclass(frozen=True)
class Bench:
    header: Header
    verilog: str
    rtlil: str = ""
    """The monitor, if the Verilog does not hold it."""
    hints: Hints = field(default_factory=Hints)

    def packed(self) -> str:
        """As one word."""
        return base64.b64encode(zlib.compress(json.dumps(asdict(self)).encode(), 1)).decode()


def unpacked(word: str) -> Bench:
    fields = json.loads(zlib.decompress(base64.b64decode(word)))
    return Bench(Header(**fields["header"]), fields["verilog"], fields["rtlil"], _hints(fields["hints"]))


def is_bench(path: str) -> bool:
    return read_text(path).startswith(_FIRST_LINE)


def read_bench(path: str) -> Bench:
    text = read_text(path)
    try:
        header = Header(**json.loads(text.partition("\n")[0].removeprefix(_FIRST_LINE)))
    except (ValueError, TypeError):
        raise diagnostics.not_a_testbench(path) from None
    if header.format != FORMAT:
        raise diagnostics.not_a_testbench(path)
    try:
        hints = _hints(json.loads(" ".join(re.findall(f"^{_HINT_LINE}(.*)", text, re.MULTILINE))))
    except (ValueError, TypeError, LookupError):  # There are none, or they are damaged.
        hints = Hints()
    return Bench(header, text, hints=hints)


def _hints(fields: Any) -> Hints:
    invariant = None
    if given := fields["invariant"]:
        gates = tuple((a, b) for a, b in given["gates"])
        invariant = Circuit(tuple(map(int, given["reads"])), gates, tuple(given["outputs"]))
        (_,) = invariant.evaluate(dict.fromkeys(invariant.reads, 0))  # Fails unless it is well formed.
    return Hints(invariant, tuple(map(int, fields["built"])))
