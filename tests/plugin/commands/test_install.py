"""The wheel, and the plugin's life outside the checkout."""

import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from importlib.util import find_spec
from pathlib import Path

from conftest import CHECKOUT, Program
from plugin.samples import RELAY
from synthctl.commands import install_plugin


def test_the_wheel_works_until_its_environment_moves(tmp_path):
    Program([sys.executable], CHECKOUT)("-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, check=True)
    home = tmp_path / 'my "env"; 1'
    venv.create(home, symlinks=True)
    (packages,) = home.glob("lib/python*/site-packages")
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(packages)
    # A folder named in a .pth file lends its packages, but not its own .pth files, such as the checkout's.
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    synthctl = Program([home / "bin" / "python", "-m", "synthctl"], tmp_path)
    yosys = Program(["yosys", "-q", "-m", tmp_path / "synthctl.so", "-p", "read_synthctl m.sv"], tmp_path)
    (tmp_path / "m.sv").write_text(f'`include "synthctl_properties.sv"\n{RELAY}')
    (tmp_path / "json.py").write_text("raise SystemExit('The working folder is not on the path.')")

    synthctl("install-plugin", "--dest", ".", check=True, env={"PYTHONSAFEPATH": "1"})
    yosys(check=True, env={"PYTHONPATH": str(tmp_path), "PYTHONHOME": "/nowhere"})
    assert (packages / "synthctl" / "flows" / "cells" / "demo.lib").exists()

    shutil.move(home, tmp_path / "elsewhere")
    done = yosys()
    assert (done.status, done.output.count("ERROR")) == (1, 1)
    assert done.error == (
        f"The synthctl plugin cannot start its Python package with {home}/bin/python.\n"
        "If that environment has moved, run 'synthctl install-plugin' from its new place."
    )


def test_the_shim_builds_for_a_recent_yosys_and_for_no_other(plugin, tmp_path):
    load = (
        "import os, sys; from pyosys import libyosys as y; print(y.Globals.yosys_version_str, flush=True); "
    )
    python = Program([sys.executable, "-c"], tmp_path)
    (tmp_path / "shim_config.h").write_text(install_plugin.config_header(python(load).stdout.strip()))
    headers = Path(find_spec("pyosys").origin).parent / "share" / "include"
    flags = ["-std=c++20", "-Wall", "-D_YOSYS_", "-fPIC", "-shared", "-I.", f"-I{headers}"]
    subprocess.run(["g++", *flags, install_plugin.SHIM, "-o", "recent.so"], cwd=tmp_path, check=True)
    (tmp_path / "m.sv").write_text(RELAY)
    by_shim = load + "import ctypes; ctypes.CDLL(None).dlopen(sys.argv[1].encode(), os.RTLD_LAZY); "
    by_shim += "y.Pass('registers_the_others', ''); y.run_pass('read_synthctl m.sv')"

    assert "Executing read_synthctl" in python(by_shim, "./recent.so", check=True).stdout
    refused = python(by_shim, plugin)
    assert refused.status == 1
    assert refused.error.startswith("The synthctl plugin was built for Yosys ")
    assert refused.error.endswith("\nBuild it again with 'synthctl install-plugin --yosys PATH'.")


def test_what_the_build_lacks(synthctl, tmp_path):
    (tmp_path / "yosys").write_text("#!/bin/sh\n")
    (tmp_path / "yosys").chmod(0o755)
    assert synthctl("install-plugin", "--yosys", "./none").error == (
        "Cannot find the program './none'.\n"
        "Name it with --yosys, or use 'synthctl run', which brings its own Yosys."
    )
    assert synthctl("install-plugin", "--yosys", "./yosys").error == (
        f"Cannot find the headers and the yosys-config of '{tmp_path}/yosys'.\n"
        "Install them (Debian: yosys-dev)."
    )
    done = synthctl("install-plugin", "--dest", ".", env={"CXX": "no-c++"})
    assert done.error == "Cannot find the C++ compiler 'no-c++'.\nInstall it (Debian: g++), or set CXX."
    assert synthctl("install-plugin", "--dest", "yosys/x").error == (
        f"Cannot install the plugin in '{tmp_path}/yosys/x': Not a directory.\n"
        "Run this with the right to write there, or choose a folder with --dest."
    )
    done = synthctl("install-plugin", "--dest", ".", env={"CXX": "false"})
    assert done.error == "The plugin did not compile:\nexit status 1"
    assert not (tmp_path / "synthctl.so").exists()
