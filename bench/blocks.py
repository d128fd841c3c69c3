"""Blocks of control logic, each beside a conventional design: time, area, and the proof of its gates.

    python -m bench.blocks [--only RE] [--out DIR] [--ablate]

`designs/designs.tsv` has the rows. In a row of size `sweep`, the first parameter is the one that grows.
"""

from __future__ import annotations

import argparse
import csv
import json
import re
import shlex
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from .plots import write_growth
from .process import Limits, run
from .without import PARTS, synthctl

DESIGNS = Path(__file__).parent / "designs"
_LIBERTY = "/usr/share/qflow/tech/osu018/osu018_stdcells.lib"
_MAP = (
    f"synth -flatten -nordff -top top; dfflibmap -liberty {_LIBERTY}; abc -liberty {_LIBERTY}; "
    f"opt_clean; write_verilog -noattr gates.v; opt_clean -purge; tee -o stat.txt stat -liberty {_LIBERTY}"
)
_MEGABYTES, _SECONDS_TO_END = 4096, 30
"""For each command; and past its own time-out, to write its result."""


@dataclass(frozen=True)
class Row:
    name: str
    size: str
    parameters: str
    options: str
    verdict: str = ""
    method: str = ""
    seconds: float = 0
    cpu_seconds: float = 0
    area: float = 0
    twin_area: float = 0
    flip_flops: int = 0
    twin_flip_flops: int = 0
    gates: str = ""
    without: str = ""

    @property
    def values(self) -> dict[str, int]:
        return {name: int(value) for name, value in (each.split("=") for each in self.parameters.split())}


def with_parameters(text: str, values: Mapping[str, int]) -> str:
    for name, value in values.items():
        text = re.sub(rf"(#\(parameter [^)]*?\b{name} = )\d+", rf"\g<1>{value}", text, count=1)
    return text


def _mapped(design: Path) -> tuple[float, int]:
    """Its area and flip-flops. The netlist is left in gates.v."""
    script = f"read_verilog -sv {design.name}; {_MAP}"
    subprocess.run(["yosys", "-qq", "-p", script], cwd=design.parent, check=True)
    text = (design.parent / "stat.txt").read_text()
    flip_flops = sum(map(int, re.findall(r"^ +DFF\w+ +(\d+)$", text, re.M)))
    return float(re.findall(r"Chip area.*: ([\d.]+)", text)[0]), flip_flops


def measured(row: Row, seconds: float, work: Path) -> Row:
    for copy, source in (("monitor.sv", f"{row.name}.sv"), ("twin.v", f"{row.name}_twin.v")):
        (work / copy).write_text(with_parameters((DESIGNS / source).read_text(), row.values))
    limits, limit = Limits(seconds + _SECONDS_TO_END, _MEGABYTES), ["--timeout", f"{seconds:g}"]
    outputs = ["-o", "result.v", "--testbench", "bench.v", "--report", "report.json"]
    command = [*synthctl(row.without), "run", "monitor.sv", *outputs, *limit, *shlex.split(row.options)]
    ended = run(command, limits, work)
    row = replace(row, seconds=round(ended.seconds, 1), cpu_seconds=round(ended.cpu_seconds, 1))
    if not (work / "report.json").exists():
        return replace(row, verdict="error", method=ended.last_words)
    report = json.loads((work / "report.json").read_text())
    cut = f" ({report['limit']})" if report["limit"] else ""
    row = replace(row, verdict=report["verdict"], method=f"{report['strategy'] or '-'}{cut}")
    if row.size == "sweep":
        return row
    twin_area, twin_flip_flops = _mapped(work / "twin.v")
    row = replace(row, twin_area=twin_area, twin_flip_flops=twin_flip_flops)
    if ended.status:
        return row
    area, flip_flops = _mapped(work / "result.v")
    if row.without:
        return replace(row, area=area, flip_flops=flip_flops)
    proof = run([*synthctl(""), "prove", "bench.v", "gates.v", "--liberty", _LIBERTY, *limit], limits, work)
    gates = {0: "proved", 20: "refuted", 30: "undecided"}.get(proof.status, "error")
    return replace(row, area=area, flip_flops=flip_flops, gates=gates)


def _line(row: Row) -> str:
    size = f"{row.area / row.twin_area:.2f} | {row.flip_flops}/{row.twin_flip_flops}" if row.area else " | "
    label = row.name if row.size == "sweep" else f"{row.name}, {row.size}"
    label += f", without `{row.without}`" if row.without else ""
    times = f"{row.seconds} | {row.cpu_seconds}"
    return f"| {label} | {row.parameters} | {times} | {size} | {row.gates} | `{row.method}` |"


def _write(rows: Sequence[Row], folder: Path) -> None:
    head = "| Block | Parameters | Seconds | CPU | Area | Flip-flops | Gates | Method |\n" + "|---" * 8 + "|"
    (folder / "blocks.md").write_text("\n".join([head, *map(_line, rows), ""]))
    sizes: dict[str, list[tuple[float, float]]] = {}
    sweeps: dict[str, list[tuple[float, float]]] = {}
    for row in (row for row in rows if row.verdict == "realizable" and not row.without):
        if row.size == "sweep":
            parameter, value = next(iter(row.values.items()))
            sweeps.setdefault(f"{row.name} {parameter}", []).append((value, row.cpu_seconds))
        else:
            sizes.setdefault(row.name, []).append((row.twin_area, row.cpu_seconds))
    write_growth(sizes, "area of the conventional design", folder / "blocks.svg")
    write_growth(sweeps, "value of the parameter", folder / "sweeps.svg")


def _stored(row: Row, seconds: float, folder: Path) -> Row:
    words = [row.name, row.size, *map(str, row.values.values()), row.without]
    stored = folder / f"{'-'.join(filter(None, words))}.json"
    if not stored.exists():
        with tempfile.TemporaryDirectory() as work:
            stored.write_text(json.dumps(asdict(measured(row, seconds, Path(work)))))
    row = Row(**json.loads(stored.read_text()))
    print(_line(row), flush=True)
    return row


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--only", default="", metavar="RE", help="the rows to run, named as fifo/small")
    parser.add_argument("--timeout", type=float, default=60, metavar="SECONDS")
    parser.add_argument(
        "--out", type=Path, default=Path("build/blocks"), help="stored rows are not run again"
    )
    parser.add_argument("--ablate", action="store_true", help="each row again, less each part of its method")
    args = parser.parse_args(arguments)
    args.out.mkdir(parents=True, exist_ok=True)
    with (DESIGNS / "designs.tsv").open() as table:
        lines = list(csv.reader(table, delimiter="\t"))[1:]
    wanted = [Row(name, size, parameters, options) for name, size, parameters, options in lines]
    rows = []
    for row in (row for row in wanted if re.search(args.only, f"{row.name}/{row.size}")):
        rows.append(_stored(row, args.timeout, args.out))
        used = [part for part in re.findall(r"\w+", rows[-1].method) if part in PARTS and args.ablate]
        rows += [_stored(replace(row, without=part), args.timeout, args.out) for part in used]
    _write(rows, args.out)
    if ratios := [row.area / row.twin_area for row in rows if row.area and not row.without]:
        print(f"{len(ratios)} mapped, at {statistics.geometric_mean(ratios):.2f} of the conventional area")
    return any(row.verdict in ("unrealizable", "error") or row.gates in ("refuted", "error") for row in rows)


if __name__ == "__main__":
    sys.exit(main())
