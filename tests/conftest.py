"""Fixtures that run the real programs: the command line, and a Yosys script under each host."""

import fcntl
import hashlib
import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

from synthctl.commands import install_plugin

CHECKOUT = Path(__file__).resolve().parents[1]
SYNTHCTL = [sys.executable, "-m", "synthctl"]

# Makefiles and scripts under test call `synthctl` by name.
os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"


@dataclass
class Done:
    status: int
    stdout: str
    stderr: str

    @property
    def output(self):
        return self.stdout + self.stderr

    @property
    def error(self):
        """The message after "ERROR: ", without the margin of its later lines."""
        return re.sub(r"\n {7}", "\n", self.output.partition("ERROR: ")[2]).strip()


@dataclass
class Program:
    command: list
    folder: Path

    def __call__(self, *arguments, check=False, env=None, **how):
        """Run in the test's folder. With `check`, any status but 0 fails the test."""
        finished = subprocess.run(
            [*self.command, *map(str, arguments)],
            cwd=self.folder,
            env={**os.environ, **(env or {})},
            capture_output=True,
            errors="surrogateescape",
            timeout=300,
            **how,
        )
        done = Done(finished.returncode, finished.stdout, finished.stderr)
        assert "Traceback" not in done.output, done.output
        assert not (check and done.status), done.output
        return done


@dataclass
class Yosys(Program):
    host: str

    def __call__(self, script, quiet=True, check=True, **how):
        return super().__call__(*["-q"] * quiet, "-p", script, check=check, **how)


@pytest.fixture(scope="session")
def plugin():
    """The plugin for the system Yosys, kept under build/ until something that goes into it changes."""
    version = subprocess.run(["yosys", "-V"], capture_output=True, text=True, check=True).stdout
    recipe = install_plugin.SHIM.read_text() + Path(install_plugin.__file__).read_text()
    key = hashlib.sha256((recipe + install_plugin.config_header(version)).encode()).hexdigest()[:16]
    folder = CHECKOUT / "build" / f"plugin-{key}"
    folder.mkdir(parents=True, exist_ok=True)
    with open(folder / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "synthctl.so").exists():
            Program(SYNTHCTL, folder)("install-plugin", "--dest", folder, check=True)
    return folder / "synthctl.so"


@pytest.fixture
def synthctl(tmp_path):
    return Program(SYNTHCTL, tmp_path)


@pytest.fixture
def system_yosys(plugin, tmp_path):
    return Yosys(["yosys", "-m", str(plugin)], tmp_path, "system")


@pytest.fixture
def embedded_yosys(tmp_path):
    return Yosys([*SYNTHCTL, "yosys"], tmp_path, "embedded")


@pytest.fixture(params=["system", "embedded"])
def yosys(request):
    """Runs the test once under each host."""
    return request.getfixturevalue(f"{request.param}_yosys")
