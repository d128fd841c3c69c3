"""Checks that the spliced module still fits where it is instantiated."""

from __future__ import annotations

from .. import diagnostics
from ..lower.monitor import Monitor
from ..netlist.nets import Netlist, Pin
from ..netlist.paths import combinational_cone
from ..netlist.rtlil import Cell, Wire, plain
from .splice import TAP_ATTRIBUTE


def check_fit(monitor: Monitor, parent: Netlist) -> None:
    """`parent` is flattened, and holds the monitor as spliced with taps."""
    taps = {
        cell: int(cell.attributes[TAP_ATTRIBUTE])
        for cell in parent.module.cells
        if TAP_ATTRIBUTE in cell.attributes
    }
    name, controls = plain(parent.module.name), set(monitor.game.controls)
    for cell, lit in taps.items():
        if lit in controls and parent.net[cell.ports["Y"][0]] in parent.clashes:
            raise diagnostics.control_driven_by_parent(monitor.where[lit], monitor.game.names[lit], name)
    reads = [cell for cell, lit in taps.items() if lit not in controls]
    if not _taps_before(parent, reads, taps):
        return
    for cell in reads:
        if cell in (before := _taps_before(parent, [cell], taps)):
            control = next(
                each
                for each in before
                if taps[each] in controls and cell in _taps_before(parent, [each], taps)
            )
            read = taps[cell]
            late = _inputs_behind(monitor, read)
            raise diagnostics.loop_through_parent(
                monitor.where[read], late, monitor.game.names[taps[control]], name
            )


def _taps_before(parent: Netlist, cells: list[Cell], taps: dict[Cell, int]) -> list[Cell]:
    """Nothing is known of the paths inside a black box, and most have none."""
    cone = combinational_cone(parent, [cell.ports["A"][0] for cell in cells], through_black_boxes=False)
    return [pin.cell for net in cone if isinstance(pin := parent.driver.get(net), Pin) and pin.cell in taps]


def _inputs_behind(monitor: Monitor, lit: int) -> list[str]:
    netlist, place = monitor.netlist, monitor.places[lit]
    cone = combinational_cone(netlist, [place] if isinstance(place, int) else [])
    return list(
        dict.fromkeys(plain(port.name) for net in cone if isinstance(port := netlist.driver.get(net), Wire))
    )
