// The sender proposes, and the shield disposes. With -prefer out=nominal, out follows the sender
// except where that would let the buffer overflow later.
module shield(
  input clk, input rst, input have_word, input pop,
  output nominal, (* synthctl_control *) output out,
  output [1:0] in_flight, output [2:0] level);

  sender buggy(.have_word(have_word), .level(level), .send(nominal));
  link line(.clk(clk), .rst(rst), .send(out), .pop(pop), .in_flight(in_flight), .level(level));

  always @* if (!rst) no_overflow: assert (level <= 4);
endmodule
