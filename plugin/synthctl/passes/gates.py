"""The steps after the controller: `synthctl -map` and `synthctl -prove`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from .. import diagnostics
from ..gatelevel.proof import Claim
from ..gatelevel.session import prove_design
from ..mapping.cells import map_to_cells
from ..mapping.library import Library
from ..support import files
from ..support.options import FLOW_PROOF_SECONDS
from ..yosys.host import Host


def run_map(host: Host, values: Mapping[str, Any], paths: Sequence[str]) -> None:
    if not paths:
        raise diagnostics.missing_value("-map", "LIB")
    copy = values.get("write_liberty")
    files.require_writable(copy)
    files.require_distinct(tuple(paths), copy)
    library = Library(paths)
    map_to_cells(host, library)
    if copy is not None:
        files.write_atomically(copy, library.text(library.cells.values()))


def run_prove(host: Host, values: Mapping[str, Any], models: Sequence[str]) -> None:
    paths, vcd = values.get("liberty", []), values.get("vcd")
    files.require_writable(vcd)
    files.require_distinct((*paths, *models), vcd)
    library = Library(paths) if paths else None
    prove_design(host, Claim(models, library, values.get("timeout", FLOW_PROOF_SECONDS), vcd))
