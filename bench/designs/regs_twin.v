// Conventional: one flag for each response. It has none of the monitor's counters.
module top #(parameter REGS = 4, WIDTH = 8) (
  input clk, rst, awvalid, wvalid, bready, arvalid, rready,
  input [$clog2(REGS)-1:0] awaddr, araddr,
  input [WIDTH-1:0] wdata,
  output awready, wready, output reg bvalid, output arready, output reg rvalid,
  output reg [WIDTH-1:0] rdata
);
  reg [WIDTH-1:0] value [0:REGS-1];
  assign awready = awvalid && wvalid && !bvalid;
  assign wready = awready;
  assign arready = !rvalid;
  always @(posedge clk) begin
    if (awready) value[awaddr] <= wdata;
    if (arvalid && arready) rdata <= value[araddr];
    bvalid <= !rst && (awready || bvalid && !bready);
    rvalid <= !rst && (rvalid ? !rready : arvalid);
  end
endmodule
