"""From source text to mapped gates, against Icarus.

Icarus runs the source beside the gates, whose controls drive both. No assertion may fail, and every
bit that the source defines must be the same in the gates. The game is compared with the source too.
For a long run, from the top of the checkout:

    PYTHONPATH=tests .venv/bin/python -m plugin.frontend.differential FIRST_SEED COUNT 'yosys -m synthctl'
"""

import contextlib
import random
import re
import shlex
import sys
import tempfile
from pathlib import Path

from plugin.frontend.random_sources import random_source
from plugin.lower import differential as game
from plugin.lower.lowered import Listener
from synthctl.frontend.file_lists import Inputs
from synthctl.frontend.translate import Translation, translate
from synthctl.lower.lowering import lower
from synthctl.netlist.nets import Netlist
from synthctl.netlist.reader import parse
from synthctl.support.options import PassOptions

LIBRARY = Path("/usr/share/qflow/tech/osu018/osu018_stdcells.lib")


def script(monitor, seed):
    """Standard cells have no initial value, so the flip-flops stay Yosys's own. The rest start at random."""
    name = monitor.name
    return [
        f"design -reset; log -stderr {name}",
        f"read_synthctl -effort 0 -j 1 -region bdd -method bdd {monitor.options} {name}.sv",
        "synth -flatten -run :fine; memory_map",
        *["techmap t:$pow %n"] * 3,  # A selection leaves out the cells that the mapping itself makes.
        f"opt -fast; abc -liberty {LIBRARY}",
        f"opt_clean -purge; setundef -undriven -random {seed}; setundef -init -random {seed}",
        f"rename {name} gates_{name}; write_verilog -noattr {name}.v",
    ]


def gates_of(monitor, folder):
    """`setundef -init` misses some flip-flops, and hardware does not start at x."""
    rng, text = random.Random(monitor.name), (folder / f"{monitor.name}.v").read_text()
    return re.sub(r"^(  reg [^=;]*);$", lambda each: f"{each[1]} = {rng.getrandbits(16)};", text, flags=re.M)


def is_control(monitor, signal):
    return f"(* synthctl_control *) input {signal.declaration}," in monitor.text


def bench_for(monitor):
    name, width = monitor.name, sum(each.width for each in monitor.probed)
    pins = [("reg", 1)] * 3 + [("wire" if is_control(monitor, s) else "reg", s.width) for s in monitor.inputs]
    names = ", ".join(f"in{place}" for place in range(len(pins)))
    lines = [f"module both_{name};", f"reg clk = {int(not monitor.rising)}; wire [{width - 1}:0] probe;"]
    lines += [f"{kind} [{bits - 1}:0] in{place};" for place, (kind, bits) in enumerate(pins)]
    lines += [f"{name} source(clk, {names}, );", f"gates_{name} gates(clk, {names}, probe);", "initial begin"]
    for cycle, values in enumerate(game.stimulus(monitor)):
        values["rst"] |= bool(monitor.options) and not cycle
        values["set"] &= not values["rst"]
        settings = zip(pins, values.values(), strict=True)
        lines += [
            "#5",
            *(f"in{at} = {value:d};" for at, (pin, value) in enumerate(settings) if pin[0] == "reg"),
        ]
        for state, first in monitor.machines * (not cycle):
            lines.append(
                f"#1 source.{state} = probe[{first + 1}] + 2 * probe[{first + 2}] + 3 * probe[{first + 3}];"
            )
        lines.append(f'#5 $display("{name} %b %b %b", source.probe, probe, source.failed);')
        lines.append("#5 clk = !clk; #5 clk = !clk;")
    return "\n".join([*lines, "end", "endmodule", ""])


def cell_models():
    """Those of the logic cells, from the library's functions, with no delay."""
    for name, body in re.findall(r"cell \((\w+)\)(.*?)(?=\ncell \(|\Z)", LIBRARY.read_text(), re.S):
        pins = dict(re.findall(r"pin\((\w+)\)(.*?)(?=\n  pin\(|\Z)", body, re.S))
        functions = {
            pin: found[1] for pin, text in pins.items() if (found := re.search(r'function : "(.*)"', text))
        }
        if functions and not re.search(r"\b(ff|latch) \(", body):
            ports = ", ".join(f"{'output' if pin in functions else 'input'} {pin}" for pin in pins)
            logic = (
                f"assign {pin} = {text.replace(' + ', '+').translate({32: '&', 43: '|', 33: '~'})};"
                for pin, text in functions.items()
            )
            yield f"module {name}({ports}); {' '.join(logic)} endmodule\n"


def gate_faults(monitor, trace, tally):
    is_promised = True
    for cycle, (source, gates, failed) in enumerate(trace):
        for place, (wanted, found) in enumerate(zip(source[::-1], gates[::-1], strict=True)):
            tally["gate bits"] += wanted in "01"
            if wanted in "01" and found != wanted:
                return [
                    f"{monitor.name}, cycle {cycle}: probe[{place}] is {wanted}, and {found} in the gates"
                ]
        outcomes = list(zip(monitor.properties, failed[::-1], strict=True))
        is_promised &= all(digit == "0" for label, digit in outcomes if label.startswith("assume"))
        for label, digit in outcomes * (is_promised and bool(cycle or not monitor.options)):
            tally["assertions checked"] += digit == "0"
            if digit == "1":
                return [f"{monitor.name}, cycle {cycle}: the gates break {label}"]
    return []


def game_faults(monitor, trace, folder, tally):
    with contextlib.chdir(folder), tempfile.TemporaryDirectory() as scratch:
        read = translate(Inputs(files=[f"{monitor.name}.sv"]), Path(scratch))
    assert isinstance(read, Translation), read
    (module,) = parse(read.rtlil).values()
    bits = [f"probe[{place}]" for place in range(sum(each.width for each in monitor.probed))]
    lowering = lower(Netlist(module, {}), PassOptions(bad=bits), Listener())
    return list(game.disagreements(monitor, lowering, trace, True, tally))


def check(seeds, yosys, folder, tally):
    """The disagreements. A failed pass is an AssertionError."""
    monitors = [random_source(seed) for seed in seeds]
    for each in monitors:
        (folder / f"{each.name}.sv").write_text(each.text)
    lines = [line for pair in zip(monitors, seeds, strict=True) for line in script(*pair)]
    (folder / "batch.ys").write_text("\n".join(lines) + "\n")
    game.run([*yosys, "-q", "-s", "batch.ys"], folder)
    parts = (each.text + gates_of(each, folder) + bench_for(each) for each in monitors)
    (folder / "both.sv").write_text("".join([*cell_models(), *parts]))
    game.run(["iverilog", "-g2012", "-o", "both", "both.sv"], folder)
    traces = {each.name: [] for each in monitors}
    for name, *values in map(str.split, game.run(["vvp", "-n", "both"], folder).splitlines()):
        traces[name].append(values)
    # A simulator takes the `default` of a case on x, so it has no answer for a machine that starts at x.
    plain = [each for each in monitors if not each.machines]
    alone = game.simulate(plain, folder) if plain else {}
    tally["monitors"] += len(monitors)
    return [
        *(fault for each in monitors for fault in gate_faults(each, traces[each.name], tally)),
        *(fault for each in plain for fault in game_faults(each, alone[each.name], folder, tally)),
    ]


if __name__ == "__main__":
    sys.exit(game.main(int(sys.argv[1]), int(sys.argv[2]), shlex.split(sys.argv[3]), check))
