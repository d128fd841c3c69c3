"""Replays a losing play on the monitor's own source in Icarus, and lists the properties that fail."""

import io
import re
import subprocess

from vcd.reader import TokenKind, tokenize

_PROPERTY = re.compile(r"(?:(\w+)\s*:\s*)?\b(assert|assume)\s*(\([^;]*\));")


def read_waveform(text):
    """Each signal of the monitor, with its value in the first half of each cycle."""
    names, scope, now, changes, end = {}, [], {}, {}, 0
    for token in tokenize(io.BytesIO(text.encode())):
        if token.kind is TokenKind.SCOPE:
            scope.append(token.data.ident)
        elif token.kind is TokenKind.UPSCOPE:
            scope.pop()
        elif token.kind is TokenKind.VAR and scope[0] != "synthctl":
            names[token.data.id_code] = ".".join([*scope[1:], token.data.reference])
        elif token.kind is TokenKind.CHANGE_TIME:
            changes[end], end = dict(now), token.data
        elif token.kind in (TokenKind.CHANGE_SCALAR, TokenKind.CHANGE_VECTOR) and token.data.id_code in names:
            value = token.data.value
            now[names[token.data.id_code]] = f"'d{value}" if isinstance(value, int) else f"'b{value}"
    return [changes[time] for time in range(0, end, 10)]


def _reporting(source):
    """Each property prints its failures, once the cycle's values have settled."""

    def replacement(found):
        name = found[1] or f"line{source.count(chr(10), 0, found.start(2)) + 1}"
        return f'begin if (bench.settled && !{found[3]}) $display("{found[2]} {name} %0d", bench.cycle); end'

    return _PROPERTY.sub(replacement, source)


def _bench(report, cycles, bad):
    driven = {port["name"] for port in report["ports"] if port["direction"] == "input"}
    driven |= {name.partition("[")[0] for name in report["controls"]}
    clock = report["clock"] or {"name": None, "edge": "rising"}
    active, steps = int(clock["edge"] == "rising"), []
    for cycle, values in enumerate(cycles):
        others = {name: value for name, value in values.items() if name not in driven and "x" not in value}
        steps.append(f"settled <= 0; clock = {active if cycle else 1 - active}; #1 cycle = {cycle};")
        for name, value in others.items() if not cycle else ():
            is_free = "1" if report["resets"] else f"^dut.{name} === 1'bx"
            steps.append(f"if ({is_free}) begin force dut.{name} = {value}; release dut.{name}; end")
        steps += [f"force dut.{x} = {value};" for x, value in values.items() if x in driven - {clock["name"]}]
        steps.append(f"#4 clock = {1 - active}; settled = {int(cycle > 0 or not report['resets'])};")
        steps += [f'if (dut.{x} !== {value}) $display("differs {x} {cycle}");' for x, value in others.items()]
        steps += [f'if (dut.{name}) $display("assert {name} {cycle}");' for name in bad]
        steps.append("#5;")
    connection = f".{clock['name']}(clock)" if clock["name"] else ""
    return (
        f"module bench; reg settled = 0, clock = {1 - active}; integer cycle = 0;\n"
        f"{report['module']} dut({connection});\ninitial begin\n" + "\n".join(steps) + "\nend endmodule\n"
    )


def replay(source, report, waveform, folder, bad=()):
    """The set of (kind, name, cycle): an assert or assume that fails, or a signal that differs."""
    (folder / "replay.sv").write_text(_bench(report, read_waveform(waveform), bad) + _reporting(source))
    subprocess.run(["iverilog", "-g2012", "-s", "bench", "-o", "replay", "replay.sv"], cwd=folder, check=True)
    said = subprocess.run(["vvp", "replay"], cwd=folder, check=True, capture_output=True, text=True).stdout
    return {(kind, name, int(cycle)) for kind, name, cycle in map(str.split, said.splitlines())}
