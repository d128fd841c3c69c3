// A bus arbiter for N clients, where nobody waits more than DEADLINE cycles. How small can that be?
module deadline #(parameter N = 4, DEADLINE = 16) (
  input clk,
  input rst,
  input [N-1:0] req,
  (* synthctl_control *) output [N-1:0] gnt
);
  wire [N-1:0] waiting = req & ~gnt;
  wire [N-1:0] withdrawn, overdue;

  for (genvar i = 0; i < N; i = i + 1) begin : client
    reg [$clog2(DEADLINE + 1)-1:0] age;
    always @(posedge clk) age <= !rst && waiting[i] ? age + 1'b1 : 0;
    assign withdrawn[i] = age != 0 && !req[i];
    assign overdue[i] = age == DEADLINE && waiting[i];
  end

  always @* if (!rst) begin
    held:      assume (withdrawn == 0);
    exclusive: assert ((gnt & (gnt - 1'b1)) == 0);
    asked:     assert ((gnt & ~req) == 0);
    in_time:   assert (overdue == 0);
  end
endmodule
