"""Turns the flat module into cells, with the `read_slang` of pyosys, whichever Yosys is the host.

It runs in a process of its own, since an error in Yosys ends the process.
"""

from __future__ import annotations

import re
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from .. import diagnostics
from ..netlist.source import line_of
from ..support.files import written_by_yosys
from .flat.loops import MAX_ROUNDS
from .flat.module import Line
from .parse import MAX_DEPTH

FILE = "flat.sv"
_PROGRAM = """
import sys
from pyosys import libyosys
design = libyosys.Design()
for command in sys.argv[1:]:
    libyosys.run_pass(command, design)
has_numbered_names = not libyosys.Globals.yosys_version_str.startswith("Yosys 0.70")
libyosys.run_pass(f"write_rtlil {'-readable' * has_numbered_names} flat.il", design)
"""
_SCRIPT = (
    f"read_slang -j 1 --no-proc --allow-use-before-declare --unroll-limit {MAX_ROUNDS}"
    f" --max-parse-depth {MAX_DEPTH} --max-constexpr-steps {100 * MAX_ROUNDS} {FILE}"
    # A select out of range is an x, and several drivers matter only where a property depends on them.
    " -Wno-range-width-oob -Wno-range-oob -Wno-index-oob -Wno-multiple-cont-assigns -Wno-mixed-var-assigns",
    # What `proc` does beyond these would resolve x bits, or take quadratic time.
    *("proc_clean", "proc_rmdead", "proc_init", "proc_mux", "proc_clean"),
)
_ERROR = re.compile(rf"^(?:{FILE}:(\d+)[:\d]* )?(?:error|ERROR): (.*)", re.MULTILINE)
_MADE_UP = re.compile(r" ?'?\\?\b_t?\d+_\b'?| \[-W.*")
_PLACE = re.compile(rf"{FILE}:(\d+)")


def cells_of(lines: Sequence[Line], scratch: Path) -> str:
    """As RTLIL, whose `src` attributes count the lines."""
    (scratch / FILE).write_text("".join(f"{line.text}\n" for line in lines))
    done = subprocess.run(
        [sys.executable, *_isolation(), "-c", _PROGRAM, *_SCRIPT],
        cwd=scratch,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        check=False,
    )
    if done.returncode:
        raise _failure(done.stdout.decode(errors="replace"), lines, done.returncode)
    return written_by_yosys(scratch / "flat.il", b"\nend").decode(errors="surrogateescape")


def _isolation() -> list[str]:
    """The child finds its packages as this process did."""
    return ["-E"] * sys.flags.ignore_environment + ["-s"] * sys.flags.no_user_site + ["-P"]


def _failure(log: str, lines: Sequence[Line], status: int) -> diagnostics.Failure:
    if not (error := _ERROR.search(log)):
        return diagnostics.yosys_crashed(f"status {status}: {log.strip().rpartition(chr(10))[2]}")
    place = _PLACE.search(log, error.start())
    where = line_of(lines[int(place[1]) - 1].src) if place else ""
    if "unroll limit" in error[2]:
        return diagnostics.endless_loop(where, MAX_ROUNDS)
    return diagnostics.not_lowered(where, _MADE_UP.sub("", error[2]).rstrip("."))
