"""Runs ABC in a private folder, and passes it combinational logic as binary AIGER."""

from __future__ import annotations

import importlib.util
import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from ..errors import MissingTool, WorkerFailed
from ..logic.aig import FALSE, Aig
from ..logic.circuit import Circuit


def find_abc() -> str:
    """The ABC named by SYNTHCTL_ABC, or else the one in the pyosys wheel, so that results do not vary."""
    if chosen := os.environ.get("SYNTHCTL_ABC"):
        if found := shutil.which(chosen):
            return os.path.abspath(found)
        raise MissingTool(f"SYNTHCTL_ABC names '{chosen}', which is not a program.\nCorrect it, or unset it.")
    spec = importlib.util.find_spec("pyosys")
    if spec and spec.origin and (found := shutil.which("yosys-abc", path=str(Path(spec.origin).parent))):
        return found
    raise MissingTool(
        "ABC was not found. It comes with the Python package 'pyosys'.\n"
        "Reinstall that package, or set SYNTHCTL_ABC to the path of a recent ABC."
    )


def run_abc(
    script: str,
    files: Mapping[str, bytes],
    results: Sequence[str] = (),
    hear: Callable[[str], None] | None = None,
    meanwhile: Callable[[], object] | None = None,
) -> tuple[str, list[bytes]]:
    """Run `script` among `files`. Returns what ABC printed, and the contents of the files `results`.

    `hear` gets each line as it is printed, and may end the run by raising an exception.
    `meanwhile` is called once ABC has been started.
    """
    program = find_abc()
    try:
        with tempfile.TemporaryDirectory(prefix="synthctl-abc-") as folder:
            for name, content in files.items():
                Path(folder, name).write_bytes(content)
            status, said = _converse([program, "-s", "-q", script], folder, hear, meanwhile)
            if status == 0 and all(Path(folder, name).exists() for name in results):
                return said, [Path(folder, name).read_bytes() for name in results]
    except OSError as fault:
        raise WorkerFailed(
            f"ABC could not be run: {fault.strerror}.\nCheck that TMPDIR is writable and has room."
        ) from None
    last_words = said.strip().splitlines()[-1:] or ["no message"]
    raise WorkerFailed(f"ABC failed with status {status}: {last_words[0]}")


def _converse(
    command: list[str],
    folder: str,
    hear: Callable[[str], None] | None,
    meanwhile: Callable[[], object] | None,
) -> tuple[int, str]:
    lines = []
    with subprocess.Popen(
        command, cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    ) as process:
        try:
            if meanwhile:
                meanwhile()
            for line in process.stdout or ():
                lines.append(line.decode(errors="replace"))
                if hear:
                    hear(lines[-1])
        except BaseException:
            process.kill()
            raise
    return process.returncode, "".join(lines)


def transform(circuit: Circuit, script: str, meanwhile: Callable[[], object] | None = None) -> Circuit:
    """The same functions, as `script` rewrites them."""
    if not circuit.gates:
        return circuit
    _, (result,) = run_abc(
        f"read i.aig; {script}; strash; write o.aig",
        {"i.aig": encode(circuit)},
        ["o.aig"],
        meanwhile=meanwhile,
    )
    return decode(result, circuit.reads)


def encode(circuit: Circuit) -> bytes:
    inputs, gates = len(circuit.reads), len(circuit.gates)
    lines = [
        f"aig {inputs + gates} {inputs} 0 {len(circuit.outputs)} {gates}",
        *map(str, circuit.outputs),
        "",
    ]
    data = bytearray("\n".join(lines).encode())
    for node, pair in enumerate(circuit.gates, inputs + 1):
        for delta in (2 * node - max(pair), max(pair) - min(pair)):
            while delta > 127:
                data.append(delta & 127 | 128)
                delta >>= 7
            data.append(delta)
    return bytes(data)


def decode(data: bytes, reads: Sequence[int]) -> Circuit:
    """ABC's combinational AIGER output as a circuit whose inputs are `reads`."""
    try:
        header, rest = data.split(b"\n", 1)
        _, inputs, latches, n_outputs, n_gates = map(int, header.split()[1:6])
        if (inputs, latches) != (len(reads), 0):
            raise ValueError
        *outputs, packed = rest.split(b"\n", n_outputs)
        aig, stream = Aig(), iter(packed)
        image = [FALSE, *(aig.leaf() for _ in reads)]
        for node in range(inputs + 1, inputs + 1 + n_gates):
            a = 2 * node - _read_delta(stream)
            b = a - _read_delta(stream)
            image.append(aig.and_(image[a >> 1] ^ (a & 1), image[b >> 1] ^ (b & 1)))
        own = Circuit.cut(aig, [image[lit >> 1] ^ (lit & 1) for lit in map(int, outputs)])
    except (ValueError, IndexError, StopIteration):
        raise WorkerFailed("ABC left a damaged file.\nCheck that TMPDIR has room.") from None
    return Circuit(tuple(reads[lit // 2 - 1] for lit in own.reads), own.gates, own.outputs)


def _read_delta(stream: Iterator[int]) -> int:
    value = shift = 0
    while (byte := next(stream)) > 127:
        value |= (byte & 127) << shift
        shift += 7
    return value | byte << shift
