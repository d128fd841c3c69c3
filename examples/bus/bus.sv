// Masters share a bus whose transfers take any number of cycles. No deadline is given: each is served in the end.
module bus #(parameter N = 4) (
  input clk, rst,
  input [N-1:0] req,
  (* synthctl_late *) input done,
  (* synthctl_control *) output [N-1:0] gnt
);
  default clocking @(posedge clk); endclocking
  default disable iff (rst);

  finishes:  assume property (gnt != 0 |-> s_eventually done);
  exclusive: assert property ($onehot0(gnt));

  for (genvar i = 0; i < N; i++) begin : master
    held:   assume property (req[i] && !(gnt[i] && done) |=> req[i]);
    asked:  assert property (gnt[i] |-> req[i]);
    kept:   assert property (gnt[i] && !done |=> gnt[i]);
    served: assert property (req[i] |-> s_eventually gnt[i] && done);
    twice:  cover property (gnt[i] && done ##[1:$] gnt[i] && done);
  end
endmodule
