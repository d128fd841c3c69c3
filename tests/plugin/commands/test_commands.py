"""synthctl run and synthctl yosys."""

import json
import re

import pytest

from plugin.samples import IMPOSSIBLE, RELAY
from synthctl.support.files import flows_folder


@pytest.fixture(autouse=True)
def monitors(tmp_path):
    (tmp_path / "relay.sv").write_text(RELAY)
    (tmp_path / "impossible.sv").write_text(IMPOSSIBLE)


def test_run_maps_to_the_library(synthctl, system_yosys, tmp_path):
    (tmp_path / 'my "cells"; v2.lib').symlink_to(flows_folder() / "cells" / "demo.lib")
    (tmp_path / "cells.lib").symlink_to(flows_folder() / "cells" / "demo.lib")
    (tmp_path / "relay.sv").write_text(RELAY.replace("held = 0", "held"))
    done = synthctl("run", "relay.sv", "--liberty", 'my "cells"; v2.lib', "-o", "gates.v", check=True)
    assert done.stdout == ""
    assert not re.search("Executing|ABC:", done.stderr)
    assert not re.search(r"always|assert", (tmp_path / "gates.v").read_text())
    system_yosys(
        "read_liberty cells.lib; read_verilog gates.v; hierarchy -check -top relay; flatten; opt_clean; "
        "sat -verify -seq 2 -set-at 1 data 1 -set stop 0 -prove-skip 1 -prove out 1"
    )


def test_run_without_a_library_writes_rtl(synthctl, system_yosys, tmp_path):
    (tmp_path / "out.v").write_text(synthctl("run", "relay.sv", "-q", "-o", "-", "-effort", "0").stdout)
    system_yosys("read_verilog out.v; proc; check -assert; sat -verify -seq 2 -set stop 1 -prove out 0")


def test_run_ties_its_status_to_the_verdict(synthctl, tmp_path):
    done = synthctl("run", "impossible.sv", "-o", "out.v", "--report", "r.json")
    assert (done.status, done.output.count("ERROR")) == (20, 1)
    assert json.loads((tmp_path / "r.json").read_text())["verdict"] == "unrealizable"
    assert synthctl("run", "impossible.sv", "--expect", "unrealizable").status == 0
    assert synthctl("run", "relay.sv").status == 2
    assert not (tmp_path / "out.v").exists()


def test_a_quiet_script_shows_warnings_and_errors_alone(synthctl, tmp_path):
    (tmp_path / "w.v").write_text("module w(output y); assign y = typo; endmodule")
    (tmp_path / "my script.ys").write_bytes("read_verilog w.v\r\nlog -stdout read\r\n".encode("utf-16"))
    done = synthctl("yosys", "-q", "-s", "my script.ys", "-p", "stat; nonesuch", "-p", "log -stdout never")
    assert (done.status, done.stdout) == (1, "read\n")
    warning, error = done.stderr.splitlines()
    assert warning.startswith("w.v:1: Warning: Identifier")
    assert error.startswith("ERROR: No such command: nonesuch")


def test_yosys_can_expect_an_error_of_the_pass(yosys):
    assert yosys('logger -expect error "no option" 1; synthctl -nonesuch').status == 0


def test_the_frontend_option_of_yosys(system_yosys):
    system_yosys.command += ["-f", "synthctl -effort 0", "relay.sv"]
    system_yosys("check -assert; select -assert-none t:$assert")


def test_no_command(synthctl):
    done = synthctl()
    assert done.status == 2
    assert done.error == "The following arguments are required: COMMAND.\nSee 'synthctl --help'."
