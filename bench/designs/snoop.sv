// One line of an MSI directory: a writer is alone, readers share, a cache is invalidated only for
// another's request, and the request on the bus is served within three cycles.
module top #(parameter CACHES = 2) (
  input clk, rst, req, write,
  input [$clog2(CACHES)-1:0] from,
  (* synthctl_control *) output grant,
  (* synthctl_control *) output [CACHES-1:0] invalidate, downgrade
);
  reg [CACHES-1:0] shared, modified;
  reg [1:0] waited;
  reg last_write;
  reg [$clog2(CACHES)-1:0] last_from;
  wire [CACHES-1:0] asker = 1'b1 << from, granted = grant ? asker : 0;
  always @(posedge clk) begin
    shared <= rst ? 0 : (shared | modified & downgrade) & ~invalidate & ~granted | (write ? 0 : granted);
    modified <= rst ? 0 : modified & ~invalidate & ~downgrade & ~granted | (write ? granted : 0);
    waited <= !rst && req && !grant ? waited + 1'b1 : 0;
    {last_write, last_from} <= {write, from};
  end

  always @* if (!rst) begin
    held:       assume (waited == 0 || req && write == last_write && from == last_from);
    asked:      assert (!grant || req);
    one_writer: assert ((modified & (modified - 1'b1)) == 0 && (modified == 0 || shared == 0));
    settled:    assert (!grant || (invalidate | downgrade) == 0);
    needed:     assert ((invalidate & ~(req && write ? (shared | modified) & ~asker : 0)) == 0);
    owned:      assert ((downgrade & ~(req ? modified & ~asker : 0)) == 0);
    in_time:    assert (waited < 3);
  end
endmodule
