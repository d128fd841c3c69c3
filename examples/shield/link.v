// A word that is sent spends two cycles in a pipeline, and then waits in a buffer until it is popped.
module link(input clk, input rst, input send, input pop, output reg [1:0] in_flight, output reg [2:0] level);
  always @(posedge clk)
    if (rst) begin
      in_flight <= 0;
      level <= 0;
    end else begin
      in_flight <= {in_flight[0], send};
      level <= level + in_flight[1] - (pop && level != 0);
    end
endmodule
