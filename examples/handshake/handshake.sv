// The control of a valid/ready register slice (a skid buffer), at full throughput.
// Its data path, outside this module, has two registers:
//
//   if (load_spare) spare <= in_data;
//   if (load_main) out_data <= from_spare ? spare : in_data;
module handshake (
  input clk,
  input rst,
  input in_valid,
  output reg in_ready,
  output reg out_valid,
  input out_ready,
  (* synthctl_control *) output load_main,
  (* synthctl_control *) output load_spare,
  (* synthctl_control *) output from_spare
);
  // A registered output is a flip-flop behind a control.
  (* synthctl_control *) wire ready_next, valid_next;
  always @(posedge clk) begin
    in_ready <= rst || ready_next;
    out_valid <= !rst && valid_next;
  end

  // Follow the words through the two registers.
  reg main_full, spare_full, refused;
  wire push = in_valid && in_ready;
  wire main_stays = main_full && !(out_valid && out_ready);
  wire spare_moves = spare_full && load_main && from_spare;
  wire spare_stays = spare_full && !spare_moves;
  wire goes_straight = push && load_main && !from_spare;
  wire goes_aside = push && !goes_straight;
  always @(posedge clk) begin
    main_full <= !rst && (main_stays || spare_moves || goes_straight);
    spare_full <= !rst && (spare_stays || goes_aside);
    refused <= !rst && in_valid && !in_ready;
  end

  always @* if (!rst) begin
    held:       assume (in_valid || !refused);
    main_kept:  assert (!(main_stays && load_main));
    spare_kept: assert (!(spare_stays && load_spare));
    stored:     assert (!goes_aside || load_spare);
    in_order:   assert (!(goes_straight && spare_full));
    offered:    assert (out_valid == main_full);
    no_bubble:  assert (main_full || !spare_full);
    eager:      assert (in_ready || spare_full);
  end
endmodule
