"""The Makefile include, as a new user meets it in an empty folder."""

import json
import os

import pytest

from flows.making import OSU018, Make
from synthctl.support.files import flows_folder

MONITOR = """\
`include "limit.vh"
module cooler(input clk, input rst, input hot, (* synthctl_control *) output fan);
  reg [2:0] heat;
  wire warms = hot && !rst;
  wire stays = !fan && !rst;
  always @(posedge clk) heat <= stays ? heat + warms : 0;
  always @* if (!rst) begin
    cool: assert (heat <= `LIMIT);
    thrifty: assert (!fan || heat >= 2);
  end
endmodule
"""
MAKEFILE = f"""\
SYNTHCTL_MONITOR = cooler.sv
SYNTHCTL_OPTIONS = -reset rst
SYNTHCTL_LIBERTY = {OSU018}
include $(shell synthctl flows)/synthctl.mk
"""
PRODUCTS = ("controller.v", "testbench.v", "gates.v", "simulation.log", "simulation.vcd", "proof.log")


@pytest.fixture
def make(tmp_path):
    (tmp_path / "cooler.sv").write_text(MONITOR)
    (tmp_path / "limit.vh").write_text('`include "deeper.vh"\n')
    (tmp_path / "deeper.vh").write_text("`define LIMIT 4\n")
    (tmp_path / "Makefile").write_text(MAKEFILE)
    return Make(tmp_path, SYNTHCTL_CYCLES=200)


def test_a_project_from_its_first_build_to_a_failing_edit(make, tmp_path):
    built = tmp_path / "build" / "cooler"
    said = make("-j4").stdout
    assert "PASS: 200 cycles" in said and "PROVED" in said and said.count("read_synthctl") == 1
    gates, controller = (built / "gates.v").read_text(), (built / "controller.v").read_text()
    assert "DFFPOSX1" in gates and "always" not in gates
    assert "Nothing to be done" in make().stdout

    planned = make("-n", "SYNTHCTL_SEED=2").stdout
    assert "iverilog" in planned and "read_synthctl" not in planned and " prove " not in planned
    assert "read_synthctl" in make("-n", "SYNTHCTL_OPTIONS=-reset rst -effort 0").stdout
    assert make("-q", check=False).status == 0

    # The lines now run past 99, where their numbers sort differently as text.
    (tmp_path / "cooler.sv").write_text("// A comment.\n" * 95 + MONITOR)
    mapped_at = (built / "mapped.v").stat().st_mtime_ns
    make("synthctl-gates")
    assert (built / "mapped.v").stat().st_mtime_ns == mapped_at
    assert "region" not in json.loads((built / "report.json").read_text())["seconds"]
    assert ((built / "gates.v").read_text(), (built / "controller.v").read_text()) == (gates, controller)

    make("synthctl-gates", f"SYNTHCTL_LIBERTY={flows_folder()}/cells/demo.lib")
    assert "DFFPOSX1" not in (built / "gates.v").read_text()

    (tmp_path / "deeper.vh").write_text("`define LIMIT 1\n")
    assert "unrealizable" in make("-j4", check=False).error
    assert not set(PRODUCTS) & set(os.listdir(built)) and (built / "losing.vcd").exists()
    assert make("-q", check=False).status != 0
    make("synthctl-clean")
    assert os.listdir(built) == []


def test_a_failed_simulation_leaves_no_target_but_its_waveform(make, tmp_path):
    make("synthctl-gates")
    built = tmp_path / "build" / "cooler"
    (built / "gates.v").write_text(
        "module cooler(input clk, rst, hot, output fan); assign fan = 0; endmodule"
    )
    done = make("-k", check=False)
    assert "'cool' is violated" in done.stdout and "'cool' is violated" in done.error
    assert {"simulation.vcd", "counterexample.vcd"} <= set(os.listdir(built))
    assert not {"simulation.log", "proof.log"} & set(os.listdir(built))


def test_two_monitors_join_a_makefile_that_keeps_its_own_goal(make, tmp_path):
    (tmp_path / "other.sv").touch()
    second = "SYNTHCTL_MONITOR = other.sv\nSYNTHCTL_OPTIONS = -moore\n" + MAKEFILE.splitlines()[-1]
    (tmp_path / "Makefile").write_text(f"mine:\n\t@echo mine\n{MAKEFILE}{second}\n")
    assert make().output == "mine\n"
    planned = make("-n", "synthctl-rtl").output
    assert "-reset rst cooler.sv" in planned and "-moore other.sv" in planned and "warning" not in planned


def test_a_missing_monitor_is_named(make):
    assert "Set SYNTHCTL_MONITOR" in make("SYNTHCTL_MONITOR=", check=False).output
