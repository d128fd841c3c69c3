"""Damages mapped netlists at random, and compares `synthctl prove` with a check by the system Yosys alone.

For a long run, from the top of the checkout:

    PYTHONPATH=tests .venv/bin/python -m plugin.gatelevel.mutations FIRST_SEED COUNT
"""

import json
import random
import re
import sys
import tempfile
from collections import Counter
from pathlib import Path

from conftest import SYNTHCTL, Program
from flows.making import EXAMPLES, OSU018

DESIGNS = {"arbiter": "rst", "handshake": "rst", "stall": "rst_n", "sequencer": "rst"}
"""Each example with its reset."""
CYCLES = 14
TIES = """library (ties) {
  cell (TIEHI) { area : 8; pin (Y) { direction : output; function : "1"; } }
  cell (TIELO) { area : 8; pin (Y) { direction : output; function : "0"; } }
}
"""
LIBRARIES = ["--liberty", OSU018, "--liberty", "ties.lib"]
ALIKE = [
    ["INVX1", "BUFX2"],
    ["AND2X1", "OR2X1", "NAND2X1", "NOR2X1", "XOR2X1", "XNOR2X1"],
    ["NAND3X1", "NOR3X1", "AOI21X1", "OAI21X1"],
    ["AOI22X1", "OAI22X1"],
]
"""Cells with the same pins."""
PIN = re.compile(r"^    \.(?P<pin>[ABCDS]|R)\((?P<net>.+)\),?$", re.MULTILINE)
OUTPUT = re.compile(r"^    \.[YQ]\((.+)\),?$", re.MULTILINE)


def rewired(text, pin, net):
    return text[: pin.start("net")] + net + text[pin.end("net") :]


def with_tie(text, level, net):
    declared = text.replace("\n  input ", "\n  wire tied;\n  input ", 1)
    return declared.replace("endmodule", f"  {level} added (.Y({net}));\nendmodule")


def cell_swapped(text, rng, _):
    cell = rng.choice(list(re.finditer(rf"^  ({'|'.join(x for kind in ALIKE for x in kind)}) ", text, re.M)))
    others = [name for kind in ALIKE if cell[1] in kind for name in kind if name != cell[1]]
    return text[: cell.start(1)] + rng.choice(others) + text[cell.end(1) :]


def pin_moved(text, rng, _):
    pins = list(PIN.finditer(text))
    pin = rng.choice(pins)
    return rewired(text, pin, rng.choice([each["net"] for each in pins if each["net"] != pin["net"]]))


def tie_added(text, rng, _):
    level = rng.choice(["TIEHI", "TIELO"])
    return with_tie(rewired(text, rng.choice(list(PIN.finditer(text))), "tied"), level, "tied")


def tie_shorted(text, rng, _):
    return with_tie(text, rng.choice(["TIEHI", "TIELO"]), rng.choice(OUTPUT.findall(text)))


def pin_open(text, rng, _):
    return rewired(text, rng.choice(list(PIN.finditer(text))), "")


def reset_dropped(text, rng, reset):
    pin = rng.choice([each for each in PIN.finditer(text) if each["net"] == reset])
    return with_tie(rewired(text, pin, "tied"), "TIEHI" if reset.endswith("_n") else "TIELO", "tied")


MUTATIONS = [cell_swapped, pin_moved, tie_added, reset_dropped, tie_shorted, pin_open]


