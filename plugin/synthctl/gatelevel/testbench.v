// synthctl test bench @HEADER@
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
  localparam INPUTS = @INPUTS@, OUTPUTS = @OUTPUTS@;
  localparam HAS_RESET = @HAS_RESET@, POWER_UP_CYCLES = 4, MOST_DRAWS = 1000;
  localparam [INPUTS-1:0] IS_RESET = @IS_RESET@, RESET_LEVEL = @RESET_LEVEL@;
  localparam [OUTPUTS-1:0] IS_CONTROL = @IS_CONTROL@;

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
  wire [@ASSERTIONS@-1:0] broken;
  wire [@ASSUMPTIONS@-1:0] unkept;
  wire [@CONTROLS@-1:0] controls;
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

@REPLAY@  // A cycle takes two ticks: apply inputs, then judge and clock. Inputs that break an assumption are drawn again.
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
@REPORTS@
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
  input [@INPUTS@-1:0] inputs,
  output [@OUTPUTS@-1:0] outputs,
  output [@OUTPUTS@-1:0] expected,
  output [@CONTROLS@-1:0] controls,
  output [@ASSERTIONS@-1:0] broken,
  output [@ASSUMPTIONS@-1:0] unkept,
  output reset
);
  // The netlist is clocked a moment later, so that cells with no delay cannot outrun the monitor.
  wire netlist_clock;
  assign #1 netlist_clock = clock;
@NETLIST@
  synthctl_monitor monitor (
    .synthctl_clock(clock), .synthctl_inputs(inputs), .synthctl_outputs(outputs), .synthctl_expected(expected),
    .synthctl_controls(controls), .synthctl_broken(broken), .synthctl_unkept(unkept), .synthctl_reset(reset)
  );
endmodule

// Changes the wanted inputs only where the assumptions, now or later, would otherwise fail.
module synthctl_stimulus (
  input tick,
  input advance,
  input [@INPUTS@-1:0] wanted,
  input [@INPUTS@-1:0] inputs,
  input [@CONTROLS@-1:0] controls,
  output [@INPUTS@-1:0] chosen
);
@STIMULUS@
endmodule

// The monitor as Yosys elaborated it, with its properties as outputs.
@MONITOR@
