// synthctl test bench {"module": "arbiter", "has_reset": true, "assertions": ["exclusive", "asked", "in_time"], "outputs": ["gnt", "gnt"], "format": 1}
//
// Drives the netlist with random inputs that keep the assumptions, and runs the monitor beside it.
//
//   iverilog -g2012 -s synthctl_testbench [-DCYCLES=N] [-DSEED=N] THIS.v NETLIST.v CELLS.v && vvp a.out
//   synthctl prove THIS.v NETLIST.v --liberty CELLS.lib

`timescale 1ns/1ps
`ifndef CYCLES
`define CYCLES 10000
`endif
`ifndef SEED
`define SEED 1
`endif
`ifndef VCD
`define VCD "simulation.vcd"
`endif

module synthctl_testbench
`ifdef YOSYS
  (input tick);
`else
  ;
  reg tick = 0;
  always #5 tick = !tick;
  initial begin
    $dumpfile(`VCD);
    $dumpvars(1, cycle, check.netlist, check.monitor);
  end
`endif
  localparam INPUTS = 4, OUTPUTS = 2;
  localparam HAS_RESET = 1, POWER_UP_CYCLES = 4, MOST_DRAWS = 1000;
  localparam [INPUTS-1:0] IS_RESET = 2'h2, RESET_LEVEL = 2'h2;
  localparam [OUTPUTS-1:0] IS_CONTROL = 2'h3;

  reg clock = 0, judging = 0, was_reset = 0, running = !HAS_RESET, failed = 0, done = 0;
  reg [31:0] cycle = 0, checked = 0, draws = 0;

  // Uniform noise never holds an input for long, so for 32 cycles at a time some inputs are frozen.
  localparam LANES = (4 * INPUTS + 11) / 64 + 1;
  function [64*LANES-1:0] stirred(input [64*LANES-1:0] old, input start);
    integer lane;
    reg [63:0] word;
    for (lane = 0; lane < LANES; lane = lane + 1) begin
      word = start ? (64'd4096 * `SEED + 2 * lane + 1) * 64'h9e3779b97f4a7c15 : old[64*lane +: 64];
      word = word ^ (word << 13);
      word = word ^ (word >> 7);
      stirred[64*lane +: 64] = word ^ (word << 17);
    end
  endfunction
  reg [64*LANES-1:0] noise = stirred(0, 1);
  reg [INPUTS-1:0] frozen = 0, frozen_at = 0, applied = RESET_LEVEL;
  wire [INPUTS-1:0] fresh, noise_a, noise_b, noise_c, chosen;
  wire [8:0] reset_dice;
  wire [1:0] style;
  wire mostly_high;
  assign {fresh, noise_a, noise_b, noise_c, reset_dice, style, mostly_high} = noise;

  wire resets = cycle < POWER_UP_CYCLES || (reset_dice == 0 && draws == 0);
  wire [INPUTS-1:0] held = draws == 0 ? frozen : 0;
  wire [INPUTS-1:0] random = held & frozen_at | ~held & fresh;
  wire [INPUTS-1:0] wanted = IS_RESET & (resets ? RESET_LEVEL : ~RESET_LEVEL) | ~IS_RESET & random;

  wire [INPUTS-1:0] inputs;
  assign #2 inputs = applied;
  wire [OUTPUTS-1:0] outputs, expected, unknown, wrong;
  wire [3-1:0] broken;
  wire [1-1:0] unkept;
  wire [2-1:0] controls;
  wire reset;
  synthctl_check check (clock, inputs, outputs, expected, controls, broken, unkept, reset);

  // An output may be x only where the monitor's own is, as with data that was never loaded.
  genvar i;
  generate for (i = 0; i < OUTPUTS; i = i + 1) begin : output_bit
    wire matters = IS_CONTROL[i] || expected[i] === 1'b0 || expected[i] === 1'b1;
    assign unknown[i] = matters && outputs[i] !== 1'b0 && outputs[i] !== 1'b1;
    assign wrong[i] = (outputs[i] ^ expected[i]) === 1'b1;
  end endgenerate

  wire warm = cycle >= POWER_UP_CYCLES;  // Until then an x may still be on its way out.
  wire accepted = (|unkept) !== 1'b1;
  wire counts = running || (was_reset && reset !== 1'b1);
  synthctl_stimulus stimulus (tick, judging && accepted, wanted, inputs, controls, chosen);

  // A cycle takes two ticks: apply inputs, then judge and clock. Inputs that break an assumption are drawn again.
  always @(posedge tick) if (!done && !failed) begin
    judging <= !judging;
    if (!judging) begin
      clock <= 0;
      applied <= chosen;
      noise <= stirred(noise, 0);
      if (cycle % 32 == 0) begin
        frozen <= style == 0 ? 0 : style == 1 ? noise_a : style == 2 ? noise_a | noise_b : ~0;
        frozen_at <= mostly_high ? noise_c | fresh : noise_c;
      end
    end else if (!accepted) begin
      draws <= draws + 1;
      if (draws == MOST_DRAWS) begin
        $display("FAIL in cycle %0d: no inputs were found that keep the assumptions.", cycle);
        failed <= 1;
      end
    end else if (cycle == `CYCLES + HAS_RESET * POWER_UP_CYCLES) begin
      if (checked == 0) $display("FAIL: no cycle was checked. The reset never came, or never left.");
      else $display("PASS: %0d cycles, %0d of them out of reset, with no violation and no x.", `CYCLES, checked);
      failed <= checked == 0;
      done <= 1;
    end else begin
      clock <= 1;
      draws <= 0;
      cycle <= cycle + 1;
      was_reset <= was_reset || reset === 1'b1;
      running <= counts;
      if (counts) begin
        checked <= checked + (reset !== 1'b1);
        if (warm && |unknown[1:0]) begin $display("FAIL in cycle %0d: the netlist's output 'gnt' is x or z.", cycle); failed <= 1; end
        if (|wrong[1:0]) begin $display("FAIL in cycle %0d: the netlist's output 'gnt' differs from the monitor's.", cycle); failed <= 1; end
        if (broken[0] === 1'b1) begin $display("FAIL in cycle %0d: 'exclusive' is violated.", cycle); failed <= 1; end
        if (broken[1] === 1'b1) begin $display("FAIL in cycle %0d: 'asked' is violated.", cycle); failed <= 1; end
        if (broken[2] === 1'b1) begin $display("FAIL in cycle %0d: 'in_time' is violated.", cycle); failed <= 1; end
        if (warm && broken[0] !== 1'b0 && broken[0] !== 1'b1) begin $display("FAIL in cycle %0d: 'exclusive' is x: it reads an unknown value.", cycle); failed <= 1; end
        if (warm && broken[1] !== 1'b0 && broken[1] !== 1'b1) begin $display("FAIL in cycle %0d: 'asked' is x: it reads an unknown value.", cycle); failed <= 1; end
        if (warm && broken[2] !== 1'b0 && broken[2] !== 1'b1) begin $display("FAIL in cycle %0d: 'in_time' is x: it reads an unknown value.", cycle); failed <= 1; end
      end
    end
  end

`ifndef YOSYS
  always @(posedge tick) if (failed) $fatal(1, "see %0s", `VCD); else if (done) $finish;
`endif
endmodule

// The netlist and the monitor on the same inputs. The monitor takes its controls from the netlist's ports.
module synthctl_check (
  input clock,
  input [4-1:0] inputs,
  output [2-1:0] outputs,
  output [2-1:0] expected,
  output [2-1:0] controls,
  output [3-1:0] broken,
  output [1-1:0] unkept,
  output reset
);
  // The netlist is clocked a moment later, so that cells with no delay cannot outrun the monitor.
  wire netlist_clock;
  assign #1 netlist_clock = clock;
  \arbiter netlist (
    .\clk ({netlist_clock}),
    .\rst (inputs[1:1]),
    .\req (inputs[3:2]),
    .\gnt (outputs[1:0])
  );
  synthctl_monitor monitor (
    .synthctl_clock(clock), .synthctl_inputs(inputs), .synthctl_outputs(outputs), .synthctl_expected(expected),
    .synthctl_controls(controls), .synthctl_broken(broken), .synthctl_unkept(unkept), .synthctl_reset(reset)
  );
endmodule

// Changes the wanted inputs only where the assumptions, now or later, would otherwise fail.
module synthctl_stimulus (
  input tick,
  input advance,
  input [4-1:0] wanted,
  input [4-1:0] inputs,
  input [2-1:0] controls,
  output [4-1:0] chosen
);
  assign chosen = wanted;
endmodule

// The monitor as Yosys elaborated it, with its properties as outputs.
/* Generated by Yosys 0.70 (git sha1 28ba3cb92, Release, GNU /opt/rh/gcc-toolset-14/root/usr/bin/c++ 14.2.1) */

module synthctl_monitor(synthctl_clock, synthctl_inputs, synthctl_outputs, synthctl_expected, synthctl_controls, synthctl_broken, synthctl_unkept, synthctl_reset);
  input synthctl_clock;
  wire synthctl_clock;
  input [3:0] synthctl_inputs;
  wire [3:0] synthctl_inputs;
  input [1:0] synthctl_outputs;
  wire [1:0] synthctl_outputs;
  output [1:0] synthctl_expected;
  wire [1:0] synthctl_expected;
  output [1:0] synthctl_controls;
  wire [1:0] synthctl_controls;
  output [2:0] synthctl_broken;
  wire [2:0] synthctl_broken;
  output synthctl_unkept;
  wire synthctl_unkept;
  output synthctl_reset;
  wire synthctl_reset;
  wire [1:0] _00_;
  wire [31:0] _01_;
  wire [31:0] _02_;
  wire [31:0] _03_;
  wire [31:0] _04_;
  wire _05_;
  wire _06_;
  wire _07_;
  wire _08_;
  wire [31:0] _09_;
  wire [31:0] _10_;
  wire [31:0] _11_;
  wire _12_;
  wire _13_;
  wire _14_;
  wire [31:0] _15_;
  wire asked_EN;
  wire clk;
  wire exclusive_EN;
  wire [1:0] gnt;
  wire in_time_EN;
  wire [1:0] req;
  wire rst;
  reg [1:0] waited;
  assign _01_ = synthctl_inputs[3:2] & _09_;
  assign _02_ = synthctl_outputs & _10_;
  assign _03_ = waited & synthctl_inputs[3:2];
  assign _04_ = _03_ & _11_;
  assign _05_ = _02_ == 32'd0;
  assign _06_ = _04_ == 32'd0;
  assign _07_ = ! synthctl_inputs[1];
  assign _08_ = synthctl_outputs != 2'h3;
  assign _09_ = ~ { 30'h00000000, synthctl_outputs };
  assign _10_ = ~ { 30'h00000000, synthctl_inputs[3:2] };
  assign _11_ = ~ { 30'h00000000, synthctl_outputs };
  always @(posedge synthctl_clock)
    waited <= _00_;
  assign in_time_EN = _07_ ? 1'h1 : 1'h0;
  assign asked_EN = _07_ ? 1'h1 : 1'h0;
  assign exclusive_EN = _07_ ? 1'h1 : 1'h0;
  assign _14_ = ~_08_;
  assign synthctl_broken[0] = exclusive_EN & _14_;
  assign _12_ = ~_05_;
  assign synthctl_broken[1] = asked_EN & _12_;
  assign _13_ = ~_06_;
  assign synthctl_broken[2] = in_time_EN & _13_;
  assign { _15_[31:2], _00_ } = synthctl_inputs[1] ? 32'd0 : _01_;
  assign _15_[1:0] = _00_;
  assign gnt = synthctl_outputs;
  assign req = synthctl_inputs[3:2];
  assign rst = synthctl_inputs[1];
  assign clk = synthctl_clock;
  assign synthctl_reset = synthctl_inputs[1];
  assign synthctl_unkept = 1'h0;
  assign synthctl_controls = synthctl_outputs;
  assign synthctl_expected = synthctl_outputs;
endmodule
