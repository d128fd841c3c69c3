// The usual skid buffer control, for comparison. The two outputs are its only state.
module handshake (
  input clk,
  input rst,
  input in_valid,
  output reg in_ready,
  output reg out_valid,
  input out_ready,
  output load_main,
  output load_spare,
  output from_spare
);
  wire has_word = in_valid || !in_ready;

  assign load_main = out_ready || !out_valid;
  assign load_spare = in_ready;
  assign from_spare = !in_ready;

  always @(posedge clk) begin
    in_ready <= rst || load_main || !has_word;
    out_valid <= !rst && (has_word || !load_main);
  end
endmodule
