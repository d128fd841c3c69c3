"""Verilog that tells, after a failure, when the failing attempt of a concurrent assertion began.

It replays the run in lanes, and lane k forgets the attempts that began more than k cycles before the failure.
A run that passes pays only for the record of its inputs.
"""

from __future__ import annotations

from synthctl_engine.toolkit import FALSE, cone_of_influence

from ..lower.monitor import Monitor
from .pins import Pins

_LANES = 1024
"""Cycles by which an attempt can be traced back. The replay takes time for each."""


def replay_verilog(monitor: Monitor, pins: Pins, places: list[int]) -> str:
    """The task `trace_back`, for the guarantees at these places. Yosys's simulator has no tasks."""
    game, roots = monitor.game, [monitor.guarantees[place].fails for place in places]
    cone = cone_of_influence(game, roots) - {FALSE}
    latches = [each for each in game.latches if each.lit in cone]
    recorded = {lit: len(game.controls) + place for lit, place in pins.game_inputs.items()}
    recorded |= {lit: place for place, lit in enumerate(game.controls)}

    def text(lit: int) -> str:
        return f"{'~' * (lit & 1)}n[{lit >> 1}]"

    cycle = [
        f"{text(x)} = {{{_LANES}{{record[t][{recorded[x]}] === 1'b1}}}};"
        for x in sorted(cone & recorded.keys())
    ]
    cycle += [
        f"{text(each.lit)} = q[{k}]{' & remembers' * (each.lit in monitor.forgettable)};"
        for k, each in enumerate(latches)
    ]
    for gate in sorted(filter(game.aig.is_gate, cone)):
        cycle.append(f"{text(gate)} = {' & '.join(map(text, game.aig.operands(gate)))};")
    cycle += [f"q[{k}] = {text(each.next)};" for k, each in enumerate(latches)]
    lines = [
        f"reg [{len(game.controls)}+INPUTS-1:0] record [0:`CYCLES+POWER_UP_CYCLES];",
        "always @(posedge tick) if (judging && accepted) record[cycle] = {inputs, controls};",
        "task trace_back(input integer which);",
        f"  reg [{_LANES - 1}:0] n [0:{len(game.aig) - 1}], q [0:{len(latches)}], remembers, fails;",
        "  integer t, age;",
        "  begin",
        "    record[cycle] = {inputs, controls};",
        f"    for (t = 0; t < {len(game.aig)}; t = t + 1) n[t] = 0;",
        *(f"    q[{k}] = {'~' * bool(each.init)}0;" for k, each in enumerate(latches)),
        "    for (t = 0; t <= cycle; t = t + 1) begin",
        "      remembers = ~0;",
        "      remembers = remembers << (cycle - t + 1);",
        *(f"      {line}" for line in cycle),
        "    end",
        *(
            f"    if (which == {place}) fails = {text(lit)};"
            for place, lit in zip(places, roots, strict=True)
        ),
        "    age = -1;",
        f"    for (t = {_LANES - 1}; t >= 0; t = t - 1) if (fails[t]) age = t;",
        '    if (age >= 0) $display("The failing attempt began in cycle %0d.", cycle - age);',
        "  end",
        "endtask",
    ]
    return "\n".join(["`ifndef YOSYS", *(f"  {line}" for line in lines), "`endif", "", ""])
