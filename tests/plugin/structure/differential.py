"""Small and mutated blocks of bench/designs, solved by structure and by the plain BDD fixpoint.

    PYTHONPATH=tests:. python tests/plugin/structure/differential.py FIRST COUNT

The fixpoint gives the verdict, and model checks each controller on the unreduced game.
"""

import random
import re
import sys
from collections import Counter
from contextlib import suppress
from dataclasses import replace

from bench.blocks import DESIGNS, with_parameters

from plugin.lower.lowered import Monitors
from synthctl_engine import Options, synthesize
from synthctl_engine.base.meter import SECOND, Meter
from synthctl_engine.errors import GaveUp
from synthctl_engine.game.certificate import Region
from synthctl_engine.game.own_state import adopted
from synthctl_engine.portfolio import members, structured
from synthctl_engine.reduce.counters import find_counters
from synthctl_engine.reduce.parts import independent_parts
from synthctl_engine.reduce.reduced import substituted
from synthctl_engine.reduce.scaling import long_timers
from synthctl_engine.region import REGION_METHODS

BATCH = 50
UNDECIDED = ("unknown", "realizable", True)
"""The portfolio's verdict, the fixpoint's, and whether there are ghosts."""
SIZES = {
    "arbiter": {"N": (2, 3, 4)},
    "pointer": {"N": (2, 3, 4)},
    "credit": {"CHANNELS": (2,), "CREDITS": (3, 4), "LATENCY": (2,)},
    "fifo": {"DEPTH": (2,), "WIDTH": (2, 3)},
    "skid": {"WIDTH": (2, 3)},
    "power": {"RAILS": (2,), "DELAY": (3, 7, 18)},
    "limiter": {"PERIOD": (3, 20, 33), "BURST": (1, 2, 3)},
    "gating": {"UNITS": (1, 2), "IDLE": (2, 9), "WAKE": (1,)},
    "scoreboard": {"REGS": (4,)},
    "channels": {},
    "recent": {},
}
OWN = {
    "channels": """\
module top(input clk, rst, input [1:0] req, stop, (* synthctl_control *) output [1:0] go);
  reg [1:0] waited, went;
  always @(posedge clk) {waited, went} <= rst ? 0 : {req & ~go & ~stop, go};
  always @* if (!rst) begin
    assert (!go[0] || req[0] && !stop[0]);
    assert (!go[1] || req[1] && !stop[1]);
    assert (!(waited[0] && req[0]) || go[0] || stop[0]);
    assert (!(waited[1] && req[1]) || go[1] || stop[1] || went[1]);
  end
endmodule
""",
    "recent": """\
module top(input clk, rst, valid, input [2:0] write, read, (* synthctl_control *) output stall);
  reg [7:0] written;
  always @(posedge clk) written <= rst ? 0 : valid << write | written & valid << write;
  always @* if (!rst) begin
    assert (stall || !written[read]);
    assert (!stall || written != 0 && written[read] == 1);
  end
endmodule
""",
}
SLIPS = [
    *[(" == ", " != "), (" != ", " == "), (" && ", " || "), (r" \|\| ", " && "), (" & ", " | ")],
    *[(" < ", " <= "), (" >= ", " > "), (" - 1", " - 2"), (r" \+ 1", " + 2"), ("~", ""), ("!(?!=|rst)", "")],
]


def source(seed):
    """Two in three have a slip or two, and a few have a ghost."""
    rng, name = random.Random(seed), list(SIZES)[seed % len(SIZES)]
    sizes = {parameter: rng.choice(values) for parameter, values in SIZES[name].items()}
    text = OWN.get(name) or with_parameters((DESIGNS / f"{name}.sv").read_text(), sizes)
    for _ in range(rng.randrange(3)):
        spots = [(x, new) for old, new in SLIPS for x in re.finditer(old, text) if _is_logic(text, x.start())]
        spot, new = rng.choice(spots)
        text = text[: spot.start()] + new + text[spot.end() :]
    registers = list(re.finditer(r"^ +(?=reg )", text, re.M))
    if rng.random() < 0.15 and name != "skid":
        at = rng.choice(registers).end()
        text = f"{text[:at]}(* synthctl_ghost *) {text[at:]}"
    return text, "-reset rst" + " -moore" * (name in ("fifo", "power") and rng.random() < 0.8)


def _is_logic(text, place):
    line = text[text.rfind("\n", 0, place) + 1 :].lstrip()
    return not line.startswith(("//", "for ", "localparam", "reg ", "module", "input", "(*"))


def is_won(game):
    return isinstance(REGION_METHODS["bdd"](game, Meter()), Region)


def faults_of(game, solution):
    game, solution = adopted(game, solution)
    aig = game.aig.copy()
    driven = dict(zip(game.controls, solution.controller.build(aig), strict=True))
    own = [latch.next for latch in game.latches if game.names[latch.lit].startswith("synthctl_")]
    if game.ghosts.intersection([*solution.controller.reads, *aig.support(own)]):
        yield "reads a ghost"
    if not is_won(substituted(replace(game, aig=aig, controls=()), driven)):
        yield "breaks a guarantee"


def disagreements(seed, game, tally):
    verdict = "realizable" if is_won(game) else "unrealizable"
    options, tried = Options(effort=0, jobs=1, own_state=seed % 7 > 0), {"monitors"}
    name, solver, _ = members.STRUCTURED[seed // len(SIZES) % 2]

    def watched(original, view, meter):
        tried.update(view.steps, ["own state"] * bool(view.registers), ["ghosts"] * bool(game.ghosts))
        tried.update(["timers"] * bool(long_timers(find_counters(view.game, Meter()))))
        tried.update(["parts"] * (name == "hiding" and len(independent_parts(view.game, Meter())) > 1))
        return solver(original, view, meter)

    meter, solutions = Meter(), []
    with suppress(GaveUp), meter.budget(SECOND if verdict == "realizable" else SECOND // 4):
        solutions.append(structured.solve(game, options, name, watched, meter))
        tally.update(f"won by {step}" for step in solutions[0].method.split("+"))
    if seed % 5 == 0:
        result = synthesize(game, options)
        if result.verdict != verdict and (result.verdict, verdict, bool(game.ghosts)) != UNDECIDED:
            yield f"the portfolio says {result.verdict}"
        solutions += filter(None, [result.solution])
    tally.update(f"{verdict} {each}" for each in tried)
    for solution in solutions:
        yield from ["a controller for a lost game"] * (verdict == "unrealizable")
        yield from faults_of(game, solution)


def check(seeds, tally):
    sources = {seed: source(seed) for seed in seeds}
    monitors = Monitors({f"m{seed}": text for seed, (text, _) in sources.items()})
    games = {
        seed: monitors.lower("system", f"m{seed}", words)[0].game for seed, (_, words) in sources.items()
    }
    found = []
    for seed, game in games.items():
        try:
            found += (f"{seed}: {each}" for each in disagreements(seed, game, tally))
        except Exception as fault:
            found.append(f"{seed}: {fault!r}")
    return found


def main(first, count):
    tally, found = Counter(), []
    for start in range(first, first + count, BATCH):
        found += check(range(start, min(start + BATCH, first + count)), tally)
        print(dict(sorted(tally.items())), f"{len(found)} disagreements", *found, flush=True)
    return bool(found)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]), int(sys.argv[2])))
