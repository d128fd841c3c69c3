// Conventional: the same bucket, and no count of the wait.
module top #(parameter PERIOD = 10, BURST = 4) (
  input clk, rst, req,
  output pass
);
  reg [$clog2(PERIOD)-1:0] phase;
  reg [$clog2(BURST+1)-1:0] tokens;
  wire tick = phase == PERIOD - 1;
  assign pass = req && tokens != 0;
  always @(posedge clk) begin
    phase <= rst || tick ? 0 : phase + 1'b1;
    tokens <= rst ? BURST : tokens - pass + (tick && tokens < BURST);
  end
endmodule
