"""Small inputs that the tests of the hosts and the command line share."""

RELAY = """\
// Whatever comes in goes out one cycle later, but never while stopped.
module relay(input clk, data, stop, (* synthctl_control *) output out);
  reg held = 0;
  always @(posedge clk) held <= data;
  always @* follows: assert (out == (held && !stop));
endmodule
"""

IMPOSSIBLE = RELAY.replace("(held && !stop)", "!out")

PROVE = "proc; async2sync; select -assert-min 1 t:$assert; sat -verify -seq 3 -prove-asserts"

# The control must equal the AND of the input and its last value.
GAME = """\
aag 7 2 1 1 4
2
4
6 2
15
8 2 6
10 4 9
12 5 8
14 11 13
i0 data
i1 controllable_both
l0 last
o0 error
"""

LOST_GAME = "aag 2 2 0 1 0\n2\n4\n2\ni1 controllable_idle\n"
