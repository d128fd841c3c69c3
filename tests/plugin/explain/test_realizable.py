"""What the pass says and writes about a controller: the summary, the warnings, the Verilog, preferences."""

import json
import random
import re
import subprocess
from itertools import count

from synthctl.explain.expressions import Expressions
from synthctl_engine.logic.aig import Aig

IDLE = """\
module top(input clk, rst, go, (* synthctl_control *) output start, spare, held, echo);
  reg running, went;
  reg [2:0] phase;
  always @(posedge clk) {running, went, phase} <= rst ? 0 : {start, go, phase == 5 ? 3'd0 : phase + 3'd1};
  always @* if (!rst) begin
    off: assert (!start && held);
    if (running) busy: assert (!echo);
    if (phase == 7) beyond: assert (start);
    narrow: assert (phase < 6 || start);
    if (phase == 5) follows: assert (echo == (went && go));
  end
endmodule
"""
WARNINGS = """\
top.sv:1: No property depends on the control 'spare', so its value is arbitrary.
Add an assertion that says what it must do, or choose its value with -prefer.
top.sv:1: The control 'start' came out as the constant 0, which breaks no assertion.
Add an assertion that says when it must be 1, or steer it with -prefer.
top.sv:7: 'busy' is never triggered, because this controller avoids its condition.
If that should happen, add an assertion that demands it, or steer the controller with -prefer.
top.sv:8: 'beyond' can never be triggered: no inputs and no controller meet its condition.
Check the conditions around it, and the assumptions.
top.sv:9: 'narrow' can never be triggered to fail, whatever the controller does.
Check its expression, the widths in it, and the assumptions.
"""


def test_the_summary_and_each_warning(yosys, tmp_path):
    (tmp_path / "top.sv").write_text(IDLE)
    log = yosys("read_synthctl -reset rst -prefer held=1 -report report.json top.sv", quiet=False).output
    warnings = re.findall(r"^Warning: (top.sv.*\n) +(.*\n)", log, re.M)
    assert sorted(set(warnings)) == sorted(re.findall(r"(.*\n)(.*\n)", WARNINGS))
    size = json.loads((tmp_path / "report.json").read_text())["controller"]
    assert size["flip_flops"] >= 1
    assert re.search(
        rf"Controller: {size['ands']} AND gates?, depth {size['depth']}, {size['flip_flops']} flip-flops?"
        r" kept from the monitor \(.*went.*\)\.\n  start reads nothing\n",
        log,
    )
    assert re.search(r"^  echo reads .*go, .*went", log, re.M)


AWKWARD = r"""
module top(input clk, input [0:2] up, input \x[0] , \wire , n1, (* synthctl_control *) output [6:4] sum,
           (* synthctl_control *) output \a+b );
  reg [2:0] total = 0;
  always @(posedge clk) total <= sum;
  always @* assert (sum == total + up && \a+b == (\x[0] ? \wire : n1));
endmodule
"""
AGAINST_ITS_DEFINITION = r"""
module check(input [0:2] up, input [2:0] total, input p, q, r, output same);
  wire [2:0] sum;
  wire pick;
  top_controller dut(.up(up), .total(total), .\x[0] (p), .\wire (q), .n1(r), .sum(sum), .\a+b (pick));
  assign same = sum == total + up && pick == (p ? q : r);
endmodule
"""


def test_the_readable_verilog_is_the_controller(yosys, tmp_path):
    (tmp_path / "top.sv").write_text(AWKWARD)
    (tmp_path / "check.v").write_text(AGAINST_ITS_DEFINITION)
    yosys(
        "read_synthctl -verilog alone.v top.sv; design -reset; read_verilog alone.v check.v;"
        " hierarchy -check -top check; proc; flatten; sat -verify -prove same 1"
    )
    text = (tmp_path / "alone.v").read_text()
    assert "  input [0:2] up,\n" in text
    assert "  output [6:4] sum,\n" in text
    subprocess.run(["iverilog", "-o", "alone", "alone.v"], cwd=tmp_path, check=True)


def test_expressions_mean_their_gates(tmp_path):
    """Icarus evaluates the text of random logic on every input."""
    rng, aig = random.Random(0), Aig()
    leaves, roots = [aig.leaf() for _ in range(5)], []
    for _ in range(100):
        pool = list(leaves)
        for _ in range(rng.randint(1, 12)):
            a, b, c = (rng.choice(pool[-8:]) ^ rng.getrandbits(1) for _ in range(3))
            pool.append(rng.choice([aig.and_(a, b), aig.xor(a, b), aig.mux(a, b, c)]))
        roots.append(pool[-1])
    wires = (f"n{number}" for number in count())
    logic = Expressions(aig, roots, {leaf: f"x[{k}]" for k, leaf in enumerate(leaves)}, lambda: next(wires))
    lines = ["module bench; integer x;", *(f"wire {name} = {text};" for name, text in logic.wires)]
    lines.append(f"wire [0:99] y = {{{', '.join(logic[root] for root in roots)}}};")
    lines.append('initial for (x = 0; x < 32; x = x + 1) #1 $display("%b", y); endmodule')
    (tmp_path / "bench.v").write_text("\n".join(lines))
    said = subprocess.check_output(
        "iverilog -o bench bench.v && vvp bench", shell=True, cwd=tmp_path, text=True
    )
    rows = [aig.simulate({leaf: x >> k & 1 for k, leaf in enumerate(leaves)}) for x in range(32)]
    assert said.split() == ["".join(str(row[root]) for root in roots) for row in rows]


def test_earlier_preferences_win_and_look_ahead(yosys, tmp_path):
    (tmp_path / "top.sv").write_text("""
        module top(input clk, input wish, (* synthctl_control *) output first, second,
                   output reg [1:0] debt = 0);
          reg owed = 0;
          always @(posedge clk) {owed, debt} <= {first, first || owed ? debt + owed : 2'd0};
          always @* assert (debt < 3 && !(first && second));
        endmodule""")
    (tmp_path / "check.sv").write_text("""
        module check(input clk, input wish);
          wire first, second;
          wire [1:0] debt;
          reg owed = 0;
          top dut(clk, wish, first, second, debt);
          always @(posedge clk) owed <= first;
          always @* assert (first == (wish && debt + owed < 2) && second == !first);
        endmodule""")
    done = yosys(
        "read_synthctl -prefer first=wish -prefer second=1 top.sv; read_verilog -formal -sv check.sv;"
        " hierarchy -top check; proc; flatten; async2sync; sat -verify -seq 10 -prove-asserts"
    )
    assert done.status == 0
