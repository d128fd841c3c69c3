// Conventional: first clear the other caches, then grant. It keeps neither the wait nor the last request.
module top #(parameter CACHES = 2) (
  input clk, rst, req, write,
  input [$clog2(CACHES)-1:0] from,
  output grant,
  output [CACHES-1:0] invalidate, downgrade
);
  reg [CACHES-1:0] shared, modified;
  wire [CACHES-1:0] asker = 1'b1 << from, granted = grant ? asker : 0;
  assign invalidate = req && write ? (shared | modified) & ~asker : 0;
  assign downgrade = req && !write ? modified & ~asker : 0;
  assign grant = req && (invalidate | downgrade) == 0;
  always @(posedge clk) begin
    shared <= rst ? 0 : (shared | downgrade) & ~invalidate & ~granted | (write ? 0 : granted);
    modified <= rst ? 0 : modified & ~invalidate & ~downgrade & ~granted | (write ? granted : 0);
  end
endmodule
