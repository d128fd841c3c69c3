"""What a release wrote, built or documented still works. The folder beside this file is that release's."""

import dataclasses
import inspect
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import synthctl_engine
from conftest import Program
from synthctl.commands import install_plugin
from synthctl.support.files import flows_folder
from synthctl_engine.base.progress import Progress

RELEASE = Path(__file__).parent / "b0c9479"
BOOTSTRAP = """\
import sys
from synthctl import signals
signals.hold()
from synthctl.hosts.served import main
main()
"""
PASS = "read_verilog -formal -sv arbiter.sv; synthctl -reset rst"


@pytest.fixture(autouse=True)
def stored(tmp_path):
    shutil.copytree(RELEASE, tmp_path, dirs_exist_ok=True)


def assert_keeps_fields(new_path, old_path):
    new, old = (json.loads(path.read_text()) for path in (new_path, old_path))
    assert new.pop("seconds").keys() >= {"total"}
    del old["seconds"]
    assert {field: new[field] for field in old} == old


def winners(trace):
    return [each["member"] for each in map(json.loads, trace.read_text().splitlines())]


@pytest.mark.parametrize(("game", "status"), [("won", 10), ("lost", 20)])
def test_a_cached_game_is_a_hit_with_the_same_report(synthctl, tmp_path, game, status):
    done = synthctl("solve", f"{game}.aag", "--cache", "cache", "--trace", "t", "--report", "r", "-o", "o")
    assert (done.status, winners(tmp_path / "t")) == (status, ["cache"])
    assert_keeps_fields(tmp_path / "r", RELEASE / f"{game}.json")
    assert game == "lost" or (tmp_path / "o").read_bytes() == (RELEASE / "won.out.aag").read_bytes()


def test_a_cached_monitor_is_a_hit_with_the_same_report(embedded_yosys, tmp_path):
    embedded_yosys(f"{PASS} -cache cache -trace t -report r")
    assert winners(tmp_path / "t") == ["cache"]
    assert_keeps_fields(tmp_path / "r", RELEASE / "arbiter.json")


def test_the_phases_of_a_report_keep_their_names(embedded_yosys, tmp_path):
    embedded_yosys(f"{PASS} -report r")
    new, old = (
        json.loads(path.read_text())["seconds"] for path in (tmp_path / "r", RELEASE / "arbiter.json")
    )
    assert new.keys() >= old.keys()


def test_a_test_bench_still_proves_and_refutes(synthctl, tmp_path):
    library = ["--liberty", flows_folder() / "cells" / "demo.lib"]
    assert "PROVED" in synthctl("prove", "bench.v", "gates.v", *library, check=True).stdout
    (tmp_path / "eager.v").write_text(
        "module arbiter(input clk, rst, input [1:0] req, output [1:0] gnt); assign gnt = req; endmodule"
    )
    assert synthctl("prove", "bench.v", "eager.v").status == 20


def test_an_installed_plugin_still_starts_the_passes(tmp_path, monkeypatch):
    monkeypatch.setattr(install_plugin, "SHIM", RELEASE / "shim.cc")
    monkeypatch.setattr(install_plugin, "_BOOTSTRAP", BOOTSTRAP)
    version = subprocess.run(["yosys", "-V"], capture_output=True, text=True, check=True).stdout.strip()
    yosys = Program(["yosys", "-m", install_plugin._build("yosys-config", version, tmp_path), "-p"], tmp_path)
    for script in (PASS, "read_synthctl -reset rst arbiter.sv"):
        assert "'arbiter' is realizable." in yosys(script, check=True).stdout


def test_the_python_interface_keeps_its_names():
    def fields(kind):
        return {each.name for each in dataclasses.fields(kind)}

    public = "Circuit EngineError Game Options Result from_aiger synthesize to_aiger"
    assert set(public.split()) <= set(synthctl_engine.__all__)
    assert list(inspect.signature(synthctl_engine.synthesize).parameters)[:3] == [
        "game",
        "options",
        "listener",
    ]
    for kind, names in {
        synthctl_engine.Result: "verdict controller invariant attack strategy limit seconds",
        synthctl_engine.Options: "method region effort timeout memory jobs race realizability cache cluster",
        Progress: "seconds strategy phase detail best_ands",
    }.items():
        assert set(names.split()) <= fields(kind)


def test_the_manual_is_still_a_program(tmp_path):
    (tmp_path / "page.md").write_text("# Options\n\n### Old\n\n## Next\n")
    Program([sys.executable, "-m", "synthctl.manual"], tmp_path)("page.md", check=True)
    assert "| `-trace FILE` |" in (tmp_path / "page.md").read_text()
