// What AXI4-Stream asks of one link. All are assertions: -assume turns those of the other side round.
module axis_rules #(parameter WIDTH = 8) (input clk, rst_n, valid, ready, last, input [WIDTH-1:0] data);
  default clocking @(posedge clk); endclocking
  default disable iff (!rst_n);

  source_holds:  assert property (valid && !ready |=> valid);
  source_steady: assert property (valid && !ready |=> $stable({last, data}));
  source_resets: assert property (disable iff (1'b0) !rst_n |=> !valid);

  stalls: cover property (valid && !ready ##1 valid && ready);
  bursts: cover property ((valid && ready && !last) [*2] ##1 valid && ready && last);
endmodule
