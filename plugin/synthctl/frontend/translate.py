"""From the source to RTLIL. It runs in a worker, so that the user's limits and a crash cost nothing else."""

from __future__ import annotations

import sys
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from .. import diagnostics
from ..netlist.source import line_of
from ..support.failures import as_failure
from .file_lists import Inputs
from .flat.module import FlatModule

_STACK_BYTES = 1 << 30
"""Of address space. slang recurses once for each operator of an expression."""
_PYTHON_FRAMES = 1 << 20
"""The printer does so too."""
_ROLES = {"control": "control", "bad": "bad signal", "late": "late input"}


@dataclass(frozen=True)
class Translation:
    top: str
    where: str
    rtlil: str
    boxes: dict[str, str]
    """The RTLIL of the black boxes that it instantiates."""
    summary: str
    warnings: list[str]
    files: list[str]


def translate(inputs: Inputs, scratch: Path) -> Translation | tuple[str, int]:
    """Or else the message and the status of the failure."""
    sys.setrecursionlimit(_PYTHON_FRAMES)
    threading.stack_size(_STACK_BYTES)
    try:
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(_translate, inputs, scratch).result()
    except (diagnostics.Failure, OSError) as error:
        failure = as_failure(error)
        return str(failure), failure.status


def _translate(inputs: Inputs, scratch: Path) -> Translation:
    from .assemble import assemble
    from .elaborate import elaborate
    from .read_slang import cells_of

    source = elaborate(inputs, scratch)
    flat, lines = source.module, list(source.module.text())
    rtlil = assemble(flat, lines, cells_of(lines, scratch))
    return Translation(
        flat.name, line_of(flat.src), rtlil, flat.boxes, _summary(flat), source.warnings, source.files
    )


def _summary(flat: FlatModule) -> str:
    kinds = Counter(check.kind for check in flat.checks)
    for signal in flat.signals.values():
        roles = {
            role for role in _ROLES if "1" in signal.attributes.get(f"synthctl_{role}", "").rpartition("'")[2]
        }
        kinds.update(
            roles | ({"control"} if signal.name.rpartition(".")[2].startswith("controllable_") else set())
        )
    counts = [(kinds["assert"], "assertion"), (kinds["assume"], "assumption")]
    rest = {"cover": "cover", **{role: f"marked {noun}" for role, noun in _ROLES.items()}}
    return diagnostics.counted(counts + [(kinds[key], noun) for key, noun in rest.items() if kinds[key]])
