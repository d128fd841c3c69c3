// The usual hazard unit, for comparison: busy memory freezes everything, then a branch flushes,
// then a load-use hazard holds the front and inserts a bubble.
module stall (
  input clk,
  input rst_n,
  input fetched,
  input [2:0] source_a,
  input [2:0] source_b,
  input [2:0] target,
  input is_load,
  input taken,
  input memory_busy,
  output hold_fetch,
  output hold_decode,
  output hold_execute,
  output kill_decode,
  output kill_execute
);
  reg in_decode, in_execute, in_memory, loading;
  reg [2:0] loaded;

  wire freeze = in_memory && memory_busy;
  wire flush = in_execute && taken;
  wire load_use = in_decode && in_execute && loading && (source_a == loaded || source_b == loaded);

  assign hold_execute = freeze;
  assign hold_decode = freeze || (load_use && !flush);
  assign hold_fetch = hold_decode;
  assign kill_decode = flush;
  assign kill_execute = flush || load_use;

  always @(posedge clk or negedge rst_n)
    if (!rst_n) {in_decode, in_execute, in_memory, loading, loaded} <= 0;
    else begin
      in_memory <= freeze || in_execute;
      if (!hold_execute) {in_execute, loading, loaded} <= {in_decode && !kill_execute, is_load, target};
      if (!hold_decode) in_decode <= fetched && !kill_decode;
    end
endmodule
