"""Messages whose cause is slow or unreliable to bring about, each from the code that gives it."""

import sys
from dataclasses import replace

import pytest

from plugin.lower.lowered import Monitors, top
from plugin.samples import GAME
from synthctl import diagnostics
from synthctl.commands import cli, install_plugin, solve
from synthctl.diagnostics import Failure
from synthctl.passes import synthesis
from synthctl.passes.report import Report
from synthctl.passes.solving import Solving
from synthctl.support.failures import as_failure
from synthctl.support.options import PassOptions
from synthctl_engine import Options, synthesize
from synthctl_engine.game.result import Result


def test_faults_of_the_machine_and_of_synthctl():
    assert str(as_failure(MemoryError())) == (
        "Out of memory.\nSet -memory to stop the search in time, or try a smaller monitor."
    )
    assert str(as_failure(PermissionError(13, "Permission denied", "f"))) == "Permission denied: 'f'."
    assert str(as_failure(KeyError(1))) == (
        "Internal error: KeyError: 1\n"
        "This is a fault in synthctl. Please report it; SYNTHCTL_DEBUG=1 shows where it arose."
    )


def test_a_plugin_that_does_not_load():
    with pytest.raises(Failure) as failure:
        install_plugin._load_test("false", "synthctl.so", sys.prefix)
    assert str(failure.value) == "'false' cannot load the plugin that was built for it:\nexit status 1"


def test_the_pass_at_a_limit():
    monitor, outcome, said = Monitors(
        {"m": top("always @* assert (c == a);\nalways @* assert (a || !a || c);")}
    ).solve("system", "m")
    report, cut_short = Report(), replace(outcome, result=replace(outcome.result, limit="timeout"))
    report.add_result(outcome.result, outcome.controller)
    solving = Solving(monitor, Options(jobs=1), said, None)
    synthesis._describe(said, monitor, cut_short, PassOptions(), solving, report, {})
    assert said.warnings == [
        "m.sv:3: This property can never be triggered to fail, whatever the controller does.\n"
        "Check its expression, the widths in it, and the assumptions.",
        "The search met its -timeout. The controller is proved, but a longer search may find a smaller one.",
    ]
    assert str(diagnostics.no_verdict("top", None)) == (
        "The verdict on 'top' is unknown: the search gave up.\nRaise the limit, or make the monitor smaller."
    )


@pytest.mark.parametrize(
    ("search", "status", "outcome"),
    [
        (synthesize, 10, "This is the best proved circuit so far"),
        (lambda *_: Result(verdict="unknown"), 30, "Raise it to get a verdict"),
    ],
)
def test_solve_at_a_limit(monkeypatch, capfd, tmp_path, search, status, outcome):
    monkeypatch.setattr(
        solve, "synthesize_traced", lambda *given: replace(search(*given[:3]), limit="memory")
    )
    (tmp_path / "game.aag").write_text(GAME)
    assert cli._dispatch(["solve", "--effort", "0", str(tmp_path / "game.aag")]) == status
    assert capfd.readouterr().err.endswith(f"Warning: The search reached its --memory. {outcome}.\n")
