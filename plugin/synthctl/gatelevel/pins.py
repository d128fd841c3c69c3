"""The monitor's ports as the test bench sees them: one vector of inputs, one of outputs, and the clocks."""

from __future__ import annotations

from ..lower.monitor import Monitor
from ..lower.registers import edge_of
from ..lower.roles import named
from ..netlist.paths import is_register
from ..netlist.rtlil import Wire


class Pins:
    def __init__(self, monitor: Monitor) -> None:
        netlist = monitor.netlist
        self.controls = {monitor.places[lit]: lit for lit in monitor.game.controls}
        """Each control's literal, by its net."""
        self.input_ports: list[Wire] = []
        self.output_ports: list[Wire] = []
        for port in netlist.module.ports:
            is_output = port.direction == "output" or any(n in self.controls for n in netlist.nets(port.bits))
            (self.output_ports if is_output else self.input_ports).append(port)
        self.inputs = {bit: place for place, bit in enumerate(_bits(self.input_ports))}
        self.outputs = {bit: place for place, bit in enumerate(_bits(self.output_ports))}
        self.port_controls = {
            self.controls[netlist.net[bit]]: place
            for bit, place in self.outputs.items()
            if netlist.net[bit] in self.controls
        }
        """The place among the outputs of each control that reaches a port."""
        self.resets = {named(netlist, "-reset", x.name)[0].bits[0]: x.active_high for x in monitor.resets}
        """Whether each bit of the reset is active high."""
        self.clocks = self._clocks(monitor)
        """Whether each input bit that is a clock acts on its rising edge. One clock drives them all."""
        self.game_inputs = {
            lit: self.inputs[net]
            for lit in (*monitor.game.inputs, *monitor.game.late)
            if isinstance(net := monitor.places.get(lit), int)
            and net in self.inputs
            and net not in self.clocks
        }
        """The place among the inputs of each of the game's that has one."""

    def _clocks(self, monitor: Monitor) -> dict[int, bool]:
        netlist = monitor.netlist
        cells = [cell for cell in netlist.module.cells if is_register(cell) or cell.type.startswith("$memwr")]
        edges = sorted(
            (e.net, e.rising) for cell in cells if (e := edge_of(netlist, cell)).net in self.inputs
        )
        clocks = {net: rising for net, rising in edges if net is not None}
        if clock := monitor.clock:
            clocks |= {bit: clock.rising for bit in self.inputs if netlist.bit_name(bit) == clock.name}
        return clocks


def _bits(ports: list[Wire]) -> list[int]:
    return [bit for port in ports for bit in port.bits]
