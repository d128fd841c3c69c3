"""Time and memory of the pass on a large design with an easy game.

    python -m bench.scale [--host 'yosys -m synthctl'] [GATES ...]

All the gates are in the cone of the assertion, so all are lowered. The controller need only hold its
control high.
"""

from __future__ import annotations

import argparse
import json
import os
import random
import shlex
import subprocess
import tempfile
import time
from pathlib import Path

import psutil

_INPUTS = 32
_GATES_PER_FLIP_FLOP = 50
_SAMPLE_SECONDS = 0.2


def design(gates: int) -> str:
    rng = random.Random(0)
    registers = [f"r{number}" for number in range(gates // _GATES_PER_FLIP_FLOP)]
    lines = [f"module top(input clk, input [{_INPUTS - 1}:0] in, (* synthctl_control *) output go);"]
    lines += [f"reg {name} = 0;" for name in registers]
    nets = [*registers, *(f"in[{place}]" for place in range(_INPUTS))]
    for number in range(gates):
        other = registers[number] if number < len(registers) else rng.choice(nets[:-1])
        lines.append(f"wire n{number} = {nets[-1]} {rng.choice('&|^')} {other};")
        nets.append(f"n{number}")
    lines += [f"always @(posedge clk) {name} <= {rng.choice(nets)};" for name in registers]
    return "\n".join([*lines, f"always @* assert (go || {nets[-1]});", "endmodule", ""])


def _megabytes(process: psutil.Process) -> tuple[float, bool]:
    """Of Yosys and all below it, with shared pages counted once; and whether a search is under way."""
    try:
        family = [process, *process.children(recursive=True)]
        return sum(float(each.memory_full_info().pss) for each in family) / 2**20, len(family) > 2
    except psutil.Error:
        return 0, False


def _run(command: list[str], folder: str) -> tuple[float, float, float]:
    """CPU seconds, and peak megabytes outside the search and in it."""
    before = sum(os.times()[2:4])
    with subprocess.Popen(command, cwd=folder) as yosys:
        process, peaks = psutil.Process(yosys.pid), [0.0, 0.0]
        while yosys.poll() is None:
            megabytes, is_searching = _megabytes(process)
            peaks[is_searching] = max(peaks[is_searching], megabytes)
            time.sleep(_SAMPLE_SECONDS)
    if yosys.returncode:
        raise SystemExit(f"{command[0]} failed")
    return sum(os.times()[2:4]) - before, peaks[0], peaks[1]


def measure(host: list[str], gates: int) -> str:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "top.sv").write_text(design(gates))
        _run([*host, "-q", "-p", "read_verilog -formal -sv top.sv; write_rtlil top.il"], folder)
        script = "read_rtlil top.il; synthctl -effort 0 -report report.json"
        cpu, outside, inside = _run([*host, "-q", "-p", script], folder)
        seconds = json.loads(Path(folder, "report.json").read_text())["seconds"]
    cells = (seconds["lower"], seconds["splice"], seconds["total"], cpu)
    return (
        f"| {gates:,} | " + " | ".join(f"{each:.2f}" for each in cells) + f" | {outside:.0f} | {inside:.0f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--host", default="yosys -m synthctl")
    parser.add_argument("gates", nargs="*", type=int, default=[10_000, 100_000])
    args = parser.parse_args()
    print("| Gates | Lower, s | Splice, s | Whole pass, s | Whole run, CPU s | MB | MB in the search |")
    print("|---" * 7 + "|")
    for gates in args.gates:
        print(measure(shlex.split(args.host), gates), flush=True)


if __name__ == "__main__":
    main()
