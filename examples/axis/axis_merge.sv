// Merges two AXI4-Stream links into one, packet by packet. The data path is written out. The controller
// decides which input is connected, and when.
module axis_merge #(parameter WIDTH = 8) (
  input clk, rst_n,
  input [1:0] s_valid, s_last,
  input [1:0][WIDTH-1:0] s_data,
  output [1:0] s_ready,
  (* synthctl_control *) output m_valid,
  output m_last,
  output [WIDTH-1:0] m_data,
  (* synthctl_late *) input m_ready  // AXI forbids valid to wait for ready.
);
  (* synthctl_control *) wire pick;
  wire beat = m_valid && m_ready;
  assign {m_last, m_data} = {s_last[pick], s_data[pick]};
  assign s_ready = {beat && pick, beat && !pick};

  reg picked, in_packet;
  always @(posedge clk) picked <= rst_n && pick;
  always @(posedge clk) in_packet <= rst_n && (beat ? !m_last : in_packet);

  for (genvar i = 0; i < 2; i++) begin : in
    axis_rules #(WIDTH) link(clk, rst_n, s_valid[i], s_ready[i], s_last[i], s_data[i]);
  end
  axis_rules #(WIDTH) out(clk, rst_n, m_valid, m_ready, m_last, m_data);

  default clocking @(posedge clk); endclocking
  default disable iff (!rst_n);

  offered: assert property (m_valid |-> s_valid[pick]);
  whole:   assert property (beat && !m_last |=> pick == picked until_with beat && m_last);
  in_turn: assert property (beat && m_last && s_valid[!pick] |=> m_valid && pick != picked);
  flows:   assert property (in_packet && s_valid[picked] |-> m_valid);
  prompt:  assert property (!in_packet && s_valid != 0 |-> ##[0:1] m_valid);
endmodule