class Design:
    def __init__(self, name, folder):
        self.name, self.reset, self.folder = name, DESIGNS[name], folder / name
        self.folder.mkdir()
        (self.folder / "ties.lib").write_text(TIES)
        self.synthctl, self.source = Program(SYNTHCTL, self.folder), EXAMPLES / name / f"{name}.sv"
        self.options = ["--resetn" if self.reset.endswith("_n") else "--reset", self.reset]
        outputs = ["-o", "gates.v", "--testbench", "bench.v", "--report", "report.json"]
        self.synthctl("run", self.source, *self.options, *LIBRARIES, *outputs, check=True)
        self.gates = (self.folder / "gates.v").read_text()
        (self.folder / "whole.v").write_text(self.gates.replace(f"module {name}(", "module whole("))
        (self.folder / "pair.v").write_text(self._pair(json.loads((self.folder / "report.json").read_text())))

    def _pair(self, report):
        """The monitor's undriven outputs are joined to the netlist's, and its others must agree.

        Controls with no port take the values that explain the undamaged netlist's outputs.
        """
        controls = {name.partition("[")[0] for name in report["controls"]}
        ports = [x for x in report["ports"] if x["direction"] == "input" or x["name"] in controls]
        declared = ", ".join(f"{x['direction']} [{x['width'] - 1}:0] {x['name']}" for x in ports)
        wiring = ", ".join(f".{x['name']}({x['name']})" for x in ports)
        others = [x for x in report["ports"] if x not in ports]
        has_hidden = not controls <= {x["name"] for x in ports}
        lines = [f"module pair({declared});"]
        for name, width in ((x["name"], x["width"]) for x in others):
            lines.append(f"wire [{width - 1}:0] g_{name}, m_{name}, u_{name};")
            lines += [f"always @* assume (u_{name} == m_{name});"] * has_hidden
            lines.append(f"always @* assert (g_{name} == m_{name});")
        inputs = ", ".join(f".{x['name']}({x['name']})" for x in ports if x["direction"] == "input")
        for module, side, shared in (
            ("mapped", "g", wiring),
            (self.name, "m", wiring),
            ("whole", "u", inputs),
        ):
            own = "".join(f", .{x['name']}({side}_{x['name']})" for x in others)
            lines.append(f"{module} {side}({shared}{own});")
        return "\n".join([*lines, "endmodule\n"])

    def is_refuted_by_yosys(self, netlist):
        """By a short, a loop, or a failing run of bounded length in which an open pin takes any value."""
        (self.folder / "mapped.v").write_text(netlist.replace(f"module {self.name}(", "module mapped("))
        script = [
            f"read_liberty -lib {OSU018}; read_liberty -lib ties.lib; read_verilog mapped.v",
            "tee -o faults.txt check; design -reset",
            f"read_liberty -ignore_miss_func {OSU018}; read_liberty ties.lib; read_verilog mapped.v whole.v",
            f"read_verilog -formal -sv pair.v {self.source}; hierarchy -top pair; proc; flatten",
            "async2sync; setundef -undriven -anyseq; opt_clean; setattr -unset init w:* w:*$formal$* %d",
            "chformal -assert -delay 1",  # A control with no port shows its value only in the next cycle.
            f"sat -verify -seq {CYCLES} -set-assumes -prove-asserts -prove-skip 2"
            f" -set-at 1 {self.reset} {int(not self.reset.endswith('_n'))}",
        ]
        done = Program(["yosys", "-q", "-p"], self.folder)("; ".join(script))
        if "conflicting drivers" in (self.folder / "faults.txt").read_text():
            return True
        assert done.status == 0 or "proof did fail" in done.output, done.output
        return done.status != 0

    def verdict(self, netlist, from_sources):
        (self.folder / "mutant.v").write_text(netlist)
        monitor = [self.source, *self.options] if from_sources else ["bench.v"]
        done = self.synthctl("prove", *monitor, "mutant.v", *LIBRARIES, "--timeout", 60)
        assert done.status != 1 or "cannot be proved" in done.error, done.output
        return {0: "proved", 1: "refused", 20: "refuted", 30: "undecided"}[done.status]


def outcomes(seeds, folder, names=tuple(DESIGNS)):
    """For each seed: the mutation, the verdict of `prove`, and whether Yosys refutes the netlist."""
    designs = [Design(name, folder) for name in names]
    assert not any(each.is_refuted_by_yosys(each.gates) for each in designs)
    for seed in seeds:
        rng, mutation = random.Random(seed), MUTATIONS[seed % len(MUTATIONS)]
        design = rng.choice(designs)
        mutant = mutation(design.gates, rng, design.reset)
        verdict = design.verdict(mutant, from_sources=rng.random() < 0.25)
        yield mutation.__name__, verdict, design.is_refuted_by_yosys(mutant)


def main(first, count):
    with tempfile.TemporaryDirectory() as folder:
        tally = Counter()
        for seed, outcome in enumerate(outcomes(range(first, first + count), Path(folder)), first):
            print(seed, *outcome, file=sys.stderr)
            tally[outcome] += 1
    for (mutation, verdict, is_refuted), number in sorted(tally.items()):
        print(f"{number:4} {mutation:14} {verdict:10} Yosys: {'refuted' if is_refuted else 'no fault found'}")
    return any(verdict == "proved" and is_refuted for _, verdict, is_refuted in tally)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]), int(sys.argv[2])))
