"""synthctl install-plugin: build the shim for a system Yosys, test it, and put it in place."""

from __future__ import annotations

import argparse
import os
import shlex
import shutil
import site
import subprocess
import sys
import tempfile
from pathlib import Path

from .. import diagnostics
from ..support import files
from ..support.manual import PAGES

SHIM = Path(__file__).resolve().parents[1] / "hosts" / "shim.cc"
# 127 tells the shim that this environment has lost the package.
_BOOTSTRAP = """\
import sys
{prelude}
try:
    from synthctl import signals
    signals.hold()
    from synthctl.hosts.served import main
except ModuleNotFoundError:
    sys.exit(127)
main()
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--yosys", metavar="PATH", default="yosys", help="default: the one on PATH")
    parser.add_argument("--dest", metavar="DIR", help="default: the plugin folder of that Yosys")


def main(args: argparse.Namespace) -> int:
    yosys = shutil.which(args.yosys)
    if yosys is None:
        raise diagnostics.no_yosys(args.yosys)
    yosys = os.path.abspath(yosys)
    config = _config_program(yosys)
    own_folder = Path(_output(config, "--datdir"), "plugins")
    plugin = Path(args.dest or own_folder, "synthctl.so").absolute()
    try:
        plugin.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=plugin.parent).close()
    except OSError as fault:
        raise diagnostics.plugin_folder_closed(str(plugin.parent), fault.strerror) from None
    version = _output(yosys, "-V")
    with tempfile.TemporaryDirectory(prefix="synthctl-") as scratch:
        built = _build(config, version, Path(scratch))
        _load_test(yosys, str(built), scratch)
        files.write_atomically(plugin, built.read_bytes())
        name = "synthctl" if plugin.parent == own_folder else str(plugin)
        built.unlink()
        if name == "synthctl":
            _load_test(yosys, name, scratch)
    print(f"Installed {plugin} for {version}.\nLoad it with: {shlex.join([args.yosys, '-m', name])}")
    return 0


def config_header(version: str) -> str:
    """What the shim must know of this installation, as C macros."""
    # -I ignores the user's own site folder, where `pip install --user` puts the package.
    user_site = site.getusersitepackages()
    prelude = f"import site; site.addsitedir({user_site!r})" if user_site in sys.path else ""
    command = [sys.executable, "-I", "-X", "utf8", "-c", _BOOTSTRAP.format(prelude=prelude)]
    macros = {
        "PYTHON_COMMAND": ", ".join(map(_c_string, command)),
        "YOSYS_VERSION": _c_string(version),
        "PASS_SUMMARY": _c_string(PAGES["synthctl"].summary),
        "FRONTEND_SUMMARY": _c_string(PAGES["read_synthctl"].summary),
    }
    return "".join(f"#define SYNTHCTL_{name} {value}\n" for name, value in macros.items())


def _c_string(text: str) -> str:
    return '"' + "".join(f"\\{byte:03o}" for byte in os.fsencode(text)) + '"'


def _config_program(yosys: str) -> str:
    """The one beside `yosys`: any other would describe another build."""
    for program in (os.path.realpath(yosys), yosys):
        if found := shutil.which(f"{program}-config"):
            return found
    raise diagnostics.no_yosys_headers(yosys)


def _build(config: str, version: str, scratch: Path) -> Path:
    compiler = shlex.split(os.environ.get("CXX") or _output(config, "--cxx"))
    if not shutil.which(compiler[0]):
        if "CXX" in os.environ or not shutil.which("c++"):
            raise diagnostics.no_compiler(compiler[0])
        compiler = ["c++"]
    (scratch / "shim_config.h").write_text(config_header(version))
    # The shim only waits, so it is built for a quick compile. Its symbols come from Yosys at load time.
    flags = [*shlex.split(_output(config, "--cxxflags")), "-O0", "-g0", "-fPIC", "-shared", "-I."]
    flags += ["-undefined", "dynamic_lookup", "-lc++"] if sys.platform == "darwin" else ["-lstdc++"]
    done = _run([*compiler, str(SHIM), *flags, "-o", "synthctl.so"], scratch)
    if done.returncode != 0:
        raise diagnostics.plugin_not_built(_gist(done))
    return scratch / "synthctl.so"


def _load_test(yosys: str, plugin: str, folder: str) -> None:
    done = _run([yosys, "-Q", "-m", plugin, "-p", "help synthctl"], folder)
    if done.returncode != 0 or "synthctl [options]" not in done.stdout:
        raise diagnostics.plugin_not_loaded(yosys, _gist(done))


def _output(program: str, option: str) -> str:
    done = _run([program, option], None)
    if done.returncode != 0 or not done.stdout.strip():
        raise diagnostics.plugin_not_built(f"'{program} {option}' failed: {_gist(done)}")
    return done.stdout.strip()


def _run(command: list[str], folder: str | Path | None) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        command,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        errors="surrogateescape",
        check=False,
    )


def _gist(done: subprocess.CompletedProcess[str]) -> str:
    lines = (done.stdout + done.stderr).strip().splitlines() or [f"exit status {done.returncode}"]
    return next((line for line in lines if "error" in line.lower()), lines[-1]).removeprefix("ERROR: ")
