module arbiter(input clk, rst, input [1:0] req, (* synthctl_control *) output [1:0] gnt);
  reg [1:0] waited;
  always @(posedge clk) waited <= rst ? 0 : req & ~gnt;
  always @* if (!rst) begin
    exclusive: assert (gnt != 2'b11);
    asked:     assert ((gnt & ~req) == 0);
    in_time:   assert ((waited & req & ~gnt) == 0);
  end
endmodule
