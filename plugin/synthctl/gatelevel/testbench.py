"""Writes the self-checking test bench, from the template beside this file."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from pathlib import Path

from synthctl_engine import Circuit, Options

from ..lower.monitor import Monitor
from ..netlist.rtlil import Wire, plain
from ..yosys.host import Host
from .attempts import replay_verilog
from .bench import Bench, Header
from .pins import Pins
from .reference import reference_rtlil, reference_verilog
from .stimulus import stimulus_verilog

_CHECK = re.compile(r"^module synthctl_check\b.*?^endmodule\n", re.MULTILINE | re.DOTALL)


def bench_of(monitor: Monitor, controller: Circuit | None, invariant: Circuit | None) -> Bench:
    """What a proof needs, without the parts that simulate."""
    game, pins = monitor.game, Pins(monitor)
    stated = [
        rule.name
        for rule, check in zip(game.guarantees, monitor.guarantees, strict=True)
        if not check.is_bad_signal
    ]
    header = Header(
        monitor.name,
        game.reset is not None,
        [*stated, *map(monitor.netlist.bit_name, monitor.bad_bits)],
        [plain(port.name) for port in pins.output_ports for _ in port.bits],
    )
    (check,) = _CHECK.findall(_template())
    verilog = _filled(check, _wiring(monitor, header, pins))
    return Bench(header, verilog, *reference_rtlil(monitor, pins, controller, invariant))


def testbench(host: Host, monitor: Monitor, bench: Bench, options: Options) -> str:
    game, pins, header = monitor.game, Pins(monitor), bench.header
    active = [] if game.reset is None else game.aig.conjuncts(game.reset)
    resets = {pins.game_inputs[lit & ~1]: not lit & 1 for lit in active if lit & ~1 in pins.game_inputs}
    fields = _wiring(monitor, header, pins) | {
        "HEADER": json.dumps(asdict(header)),
        "HAS_RESET": str(int(header.has_reset)),
        "IS_RESET": _mask(resets),
        "RESET_LEVEL": _mask(place for place, high in resets.items() if high),
        "IS_CONTROL": _mask(pins.port_controls.values()),
        "REPORTS": "\n".join(_reports(monitor, header, pins)),
        "REPLAY": replay_verilog(monitor, pins, places) if (places := _concurrent(monitor)) else "",
        "STIMULUS": stimulus_verilog(game, pins, options),
        "MONITOR": reference_verilog(host, bench.rtlil).strip(),
    }
    return _filled(_template(), fields) + bench.hints.comments()


def _concurrent(monitor: Monitor) -> list[int]:
    """Their places are the same among the guarantees and in `broken`."""
    return [place for place, check in enumerate(monitor.guarantees) if check.cell in monitor.trees]


def _template() -> str:
    return Path(__file__).with_suffix(".v").read_text()


def _filled(template: str, fields: dict[str, str]) -> str:
    return re.sub(r"@([A-Z_]+)@", lambda found: fields[found[1]], template)


def _wiring(monitor: Monitor, header: Header, pins: Pins) -> dict[str, str]:
    widths = {
        "INPUTS": pins.inputs,
        "OUTPUTS": pins.outputs,
        "CONTROLS": monitor.game.controls,
        "ASSERTIONS": header.assertions,
        "ASSUMPTIONS": monitor.game.assumptions,
    }
    fields = {name: str(max(len(members), 1)) for name, members in widths.items()}
    return fields | {"NETLIST": _instance(monitor, pins)}


def _mask(places: Iterable[int]) -> str:
    value = sum(1 << place for place in places)
    return f"{max(value.bit_length(), 1)}'h{value:x}"


def _slice(port: Wire, places: dict[int, int]) -> str:
    return f"[{places[port.bits[-1]]}:{places[port.bits[0]]}]"


def _instance(monitor: Monitor, pins: Pins) -> str:
    def source(bit: int) -> str:
        return (
            "!" * (not pins.clocks[bit]) + "netlist_clock"
            if bit in pins.clocks
            else f"inputs[{pins.inputs[bit]}]"
        )

    wiring = {port: f"inputs{_slice(port, pins.inputs)}" for port in pins.input_ports}
    wiring |= {
        p: "{" + ", ".join(map(source, p.bits[::-1])) + "}" for p in wiring if pins.clocks.keys() & p.bits
    }
    wiring |= {port: f"outputs{_slice(port, pins.outputs)}" for port in pins.output_ports}
    ports = ",\n".join(f"    .\\{plain(port.name)} ({signal})" for port, signal in wiring.items())
    return f"  \\{monitor.name} netlist (\n{ports}\n  );" + "\n  assign outputs = 0;" * (not pins.outputs)


def _reports(monitor: Monitor, header: Header, pins: Pins) -> Iterator[str]:
    for port in pins.output_ports:
        bits, name = _slice(port, pins.outputs), plain(port.name)
        yield _report(f"warm && |unknown{bits}", f"the netlist's output '{name}' is x or z.")
        yield _report(f"|wrong{bits}", f"the netlist's output '{name}' differs from the monitor's.")
    concurrent = set(_concurrent(monitor))
    for place, name in enumerate(header.assertions):
        is_broken = f"broken[{place}] === 1'b1"
        if place in concurrent:
            check = monitor.guarantees[place]
            yield _report(is_broken, f"'{name}' is violated{f' ({check.where})' * bool(check.label)}.")
            yield f"`ifndef YOSYS\n        if ({is_broken}) trace_back({place});\n`endif"
        else:
            yield _report(is_broken, f"'{name}' is violated.")
    names = {"broken": header.assertions, "unkept": [each.name for each in monitor.game.assumptions]}
    for vector, members in names.items():
        for place, name in enumerate(members):
            bit = f"{vector}[{place}]"
            yield _report(
                f"warm && {bit} !== 1'b0 && {bit} !== 1'b1", f"'{name}' is x: it reads an unknown value."
            )


def _report(condition: str, message: str) -> str:
    data = message.replace("%", "%%").encode(errors="surrogateescape")
    text = "".join(
        chr(byte) if 32 <= byte < 127 and byte not in b'"\\`' else f"\\{byte:03o}" for byte in data
    )
    return f'        if ({condition}) begin $display("FAIL in cycle %0d: {text}", cycle); failed <= 1; end'
