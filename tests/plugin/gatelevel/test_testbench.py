"""The test bench and the proof pass a right netlist, and catch each kind of wrong one."""

import re

import pytest

from conftest import SYNTHCTL, Program
from flows.making import icarus

# A falling clock, an asynchronous reset, clocked properties, a control with no port, data that no
# reset reaches, awkward names, and an assumption that random inputs would almost never keep.
MONITOR = r"""
module port(input clk, rst_n, valid, input [23:0] data, output reg [23:0] kept, output reg \took"%d ,
            (* synthctl_control *) input ready);
  (* synthctl_control *) wire takes;
  reg [23:0] offered;
  reg stalled, busy;
  always @(negedge clk) begin
    offered <= data;
    if (takes) kept <= data;
  end
  always @(negedge clk or negedge rst_n)
    if (!rst_n) {stalled, busy, \took"%d } <= 0;
    else begin
      {stalled, busy, \took"%d } <= {valid && !ready, takes, takes};
      rests: assert (ready == !busy);
    end
  always @* if (rst_n) begin
    assume (!stalled || (valid && data == offered));
    assert (takes == (valid && ready));
  end
endmodule
"""
RIGHT = r"""
module port(input clk, rst_n, valid, input [23:0] data, output reg [23:0] kept, output reg \took"%d ,
            output ready);
  assign ready = !\took"%d ;
  always @(negedge clk) if (valid && ready) kept <= data;
  always @(negedge clk or negedge rst_n) if (!rst_n) \took"%d <= 0; else \took"%d <= valid && ready;
endmodule
"""
SCRIPT = "read_synthctl -resetn rst_n -effort 0 -testbench testbench.v port.sv"


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bench")
    (folder / "port.sv").write_text(MONITOR)
    Program(SYNTHCTL, folder)("yosys", "-q", "-p", SCRIPT, check=True)
    return (folder / "testbench.v").read_text()


@pytest.fixture
def prove(bench, synthctl, tmp_path):
    (tmp_path / "testbench.v").write_text(bench)

    def run(netlist):
        (tmp_path / "gates.v").write_text(netlist)
        return synthctl("prove", "testbench.v", "gates.v", "--vcd", "failure.vcd")

    return run


def test_the_synthesized_netlist_passes_both_checks(yosys, synthctl, tmp_path):
    (tmp_path / "port.sv").write_text(MONITOR)
    yosys(f"{SCRIPT}; synth -noabc; write_verilog -noattr gates.v")
    done = icarus(tmp_path, "gates.v")
    assert done.status == 0 and "PASS: 300 cycles" in done.stdout
    waveform = (tmp_path / "simulation.vcd").read_text()
    stalled = re.search(r"\$var \w+ 1 (\S+) stalled ", waveform)[1]
    assert waveform.count(f"\n1{stalled}\n") > 20
    assert synthctl("prove", "testbench.v", "gates.v").stdout.startswith("PROVED: from a reset in any state")


def test_another_right_netlist_passes_and_the_seed_picks_the_stimulus(prove, tmp_path):
    assert prove(RIGHT).status == 0
    waveforms = []
    for seed in (1, 1, 2):
        assert icarus(tmp_path, "gates.v", cycles=50, seed=seed).status == 0
        waveforms.append((tmp_path / "simulation.vcd").read_text().partition("$enddefinitions")[2])
    assert waveforms[0] == waveforms[1] != waveforms[2]


@pytest.mark.parametrize(
    ("right", "wrong", "simulated", "proved"),
    [
        ('!\\took"%d ;', "1;", "' is violated", "' is violated in cycle 2"),
        ("kept <= data", "kept <= data ^ 1", "output 'kept' differs", "output 'kept' differs"),
        ('!\\took"%d ;', "1'bx;", "output 'ready' is x or z", "fails its proof"),
        ('if (!rst_n) \\took"%d <= 0', "if (!rst_n) \\took\"%d <= 1'bx", "is x or z", "fails its proof"),
    ],
)
def test_a_wrong_netlist_fails_both_checks(prove, tmp_path, right, wrong, simulated, proved):
    done = prove(RIGHT.replace(right, wrong))
    assert done.status == 20 and proved in done.error
    assert done.error.endswith(".\nThe waveform is in 'failure.vcd'.")
    assert " valid " in (tmp_path / "failure.vcd").read_text()
    done = icarus(tmp_path, "gates.v")
    assert done.status == 1 and simulated in done.stdout and "PASS" not in done.stdout


def test_the_proof_finds_a_fault_too_rare_and_too_late_for_simulation(prove, tmp_path):
    count = "reg [5:0] n; always @(negedge clk) n <= rst_n ? n + 1 : 0;\n  assign"
    slip = "<= data ^ (rst_n && n == 40 && data == 24'hc0ffee)"
    done = prove(RIGHT.replace("assign", count).replace("<= data", slip))
    assert "'kept' differs from the monitor's in cycle 42" in done.error
    assert icarus(tmp_path, "gates.v").status == 0


@pytest.mark.parametrize(
    ("right", "wrong", "fault"),
    [
        ("@(negedge clk) if", "@(posedge clk) if", "is not clocked by the monitor's clock edge"),
        ("@(negedge clk) if", "@* if", "comes from a cell of type '$dlatch'"),
        ('!\\took"%d ;', "!(ready && valid);", "is in a combinational loop"),
    ],
)
def test_the_proof_refuses_what_it_does_not_model(prove, right, wrong, fault):
    done = prove(RIGHT.replace(right, wrong))
    assert (
        done.status == 1 and done.error.startswith("The netlist cannot be proved: ") and fault in done.error
    )
    assert done.error.endswith(
        ".\nThe proof takes logic and flip-flops on one clock edge. Check the netlist before clock gating "
        "and with a model for each cell, or rely on simulation."
    )


def test_the_proof_wants_the_bench_first(bench, synthctl, tmp_path):
    (tmp_path / "gates.v").write_text(RIGHT)
    (tmp_path / "testbench.v").write_text(bench)
    assert synthctl("prove", "gates.v", "testbench.v").error == (
        "'gates.v' is not a test bench that this version of synthctl reads.\n"
        "Write one with -testbench, and name it before the netlist."
    )


def test_cells_with_no_initial_value_fail_a_monitor_that_has_no_reset(embedded_yosys, synthctl, tmp_path):
    (tmp_path / "m.sv").write_text(
        "module m(input clk, (* synthctl_control *) output c); reg [1:0] n = 0;\n"
        "always @(posedge clk) n <= n + 1; always @* assert (c == (n == 3)); endmodule"
    )
    embedded_yosys(
        "read_synthctl -testbench testbench.v m.sv; synth -noabc; write_verilog fpga.v; "
        "setattr -unset init; write_verilog asic.v"
    )
    assert synthctl("prove", "testbench.v", "fpga.v").stdout.startswith("PROVED: from its initial values")
    assert re.fullmatch(
        r"The netlist fails its proof: .* in cycle 0.\n"
        "Standard cells have no initial values: give the monitor a reset, and -reset.\n"
        "Add --vcd FILE for the waveform.",
        synthctl("prove", "testbench.v", "asic.v").error,
    )
    assert "output 'c' is x or z" in icarus(tmp_path, "asic.v").stdout
