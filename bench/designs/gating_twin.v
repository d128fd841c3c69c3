// Conventional: two timers for each unit, and the lowest sleeper wakes first. It does not count the wait.
module top #(parameter UNITS = 2, IDLE = 8, WAKE = 2) (
  input clk, rst,
  input [UNITS-1:0] req,
  output [UNITS-1:0] enable, ack
);
  reg [UNITS-1:0] was;
  wire [UNITS-1:0] sleepers = req & ~was, wakes = sleepers & -sleepers;
  always @(posedge clk) was <= rst ? 0 : enable;
  genvar u;
  for (u = 0; u < UNITS; u = u + 1) begin : unit
    reg [$clog2(IDLE+1)-1:0] quiet;
    reg [$clog2(WAKE+1)-1:0] running;
    always @(posedge clk) begin
      quiet <= rst || req[u] ? 0 : quiet + (quiet != IDLE);
      running <= rst || !enable[u] ? 0 : running + (running != WAKE);
    end
    assign enable[u] = wakes[u] || was[u] && (req[u] || quiet != IDLE);
    assign ack[u] = req[u] && running == WAKE;
  end
endmodule
