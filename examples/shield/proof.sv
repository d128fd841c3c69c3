// Two claims about the shielded design, for every input sequence that begins with a reset.
//
// safe: the buffer never overflows.
// had_to: pick any cycle in which the shield overrides the sender. A twin of the link obeys the sender
// instead, and its buffer is not popped again. Then it overflows, whatever is sent to it afterwards.
module proof(input clk, input reset_again, input have_word, input pop, input pick, input send_later);
  reg started = 0;
  reg [2:0] since_pick = 0;
  always @(posedge clk) started <= 1;
  wire rst = !started || reset_again;

  wire nominal, out;
  wire [1:0] in_flight, twin_in_flight;
  wire [2:0] level, twin_level;
  shield shielded(.clk(clk), .rst(rst), .have_word(have_word), .pop(pop),
                  .nominal(nominal), .out(out), .in_flight(in_flight), .level(level));

  wire parted = since_pick != 0;
  wire parts = !parted && !rst && pick && out != nominal;
  always @(posedge clk) since_pick <= parts ? 1 : parted && since_pick < 4 ? since_pick + 1 : since_pick;
  link twin(.clk(clk), .rst(rst && !parted), .send(parted ? send_later : parts ? nominal : out),
            .pop(pop && !parted), .in_flight(twin_in_flight), .level(twin_level));

  always @* if (started) begin
    safe: assert (level <= 4);
    if (since_pick == 3) had_to: assert (twin_level > 4);

    // Two facts that let induction succeed. They are proved along with the rest.
    room_for_all: assert ({1'b0, level} + in_flight[0] + in_flight[1] <= 4);
    if (!parted) in_step: assert ({twin_in_flight, twin_level} == {in_flight, level});
  end
endmodule
