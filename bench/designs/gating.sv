// Clock gating for several units: a clock stops only after IDLE quiet cycles and no later than twice
// that, work starts only WAKE cycles after it runs again, and only one unit wakes in a cycle.
module top #(parameter UNITS = 2, IDLE = 8, WAKE = 2) (
  input clk, rst,
  input [UNITS-1:0] req,
  (* synthctl_control *) output [UNITS-1:0] enable, ack
);
  localparam LATENCY = WAKE + UNITS + 1;
  reg [UNITS-1:0] was;
  always @(posedge clk) was <= rst ? 0 : enable;
  wire [UNITS-1:0] wakes = enable & ~was, warm, rested, wasteful, overdue, withdrawn;

  for (genvar u = 0; u < UNITS; u = u + 1) begin : unit
    reg [$clog2(2*IDLE+1)-1:0] quiet;
    reg [$clog2(WAKE+1)-1:0] running;
    reg [$clog2(LATENCY+2)-1:0] waited;
    always @(posedge clk) begin
      quiet <= rst || req[u] ? 0 : quiet + (quiet < 2 * IDLE);
      running <= rst || !enable[u] ? 0 : running + (running < WAKE);
      waited <= !rst && req[u] && !ack[u] ? waited + 1'b1 : 0;
    end
    assign warm[u] = enable[u] && running >= WAKE;
    assign rested[u] = quiet >= IDLE;
    assign wasteful[u] = quiet >= 2 * IDLE && !req[u] && enable[u];
    assign overdue[u] = waited > LATENCY;
    assign withdrawn[u] = waited != 0 && !req[u];
  end

  always @* if (!rst) begin
    held:     assume (withdrawn == 0);
    clocked:  assert ((ack & ~(req & warm)) == 0);
    not_soon: assert ((was & ~enable & ~rested) == 0);
    thrifty:  assert (wasteful == 0);
    inrush:   assert ((wakes & (wakes - 1'b1)) == 0);
    in_time:  assert (overdue == 0);
  end
endmodule
