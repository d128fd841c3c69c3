"""Compares the lowered game with Icarus, cycle by cycle, and has Yosys prove each spliced result.

For a long run, from the top of the checkout:

    PYTHONPATH=tests .venv/bin/python -m plugin.lower.differential FIRST_SEED COUNT 'yosys -m synthctl'
"""

import random
import shlex
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from plugin.lower.lowered import Listener, netlist, writing
from plugin.lower.random_monitors import random_monitor
from synthctl.lower.lowering import lower
from synthctl.support.options import PassOptions
from synthctl_engine.logic.aig import TRUE

CYCLES = 24
PATTERNS = 64
"""Choices of the unknown bits and of the unknown initial values, tried side by side."""
ALL = (1 << PATTERNS) - 1
BATCH = 25
STAGES = ["", "", "proc", "prep", "synth -run :fine", "synth -flatten -run :fine; techmap t:$pow %n"]
"""What runs before the pass."""
EXACT = ("", "proc")
"""The stages that resolve no x."""
PROOF = "proc; flatten; memory_collect; memory_map; async2sync; setundef -undriven -anyseq"


def stimulus(monitor):
    """For each cycle, the value of each input. A simulator misses a set that outlasts a reset."""
    rng = random.Random(monitor.name)
    cycles = []
    for _ in range(CYCLES):
        values = {"rst": rng.random() < 0.15, "rst_n": rng.random() < 0.85, "set": rng.random() < 0.15}
        values["set"] &= not values["rst"]
        cycles.append(values | {each.name: rng.getrandbits(each.width) for each in monitor.inputs})
    return cycles


def bench_for(monitor):
    widths = [1, 1, 1, *(each.width for each in monitor.inputs)]
    names = [f"in{place}" for place in range(len(widths))]
    lines = [f"module bench_{monitor.name};", f"reg clk = {int(not monitor.rising)};"]
    lines += [f"reg [{width - 1}:0] {name};" for name, width in zip(names, widths, strict=True)]
    lines += [f"{monitor.name} dut(clk, {', '.join(names)}, );", "initial begin"]
    for values in stimulus(monitor):
        lines += ["#1", *(f"{name} = {value:d};" for name, value in zip(names, values.values(), strict=True))]
        lines.append(
            f'#1 $display("{monitor.name} %b %b", dut.probe, dut.failed); #1 clk = !clk; #1 clk = !clk;'
        )
    return "\n".join([*lines, "end", "endmodule", ""])


def simulate(monitors, folder):
    """By monitor and cycle, the digits of `probe` and of `failed`, least significant first."""
    text = "".join(each.text + bench_for(each) for each in monitors)
    (folder / "bench.sv").write_text(text)
    run(["iverilog", "-g2012", "-o", "bench", "bench.sv"], folder)
    traces = {each.name: [] for each in monitors}
    for line in run(["vvp", "-n", "bench"], folder).splitlines():
        name, probe, failed = line.split()
        traces[name].append((probe[::-1], failed[::-1]))
    return traces


def run(command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, (done.stdout + done.stderr)[-1500:]
    return done.stdout


def script(monitor, stage, host):
    name = monitor.name
    start = "-set-at 1 rst 1 -prove-skip 1" * bool(monitor.options)
    return [
        f"design -reset; log -stderr {name}; read_verilog -formal -sv {name}.sv; hierarchy -top {name}",
        stage,
        f"design -push-copy; hierarchy -purge_lib; {'; '.join(writing(name, host))}; design -pop",
        f"synthctl -keep-props -effort 0 -region bdd -method bdd {monitor.options}",
        f"delete -port {name}/probe; {PROOF}",
        "setattr -unset init" * bool(monitor.options),
        f"delete t:$pow; sat -verify -seq 6 -set-assumes -prove-asserts {start}",
    ]


def disagreements(monitor, lowering, trace, is_exact, tally):
    game, rng = lowering.game, random.Random(0)
    ports = {each.name: each.bits for each in lowering.signals if each.direction}
    holds = {each.name: each.holds for each in (*game.guarantees, *game.assumptions)}
    exact = [each.exact and is_exact for each in monitor.probed for _ in range(each.width)]
    state = {
        each.lit: rng.getrandbits(PATTERNS) if each.init is None else ALL * each.init for each in game.latches
    }
    for cycle, (inputs, (probe, failed)) in enumerate(zip(stimulus(monitor), trace, strict=True)):
        leaves = state | {lit: rng.getrandbits(PATTERNS) for lit in lowering.unknowns}
        for name, value in inputs.items():
            bits = enumerate(ports[name.strip().removeprefix("\\")])
            leaves |= {lit: ALL * (value >> place & 1) for place, lit in bits if lit is not None}
        values = game.aig.simulate(leaves, PATTERNS)
        observed = [(f"probe[{at}]", ports["probe"][at], digit, exact[at]) for at, digit in enumerate(probe)]
        for label, digit in zip(monitor.properties, failed, strict=True):
            if label in holds or is_exact:  # Yosys drops what plainly holds, and `opt` merges twins.
                observed.append((label, holds.get(label, TRUE) ^ 1, digit, False))
        for what, lit, digit, must_vary in observed:
            found = {0: "0", ALL: "1"}.get(values[lit], "x")
            tally["known bits" if digit in "01" else "x bits"] += digit in "01" or must_vary
            if found != digit.replace("z", "x") and (digit in "01" or must_vary):
                yield f"{monitor.name}, cycle {cycle}: {what} is {digit} in Icarus and {found} in the game"
                return
        state = {each.lit: values[each.next] for each in game.latches}


def check(seeds, yosys, folder, tally):
    """The disagreements. A failed pass or proof is an AssertionError."""
    stages = [STAGES[seed % len(STAGES)] for seed in seeds]
    monitors = [random_monitor(seed, stage not in EXACT) for seed, stage in zip(seeds, stages, strict=True)]
    for each in monitors:
        (folder / f"{each.name}.sv").write_text(each.text)
    traces = simulate(monitors, folder)
    host = "embedded" if yosys[-1] == "yosys" != yosys[0] else "system"
    lines = [line for pair in zip(monitors, stages, strict=True) for line in script(*pair, host)]
    (folder / "batch.ys").write_text("\n".join(lines) + "\n")
    run([*yosys, "-q", "-s", "batch.ys"], folder)
    found = []
    for monitor, stage in zip(monitors, stages, strict=True):
        bits = [f"probe[{place}]" for place in range(sum(each.width for each in monitor.probed))]
        lowering = lower(netlist(folder, monitor.name, monitor.name), PassOptions(bad=bits), Listener())
        found += disagreements(monitor, lowering, traces[monitor.name], stage in EXACT, tally)
        tally["monitors"] += 1
    return found


def main(first, count, yosys, check=check):
    tally, found = Counter(), []
    for start in range(first, first + count, BATCH):
        reported = len(found)
        with tempfile.TemporaryDirectory() as folder:
            try:
                found += check(range(start, min(start + BATCH, first + count)), yosys, Path(folder), tally)
            except AssertionError as failure:
                found.append(f"The batch from {start} failed: {failure}")
        print(f"{dict(tally)}, {len(found)} disagreements", *found[reported:], sep="\n", flush=True)
    return bool(found)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]), int(sys.argv[2]), shlex.split(sys.argv[3])))
