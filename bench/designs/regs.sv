// An AXI-Lite register block, seen from its ports: each write lands, each read returns the value
// that the register had when the address was taken, and every response stands until it is taken.
module top #(parameter REGS = 4, WIDTH = 8) (
  input clk, rst, awvalid, wvalid, bready, arvalid, rready,
  input [$clog2(REGS)-1:0] awaddr, araddr,
  input [WIDTH-1:0] wdata,
  (* synthctl_control *) output awready, wready, bvalid, arready, rvalid,
  (* synthctl_control *) output [WIDTH-1:0] rdata
);
  reg [WIDTH-1:0] value [0:REGS-1];
  reg [WIDTH-1:0] expected;
  reg [1:0] writes, reads, write_wait, read_wait, b_wait, r_wait;
  reg b_stood, r_stood;
  wire aw = awvalid && awready, w = wvalid && wready, b = bvalid && bready;
  wire ar = arvalid && arready, r = rvalid && rready;

  always @(posedge clk) begin
    if (aw) value[awaddr] <= wdata;
    if (ar) expected <= value[araddr];
    writes <= rst ? 0 : writes + aw - b;
    reads <= rst ? 0 : reads + ar - r;
    b_stood <= !rst && bvalid && !bready;
    r_stood <= !rst && rvalid && !rready;
    write_wait <= !rst && awvalid && wvalid && !aw && !bvalid ? write_wait + 1'b1 : 0;
    read_wait <= !rst && arvalid && !ar && !rvalid ? read_wait + 1'b1 : 0;
    b_wait <= !rst && writes != 0 && !bvalid ? b_wait + 1'b1 : 0;
    r_wait <= !rst && reads != 0 && !rvalid ? r_wait + 1'b1 : 0;
  end

  always @* if (!rst) begin
    together:  assert (aw == w);
    one_each:  assert (writes <= 1 && reads <= 1);
    b_asked:   assert (!bvalid || writes != 0);
    r_asked:   assert (!rvalid || reads != 0);
    b_stands:  assert (bvalid || !b_stood);
    r_stands:  assert (rvalid || !r_stood);
    intact:    assert (!rvalid || rdata == expected);
    accepts:   assert (write_wait < 3 && read_wait < 3);
    answers:   assert (b_wait < 3 && r_wait < 3);
  end
endmodule
