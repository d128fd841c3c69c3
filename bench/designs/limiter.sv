// A token bucket: a token comes every PERIOD cycles, at most BURST are saved, and a request that
// has a token waits at most two cycles.
module top #(parameter PERIOD = 10, BURST = 4) (
  input clk, rst, req,
  (* synthctl_control *) output pass
);
  reg [$clog2(PERIOD)-1:0] phase;
  reg [$clog2(BURST+1)-1:0] tokens;
  reg [1:0] waited;
  wire tick = phase == PERIOD - 1;
  always @(posedge clk) begin
    phase <= rst || tick ? 0 : phase + 1'b1;
    tokens <= rst ? BURST : tokens - pass + (tick && tokens < BURST);
    waited <= !rst && req && tokens != 0 && !pass ? waited + 1'b1 : 0;
  end

  always @* if (!rst) begin
    asked:   assert (!pass || req);
    paid:    assert (tokens <= BURST && !(pass && tokens == 0));
    in_time: assert (waited <= 2);
  end
endmodule
