// The bus arbiter with its ages as ghosts, and a pointer that the hardware may have.
module top #(parameter N = 4) (
  input clk, rst,
  input [N-1:0] req,
  (* synthctl_control *) output [N-1:0] gnt
);
  (* synthctl_control *) wire [$clog2(N)-1:0] pointer_next;
  reg [$clog2(N)-1:0] pointer;
  always @(posedge clk) pointer <= rst ? 0 : pointer_next;

  wire [N-1:0] waiting = req & ~gnt;
  wire [N-1:0] withdrawn, overdue;

  for (genvar i = 0; i < N; i = i + 1) begin : client
    (* synthctl_ghost *) reg [$clog2(N)-1:0] age;
    always @(posedge clk) age <= !rst && waiting[i] ? age + 1'b1 : 0;
    assign withdrawn[i] = age != 0 && !req[i];
    assign overdue[i] = age == N - 1 && waiting[i];
  end

  always @* if (!rst) begin
    held:      assume (withdrawn == 0);
    exclusive: assert ((gnt & (gnt - 1'b1)) == 0);
    asked:     assert ((gnt & ~req) == 0);
    busy:      assert (req == 0 || gnt != 0);
    in_time:   assert (overdue == 0);
  end
endmodule
