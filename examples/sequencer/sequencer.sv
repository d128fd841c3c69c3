// A power-up sequencer. Rails come up in order, each once the one before it is good, and go down
// in reverse. The load leaves reset only after all rails have been good for SETTLE cycles.
module sequencer #(parameter RAILS = 3, SETTLE = 6) (
  input clk,
  input rst,
  input power_on,
  input [RAILS-1:0] good,
  output reg [RAILS-1:0] enable,
  output reg running
);
  // The pins must not glitch, so each is a flip-flop behind a control.
  (* synthctl_control *) wire [RAILS-1:0] enable_next;
  (* synthctl_control *) wire running_next;

  reg [$clog2(SETTLE + 1)-1:0] settled;
  wire all_up = &(enable & good);
  wire ready = all_up && settled == SETTLE;
  always @(posedge clk) begin
    {enable, running} <= rst ? 0 : {enable_next, running_next};
    settled <= rst || !all_up ? 0 : settled + !ready;
  end

  wire [RAILS-1:0] rises = enable_next & ~enable;
  wire [RAILS-1:0] falls = enable & ~enable_next;
  wire [RAILS-1:0] fed = {enable & good, 1'b1};           // The rail before is up.
  wire [RAILS-1:0] needed = {running, enable} >> 1;       // What comes after is still on.

  always @* if (!rst) begin
    up_in_order:   assert ((rises & ~fed) == 0);
    down_in_order: assert ((falls & needed) == 0);
    load_is_safe:  assert (!running_next || ready);
    if (power_on) begin
      stays_up:  assert (falls == 0);
      comes_up:  assert (rises != 0 || (fed & ~enable) == 0);
      starts:    assert (running_next || !ready);
    end else begin
      stays_down: assert (rises == 0);
      stops:      assert (!running_next);
      goes_down:  assert (falls != 0 || running || enable == 0);
    end
  end
endmodule
