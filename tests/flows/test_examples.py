"""Each example's own Makefile, and the scripts in flows/."""

import json
import re
import shlex

import pytest

from flows.making import EXAMPLES, OSU018, OSU018_MODELS, Make, icarus
from synthctl.support.files import flows_folder


def test_the_arbiter_passes_on_debians_yosys_and_fails_with_a_grant_tied_low(system_yosys, tmp_path):
    make = Make(
        EXAMPLES / "arbiter", SYNTHCTL_BUILD=tmp_path, SYNTHCTL_YOSYS=shlex.join(system_yosys.command)
    )
    said, built = make().stdout, tmp_path / "arbiter"
    assert "PASS: 10000 cycles" in said and "PROVED" in said
    gates = (built / "gates.v").read_text()
    tied, drivers = re.subn(r"\.Y\(gnt\[2\]\)", ".Y()", gates)
    assert drivers == 1
    (built / "tied.v").write_text(tied.replace("endmodule", "assign gnt[2] = 1'b0;\nendmodule"))
    done = icarus(built, "tied.v", OSU018_MODELS, cycles=10000)
    assert done.status == 1 and re.search(r"FAIL in cycle \d+: '(busy|in_time)' is violated", done.stdout)


def test_the_demo_needs_neither_icarus_nor_a_system_yosys(tmp_path):
    for name in ("Makefile", "arbiter.sv"):
        (tmp_path / name).write_bytes((EXAMPLES / "arbiter" / name).read_bytes())
    said = Make(tmp_path, DEMO_CYCLES=100)("demo").stdout
    assert "PASS: 100 cycles" in said and "PROVED" in said
    built = tmp_path / "build" / "demo" / "arbiter"
    cells = set(re.findall(r"^  (\w+) \S+ +\($", (built / "gates.v").read_text(), re.MULTILINE))
    library = (EXAMPLES.parent / "flows" / "cells" / "demo.lib").read_text()
    assert {"DFF"} < cells <= set(re.findall(r"cell *\((\w+)\)", library))
    assert "gnt" in (built / "simulation.vcd").read_text()
    commands = "".join(path.read_text() for path in built.glob("*.command"))
    assert not re.search(r"iverilog|/usr/share|(?<!synthctl) yosys ", commands)


@pytest.mark.parametrize("name", ["handshake", "stall"])
def test_a_controller_is_about_as_small_as_its_conventional_twin(name, tmp_path):
    said = Make(EXAMPLES / name, SYNTHCTL_BUILD=tmp_path, SYNTHCTL_CYCLES=1000)("synthctl", "compare").stdout
    assert "PASS: 1000 cycles" in said and said.count("PROVED") == 2
    assert float(re.search(r"ratio ([\d.]+)$", said.strip())[1]) <= 1.25


def test_the_sequencer_is_checked_and_then_placed_and_routed(tmp_path):
    make = Make(EXAMPLES / "sequencer", SYNTHCTL_BUILD=tmp_path, SYNTHCTL_CYCLES=2000, SYNTHCTL_MODELS="")
    said, built = make("synthctl", "synthctl-ice40").stdout, tmp_path / "sequencer"
    assert "PASS: 2000 cycles" in said and "PROVED" in said
    assert "Routing complete" in (built / "ice40.log").read_text()
    assert ".logic_tile" in (built / "ice40.asc").read_text()
    waveform = (built / "simulation.vcd").read_text()
    running = re.search(r"\$var \w+ 1 (\S+) running ", waveform)[1]
    assert f"\n1{running}\n" in waveform, "the stimulus never held its inputs long enough to power up"


def test_the_tcl_script_gives_a_netlist_that_is_proved(system_yosys, synthctl, tmp_path):
    monitor = EXAMPLES / "handshake" / "handshake.sv"
    arguments = f"{OSU018} gates.v -reset rst -testbench testbench.v {monitor}"
    system_yosys(f"tcl {flows_folder()}/liberty.tcl {arguments}")
    assert "DFFPOSX1" in (tmp_path / "gates.v").read_text()
    assert "PROVED" in synthctl("prove", "testbench.v", "gates.v", "--liberty", OSU018).stdout


def test_the_bus_that_serves_in_the_end_is_simulated_and_proved(tmp_path):
    done = Make(
        EXAMPLES / "bus",
        SYNTHCTL_BUILD=tmp_path,
        SYNTHCTL_CYCLES=500,
        SYNTHCTL_OPTIONS="-reset rst -effort 0",
    )()
    assert "PASS: 500 cycles" in done.stdout and "PROVED" in done.stdout
    assert "Warning: bus" not in done.output
    assert json.loads((tmp_path / "bus" / "report.json").read_text())["longest_wait"] >= 4


def test_the_stream_merger_is_simulated_and_proved_from_its_assertions(tmp_path):
    done = Make(EXAMPLES / "axis", SYNTHCTL_BUILD=tmp_path, SYNTHCTL_CYCLES=1000)()
    assert "PASS: 1000 cycles" in done.stdout and "PROVED" in done.stdout
    assert "Warning: axis_" not in done.output
    covers = json.loads((tmp_path / "axis_merge" / "report.json").read_text())["covers"]
    assert [each["outcome"] for each in covers] == ["reached"] * 6


def test_the_fabric_keeps_its_pointer_and_none_of_its_ages(tmp_path):
    make = Make(
        EXAMPLES / "fabric",
        SYNTHCTL_BUILD=tmp_path,
        SYNTHCTL_CYCLES=200,
        SYNTHCTL_OPTIONS="-reset rst -effort 0",
    )
    said = make().stdout
    assert "PASS: 200 cycles" in said and "PROVED" in said
    assert (tmp_path / "fabric" / "gates.v").read_text().count("DFFPOSX1") == 5
