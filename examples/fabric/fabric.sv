// The arbiter of a bus fabric with 32 masters: never idle while somebody asks, and nobody waits more
// than 31 cycles. The 160 bits of age only check. The hardware may have a pointer, whose logic is left open.
module fabric #(parameter N = 32) (
  input clk, rst,
  input [N-1:0] req,
  (* synthctl_control *) output [N-1:0] gnt
);
  (* synthctl_control *) wire [$clog2(N)-1:0] pointer_next;
  reg [$clog2(N)-1:0] pointer;
  always @(posedge clk) pointer <= rst ? 0 : pointer_next;

  wire [N-1:0] waiting = req & ~gnt;
  wire [N-1:0] overdue;
  for (genvar i = 0; i < N; i++) begin : master
    (* synthctl_ghost *) reg [$clog2(N)-1:0] age;
    always @(posedge clk) age <= !rst && waiting[i] ? age + 1'b1 : 0;
    assign overdue[i] = age == N - 1 && waiting[i];
  end

  always @* if (!rst) begin
    exclusive: assert ($onehot0(gnt));
    asked:     assert ((gnt & ~req) == 0);
    busy:      assert (req == 0 || gnt != 0);
    in_time:   assert (overdue == 0);
  end
endmodule
