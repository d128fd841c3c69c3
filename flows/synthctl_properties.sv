// Temporal properties in the Verilog that open Yosys reads, which has no temporal SVA.
//
// Each module asserts its property, or assumes it with ASSUME = 1. While rst is high nothing is
// checked, and the clock edge makes the module forget the past. With no reset, tie rst to 0.
`ifndef SYNTHCTL_PROPERTIES
`define SYNTHCTL_PROPERTIES

// A request is answered in its own cycle or in one of the next N. It need not be held, and one
// response answers every request that is open.
module synthctl_responds_within #(parameter N = 1, parameter ASSUME = 0) (
  input clk, input rst, input request, input response);
  reg [$clog2(N + 1 + (N == 0)) - 1:0] waited = 0;
  wire open = request || waited != 0;
  always @(posedge clk)
    if (rst || response || !open) waited <= 0;
    else if (waited < N) waited <= waited + 1'b1;
  wire ok = response || waited < N;
  always @* if (!rst && open) begin
    if (ASSUME) assumed: assume (ok);
    else holds: assert (ok);
  end
endmodule

// Once valid is high, it stays high and data keeps its value up to a cycle in which ready is high.
module synthctl_stable_until_accepted #(parameter WIDTH = 1, parameter ASSUME = 0) (
  input clk, input rst, input valid, input ready, input [WIDTH-1:0] data);
  reg stalled = 0;
  reg [WIDTH-1:0] offered = 0;
  always @(posedge clk) begin
    stalled <= !rst && valid && !ready;
    offered <= rst ? {WIDTH{1'b0}} : data;
  end
  wire ok = valid && data == offered;
  always @* if (!rst && stalled) begin
    if (ASSUME) assumed: assume (ok);
    else holds: assert (ok);
  end
endmodule

// No two bits are high in the same cycle.
module synthctl_at_most_one #(parameter WIDTH = 2, parameter ASSUME = 0) (
  input rst, input [WIDTH-1:0] bits);
  wire ok = (bits & (bits - 1'b1)) == 0;
  always @* if (!rst) begin
    if (ASSUME) assumed: assume (ok);
    else holds: assert (ok);
  end
endmodule

// Once level rises, it stays high for at least N cycles.
module synthctl_high_at_least #(parameter N = 2, parameter ASSUME = 0) (
  input clk, input rst, input level);
  reg [$clog2(N + 1 + (N == 0)) - 1:0] high_for = 0;
  always @(posedge clk)
    if (rst || !level) high_for <= 0;
    else if (high_for < N) high_for <= high_for + 1'b1;
  wire ok = level || high_for >= N;
  always @* if (!rst && high_for != 0) begin
    if (ASSUME) assumed: assume (ok);
    else holds: assert (ok);
  end
endmodule

// level is high for at most N cycles in a row.
module synthctl_high_at_most #(parameter N = 1, parameter ASSUME = 0) (
  input clk, input rst, input level);
  reg [$clog2(N + 1 + (N == 0)) - 1:0] high_for = 0;
  always @(posedge clk)
    if (rst || !level) high_for <= 0;
    else if (high_for < N) high_for <= high_for + 1'b1;
  wire ok = !level || high_for < N;
  always @* if (!rst) begin
    if (ASSUME) assumed: assume (ok);
    else holds: assert (ok);
  end
endmodule

// happens is high at least once in every N cycles: bounded fairness. Assumed unless ASSUME = 0.
module synthctl_fair #(parameter N = 2, parameter ASSUME = 1) (
  input clk, input rst, input happens);
  reg [$clog2(N + (N == 1)) - 1:0] low_for = 0;
  always @(posedge clk)
    if (rst || happens) low_for <= 0;
    else if (low_for < N - 1) low_for <= low_for + 1'b1;
  wire ok = happens || low_for < N - 1;
  always @* if (!rst) begin
    if (ASSUME) assumed: assume (ok);
    else holds: assert (ok);
  end
endmodule

`endif
