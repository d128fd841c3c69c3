// The stall controller of a five-stage pipeline with forwarding. A load's result comes too late
// for the instruction right behind it, memory may be busy, and a branch is taken in execute.
// Each `hold` keeps a stage's instruction where it is; each `kill` puts a bubble in the stage.
module stall (
  input clk,
  input rst_n,
  input fetched,           // Fetch has an instruction.
  input [2:0] source_a,    // The instruction in decode.
  input [2:0] source_b,
  input [2:0] target,
  input is_load,
  input taken,             // The instruction in execute, if there is one, branches.
  input memory_busy,       // The instruction in memory, if there is one, needs another cycle.
  (* synthctl_control *) output hold_fetch,
  (* synthctl_control *) output hold_decode,
  (* synthctl_control *) output hold_execute,
  (* synthctl_control *) output kill_decode,
  (* synthctl_control *) output kill_execute
);
  reg in_decode, in_execute, in_memory, loading;
  reg [2:0] loaded;

  wire memory_stays = in_memory && memory_busy;
  wire execute_leaves = in_execute && !hold_execute;
  wire issues = in_decode && !hold_execute && !kill_execute;
  wire redirects = execute_leaves && taken;
  wire too_early = in_execute && loading && (source_a == loaded || source_b == loaded);
  wire decode_stays = in_decode && hold_decode;
  wire enters = fetched && !hold_decode && !kill_decode;

  always @(posedge clk or negedge rst_n)
    if (!rst_n) {in_decode, in_execute, in_memory, loading, loaded} <= 0;
    else begin
      in_memory <= memory_stays || execute_leaves;
      if (!hold_execute) {in_execute, loading, loaded} <= {issues, is_load, target};
      if (!hold_decode) in_decode <= enters;
    end

  always @* if (rst_n) begin
    no_collision: assert (!(memory_stays && execute_leaves));
    no_stale_use: assert (!(issues && too_early));
    if (redirects) begin
      wrong_path: assert (!issues && !decode_stays && !enters);
      new_path:   assert (!hold_fetch);
    end else begin
      decode_once: assert (!in_decode || issues != hold_decode);
      fetch_once:  assert (!fetched || enters != hold_fetch);
      decode_flows: assert (issues || !in_decode || too_early || memory_stays);
      fetch_flows:  assert (enters || !fetched || decode_stays || memory_stays);
    end
    execute_flows: assert (execute_leaves || !in_execute || memory_stays);
  end
endmodule
