"""The reading half of `read_synthctl`: read the files into the host, and spare what was there before."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from synthctl_engine import Options
from synthctl_engine.toolkit import in_worker

from .. import diagnostics
from ..support.options import ReadOptions
from ..yosys import queries
from ..yosys.host import Host
from .file_lists import Inputs, inputs_of
from .translate import Translation, translate

_BACKUP = "synthctl_before_reading"
_MACRO = re.compile(r"^`define (\w+)(\(.*?\))? ?(.*)$", re.MULTILINE)


@dataclass(frozen=True)
class Read:
    files: list[str]
    """With those that lists and includes name."""
    seconds: float
    summary: str
    """What was counted in the source."""


@contextmanager
def monitor_read(host: Host, options: ReadOptions, limits: Options | None = None) -> Iterator[Read]:
    """Inside the block, the monitor is the top module. If the block fails, the reading is undone."""
    inputs = _inputs(options)
    with tempfile.TemporaryDirectory(prefix="synthctl-") as folder:
        scratch = Path(folder)
        inputs.defines[:0] = _host_macros(host, scratch)
        monitor, seconds = _translated(inputs, scratch, limits or Options())
        host.run("design", "-save", _BACKUP)
        try:
            host.run("select", "-clear")
            earlier = _modules(host, scratch, "=*")
            _load(host, scratch, monitor, earlier)
            for warning in (*inputs.warnings, *monitor.warnings):
                host.warn(warning)
            is_part = bool(earlier) and _belongs_to_larger_design(host, scratch, monitor.top, earlier)
            host.run("hierarchy", "-top", f"\\{monitor.top}")
            yield Read([*monitor.files, *inputs.lists], seconds, monitor.summary)
            host.run("hierarchy", "-top", f"\\{monitor.top}")
            if is_part:
                host.run("setattr", "-mod", "-unset", "top")
            if earlier:
                host.run("design", "-copy-from", _BACKUP, "=*")
        except BaseException:
            host.run("design", "-load", _BACKUP)
            raise
        finally:
            host.run("design", "-delete", _BACKUP)


def read_alone(host: Host, options: ReadOptions, limits: Options | None = None) -> None:
    """For a design that the caller restores. Without warnings, and with the script's macros left intact."""
    with tempfile.TemporaryDirectory(prefix="synthctl-") as folder:
        inputs, scratch = _inputs(options), Path(folder)
        inputs.defines[:0] = _host_macros(host, scratch)
        monitor, _ = _translated(inputs, scratch, limits or Options())
        _load(host, scratch, monitor, _modules(host, scratch, "=*"))
        host.run("hierarchy", "-top", f"\\{monitor.top}")


def _inputs(options: ReadOptions) -> Inputs:
    if not (inputs := inputs_of(options)).files:
        raise diagnostics.no_files()
    return inputs


def _host_macros(host: Host, scratch: Path) -> list[str]:
    """Those that the script has defined, by `verilog_defines` or in files that it has read."""
    listing = queries.said(host, scratch, "verilog_defines", "-list")
    return [
        f"{name}{formals}={body.strip() or ' '}"
        for name, formals, body in _MACRO.findall(listing)
        if name != "SYNTHESIS"
    ]


def _translated(inputs: Inputs, scratch: Path, limits: Options) -> tuple[Translation, float]:
    run = in_worker("read", lambda _: translate(inputs, scratch), limits)
    if isinstance(run.value, Translation):
        return run.value, run.seconds
    raise (
        diagnostics.reading_cut_short(run.limit or "memory")
        if run.value is None
        else diagnostics.Failure(*run.value)
    )


def _load(host: Host, scratch: Path, monitor: Translation, earlier: list[str]) -> None:
    if monitor.top in earlier and monitor.top not in _modules(host, scratch, "=A:blackbox"):
        raise diagnostics.redefined_module(monitor.where, monitor.top)
    text = "".join(box for name, box in monitor.boxes.items() if name not in earlier) + monitor.rtlil
    (path := scratch / "monitor.il").write_bytes(text.encode(errors="surrogateescape"))
    host.run("read_rtlil", str(path))


def _belongs_to_larger_design(host: Host, scratch: Path, top: str, earlier: list[str]) -> bool:
    has_own_top = any(name in earlier for name in _modules(host, scratch, "A:top"))
    return has_own_top or top not in _modules(host, scratch, *queries.UNINSTANTIATED)


def _modules(host: Host, scratch: Path, *selection: str) -> list[str]:
    return [name.removeprefix("\\") for name in queries.modules(host, scratch, *selection)]
