"""Yosys's random cells of every kind, against the gates that its `techmap` makes of them."""

import random

import pytest

from plugin.writing_rtlil import write_rtlil
from synthctl.diagnostics import Failure
from synthctl.lower.leaves import Unknown
from synthctl.lower.logic import Logic
from synthctl.netlist.nets import Netlist
from synthctl.netlist.reader import parse

PATTERNS = 128


def outputs(module, unknown):
    """Under the same patterns for every module, with each x taken as `unknown`."""
    logic = Logic(Netlist(module, {}), ())
    ports = sorted(module.ports, key=lambda wire: wire.name)
    lits = {wire: [logic.lit(bit) for bit in wire.bits] for wire in ports}
    rng = random.Random(0)
    leaves = {lit: rng.getrandbits(PATTERNS) for w in ports if w.direction == "input" for lit in lits[w]}
    assert all(isinstance(leaf, Unknown) for leaf in logic.leaves.values())
    values = logic.aig.simulate(leaves | dict.fromkeys(logic.leaves, unknown), PATTERNS)
    return [values[lit] for wire in ports if wire.direction == "output" for lit in lits[wire]]


def test_every_cell_agrees_with_techmap_wherever_it_is_not_x(yosys, tmp_path):
    yosys("test_cell -n 2 -s 1 -w cell all")
    files = sorted(path.name for path in tmp_path.glob("cell_*.il"))
    reading = "; ".join(f"read_rtlil {name}; rename gold cell{place}" for place, name in enumerate(files))
    yosys(f"{reading}; {write_rtlil(yosys.host)} cells.il; techmap; {write_rtlil(yosys.host)} gates.il")
    cells, gates = (parse((tmp_path / name).read_text()) for name in ("cells.il", "gates.il"))
    assert len(cells) > 60
    for name, cell in cells.items():
        runs = outputs(cell, 0), outputs(cell, (1 << PATTERNS) - 1), outputs(gates[name], 0)
        for low, high, mapped in zip(*runs, strict=True):
            assert not (low ^ mapped) & ~(low ^ high), cell.text


def test_rtlil_with_numbers_for_names_is_refused():
    text = 'metadata\n  twines\n    root 1054 "m"\n  end\nend\nmodule $pub@1054  # \\m\nend\n'
    with pytest.raises(Failure, match="writes RTLIL in a form that synthctl does not read"):
        parse(text)
