"""Whatever goes wrong: one message, no process left behind, and no file."""

import os
import re
import resource
import signal
import subprocess
import time
from contextlib import suppress

import psutil
import pytest

from plugin.samples import RELAY

# No solver shows in good time that this number is prime.
HARD = """\
module hard(input [31:0] a, b, input controllable_c, output bad);
  assign bad = controllable_c || a * b == 64'd9223372036854775783;
endmodule
"""


@pytest.fixture(scope="module")
def hard_game(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hard")
    (folder / "m.sv").write_text(HARD)
    script = "read_verilog m.sv; wreduce; techmap; aigmap; write_aiger -ascii -symbols g.aag"
    subprocess.run(["yosys", "-q", "-p", script], cwd=folder, check=True)
    return folder


class Trial:
    def __init__(self, folder, way_in, command):
        self.folder, self.way_in, self.command = folder, way_in, command
        for name in ("out", "tmp"):
            (folder / name).mkdir()
        self.family = []

    def start(self, options=None, abc=""):
        self.process = subprocess.Popen(
            self.command(options or {}),
            cwd=self.folder,
            env={**os.environ, "TMPDIR": str(self.folder / "tmp"), "SYNTHCTL_ABC": abc},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    def workers(self):
        """Those under way. A worker leads a process group of its own."""
        found = []
        for each in psutil.Process(self.process.pid).children(recursive=True):
            self.family.append(each)
            with suppress(ProcessLookupError, psutil.NoSuchProcess):
                if os.getpgid(each.pid) == each.pid and sum(each.cpu_times()[:2]) > 0.05:
                    found.append(each)
        return found

    def get_stuck(self):
        """Returns a worker."""
        self.start({"method": "sl", "region": "sat"})
        while not (workers := self.workers()):
            assert self.process.poll() is None, self.process.stdout.read()
            time.sleep(0.05)
        return workers[0]

    def outcome(self, tidy=True):
        """The exit status and the lines that open a message, once all is over."""
        said = self.process.communicate(timeout=120)[0]
        deadline = time.monotonic() + 60
        while left := [each for each in self.family if is_alive(each)]:
            assert time.monotonic() < deadline, left
            time.sleep(0.02)
        assert "Traceback" not in said
        assert not list((self.folder / "out").iterdir())
        assert not (tidy and list((self.folder / "tmp").iterdir()))
        return self.process.returncode, [line for line in said.splitlines() if line.startswith("ERROR")]


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.fixture(params=["plugin", "run", "solve"])
def trial(request, tmp_path, synthctl, hard_game):
    def command(options):
        source = hard_game / ("g.aag" if request.param == "solve" else "m.sv")
        if request.param == "plugin":
            words = " ".join(f"-{name} {value}" for name, value in options.items())
            script = f'read_synthctl {words} "{source}"; write_verilog out/x'
            return ["yosys", "-q", "-m", request.getfixturevalue("plugin"), "-p", script]
        flags = [f"--{name}={value}" for name, value in options.items()]
        return [*synthctl.command, request.param, source, "-o", "out/x", *flags]

    trial = Trial(tmp_path, request.param, command)
    yield trial
    trial.process.kill()


def test_ctrl_c(trial):
    trial.get_stuck()
    os.killpg(trial.process.pid, signal.SIGINT)
    assert trial.outcome() == (-signal.SIGINT, ["ERROR: Interrupted."])


def test_terminated(trial):
    trial.get_stuck()
    trial.process.terminate()
    assert trial.outcome() == (-signal.SIGTERM, ["ERROR: Stopped by a signal, or because Yosys ended."])


def test_killed(trial):
    trial.get_stuck()
    trial.process.kill()
    status, errors = trial.outcome(tidy=trial.way_in != "run")
    assert (status, len(errors)) == (-signal.SIGKILL, trial.way_in == "plugin")


def test_a_crashed_worker(trial):
    trial.get_stuck().kill()
    while trial.process.poll() is None:  # Other strategies carry on.
        for worker in trial.workers():
            with suppress(psutil.NoSuchProcess):
                worker.kill()
        time.sleep(0.05)
    assert trial.outcome() == (1, ["ERROR: A worker process ended with signal 9 (Killed)."])


@pytest.mark.parametrize("trial", ["plugin", "run"], indirect=True)
def test_a_crashed_pass(trial):
    trial.get_stuck().parent().kill()
    message = {
        "plugin": "ERROR: synthctl's Python process ended with signal 9.",
        "run": "ERROR: The embedded Yosys was ended by signal 9 (Killed).",
    }
    assert trial.outcome(tidy=trial.way_in == "run") == (1, [message[trial.way_in]])


@pytest.mark.parametrize("limit", [{"timeout": 0.2}, {"memory": 2}])
def test_limits_hold_whatever_the_solver_does(trial, limit):
    trial.start(limit)
    status, errors = trial.outcome()
    assert (status, len(errors)) == {"plugin": (1, 1), "run": (30, 1), "solve": (30, 0)}[trial.way_in]


def test_no_abc(trial):
    trial.start(abc="/no/abc")
    assert trial.outcome() == (1, ["ERROR: SYNTHCTL_ABC names '/no/abc', which is not a program."])


# Well above any bytecode file: Python would keep a truncated one.
ROOM = 1 << 20
PADDING = {
    "written by us": f"// {'x' * ROOM}\n",
    "written by Yosys": f'for (genvar i = 0; i < 200; i++) begin (* a = "{"x" * 8000}" *) wire w; end\n',
}


@pytest.mark.parametrize("padding", PADDING)
def test_a_full_disk(yosys, tmp_path, padding):
    def limit_files():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (ROOM, ROOM))

    (tmp_path / "m.sv").write_text(RELAY.replace("endmodule", PADDING[padding] + "endmodule"))
    script = "read_synthctl -report r.json m.sv"
    done = yosys(script, check=False, preexec_fn=limit_files, env={"TMPDIR": str(tmp_path)})
    assert (done.status, os.listdir(tmp_path)) == (1, ["m.sv"])
    assert re.fullmatch(
        r"Cannot write temporary files: .*\nFree some room, or set TMPDIR to another disk.", done.error
    )
