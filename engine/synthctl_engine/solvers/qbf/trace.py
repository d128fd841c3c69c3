"""The universal reductions in DepQBF's refutation of a formula.

The trace, in the text format QRP, has a line "number literals 0 antecedents 0" for every clause and
cube that the search met, and ends in the empty clause. Few of them lead there. So it is streamed
to a nameless file, then read from the end, and only the steps that the refutation uses are parsed.
"""

from __future__ import annotations

import os
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import IO

from ...base.meter import Meter
from ...errors import GaveUp, WorkerFailed
from .depqbf import FALSE_STATUS, find_program
from .formula import Formula

MAX_TRACE_MEGABYTES = 2048
"""Proofs can fill any disk, and one this long gives a useless circuit."""

_BLOCK_BYTES = 1 << 20
"""Read at a time, which bounds the memory for a trace."""
_BYTES_PER_WORK = 20
"""DepQBF shows no counters, so its work is told by the length of its trace."""
# Each step must be plain Q-resolution under the prefix as it is written.
_OPTIONS = ["--trace=qrp", "--dep-man=simple", "--no-lazy-qpup", "--no-qbce-dynamic"]


@dataclass
class Reduction:
    """The clause `kept`, over the outer block, was derived by dropping the universal `dropped`."""

    kept: list[int]
    dropped: set[int] = field(default_factory=set)


def refute(formula: Formula, meter: Meter) -> list[Reduction]:
    """The reductions that show `formula` false, in the order of the proof, as literals of the AIG."""
    program = find_program()
    try:
        with tempfile.TemporaryFile() as problem, tempfile.TemporaryFile() as trace:
            problem.write(formula.qdimacs())
            problem.seek(0)
            _record([program, *_OPTIONS], problem, trace, meter)
            return reductions(lines_backwards(trace), formula)
    except OSError as fault:
        raise WorkerFailed(
            f"DepQBF's proof could not be recorded: {fault.strerror}.\n"
            "Check that TMPDIR is writable and has room."
        ) from None


def _record(command: list[str], problem: IO[bytes], trace: IO[bytes], meter: Meter) -> None:
    with subprocess.Popen(
        command, stdin=problem, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as solver:
        assert solver.stdout
        try:
            while block := solver.stdout.read(_BLOCK_BYTES):
                if trace.tell() + len(block) > MAX_TRACE_MEGABYTES << 20:
                    raise GaveUp(
                        f"DepQBF's proof grew past {MAX_TRACE_MEGABYTES} MB.\n"
                        "The method 'qc' suits small games only. Choose another method."
                    )
                trace.write(block)
                meter.spend(len(block) // _BYTES_PER_WORK)
                meter.progress("extract", f"{trace.tell() >> 20} MB of proof")
        except BaseException:
            solver.kill()
            raise
    if solver.returncode != FALSE_STATUS:
        raise WorkerFailed(
            f"DepQBF ended with status {solver.returncode} and no refutation.\n"
            "Check that it is version 5 and has enough memory, or choose another method."
        )


def lines_backwards(stream: IO[bytes], block_bytes: int = _BLOCK_BYTES) -> Iterator[bytes]:
    end, unfinished = stream.seek(0, os.SEEK_END), b""
    while end:
        start = stream.seek(max(0, end - block_bytes))
        unfinished, *lines = (stream.read(end - start) + unfinished).split(b"\n")
        yield from reversed(lines)
        end = start
    yield unfinished


def _used_steps(backwards: Iterable[bytes]) -> Iterator[tuple[bytes, list[int], list[bytes]]]:
    """The last step and all that it rests on, each as its name, its literals and its antecedents."""
    wanted: set[bytes] | None = None
    for line in backwards:
        name, _, rest = line.partition(b" ")
        if wanted is None and name.isdigit():
            if rest.split()[0] != b"0":
                raise ValueError("the last clause is not empty")
            wanted = {name}
        if wanted and name in wanted:
            words = rest.split()
            end = words.index(b"0")
            antecedents = words[end + 1 : -1]
            wanted.remove(name)
            wanted.update(antecedents)
            yield name, [int(word) for word in words[:end]], antecedents
            if not wanted:
                return
    raise ValueError("a step is missing")


def reductions(backwards: Iterable[bytes], formula: Formula) -> list[Reduction]:
    """DepQBF does not mark reductions: a step drops the universal literals of its antecedents as soon
    as it has only outer variables left."""
    last_outer = len(formula.outer)
    last_universal = last_outer + len(formula.universal)
    found = []
    readers: dict[bytes, list[Reduction]] = {}
    try:
        for name, numbers, antecedents in _used_steps(backwards):
            for reader in readers.pop(name, ()):
                reader.dropped.update(
                    formula.literal[n] for n in numbers if last_outer < abs(n) <= last_universal
                )
            if max(map(abs, numbers), default=0) <= last_outer:
                found.append(Reduction([formula.literal[number] for number in numbers]))
                for antecedent in antecedents:
                    readers.setdefault(antecedent, []).append(found[-1])
    except (ValueError, IndexError) as fault:
        raise WorkerFailed(f"DepQBF's proof cannot be read: {fault}.\nChoose another method.") from None
    return [reduction for reduction in reversed(found) if reduction.dropped]
