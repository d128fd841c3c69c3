"""Lowers and solves in the test's own process, which is far quicker than a Yosys for each monitor."""

import subprocess
import sys
import tempfile
from pathlib import Path

from plugin.writing_rtlil import write_rtlil
from synthctl.lower.lowering import lower
from synthctl.netlist.high_impedance import restore_z
from synthctl.netlist.nets import Netlist
from synthctl.netlist.reader import parse
from synthctl.passes import entry
from synthctl.passes.solving import Solving
from synthctl.support.options import pass_options
from synthctl.yosys.workspace import FLATTEN
from synthctl_engine import Options

HOSTS = {"system": ["yosys"], "embedded": [sys.executable, "-m", "synthctl", "yosys"]}


class Listener:
    def __init__(self):
        self.lines, self.warnings = [], []
        self.log, self.warn = self.lines.append, self.warnings.append


def writing(stem, host):
    """The commands that leave the top module on disk for `netlist`."""
    return [*FLATTEN, f"{write_rtlil(host)} {stem}.il", f"json -o {stem}.json *"]


def netlist(folder, stem, module="top"):
    modules = parse(Path(folder, f"{stem}.il").read_text())
    restore_z(modules, Path(folder, f"{stem}.json").read_bytes())
    return Netlist(modules[f"\\{module}"], modules)


class Monitors:
    """Sources by name, each with a module `top`, which one run of each Yosys flattens together."""

    def __init__(self, sources):
        self._sources, self._flat = sources, {}

    def _netlist(self, host, name):
        if host not in self._flat:
            self._flat[host] = self._flatten(host)
        return self._flat[host][name]

    def _flatten(self, host):
        with tempfile.TemporaryDirectory() as folder:
            script = []
            for name, source in self._sources.items():
                Path(folder, f"{name}.sv").write_text(f'`line 1 "m.sv" 0\n{source}\n')
                script += ["design -reset", f"read_verilog -formal -sv {name}.sv", "hierarchy -top top"]
                script += writing(name, host)
            done = subprocess.run(
                [*HOSTS[host], "-q", "-p", "; ".join(script)], cwd=folder, capture_output=True
            )
            assert done.returncode == 0, done.stdout + done.stderr
            return {name: netlist(folder, name) for name in self._sources}

    def lower(self, host, name, words=""):
        """The monitor, and what the pass has said so far."""
        said = Listener()
        return lower(self._netlist(host, name), _options(words), said), said

    def solve(self, host, name, words=""):
        monitor, said = self.lower(host, name, words)
        solving = Solving(monitor, Options(effort=0, jobs=1), said, None)
        return monitor, solving.solve(_options(words).allow_vacuous), said


def _options(words):
    return pass_options(entry.parse("synthctl", words.split())[0])


def top(body, ports=""):
    """`body` starts on line 2."""
    common = "input clk, input rst, input a, input b, (* synthctl_control *) output c"
    return f"module top({', '.join(filter(None, [common, ports]))});\n{body}\nendmodule"
