"""Proves a netlist against its monitor, for all cycles: by one induction step, or else by model checking."""

from __future__ import annotations

import io
import math
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from synthctl_engine import Options
from synthctl_engine.toolkit import SECOND, GaveUp, Meter, in_worker

from .. import diagnostics
from ..mapping.library import Library
from ..support import files
from ..yosys.host import Host
from .bench import Bench
from .elaboration import Elaboration, require_sound_wiring
from .induction import Induction
from .miter import Miter, MonitorSide
from .model_checker import Run, model_check
from .runs import Counterexample, inexcusable, replayed

_PERIOD = 10
"""Nanoseconds, as in the test bench."""


@dataclass(frozen=True)
class Claim:
    """What is to be proved against a bench."""

    verilog: Sequence[str]
    """The netlist and any models of its cells."""
    library: Library | None
    seconds: float
    vcd: str | None = None


@dataclass(frozen=True)
class _Answer:
    proved_by: str = ""
    fails: bool = False
    run: Run | None = None
    unmatched: Sequence[str] = ()


def prove(host: Host, bench: Bench, claim: Claim, with_outputs: bool = True) -> str:
    """The line that says what was proved. Anything less is a Failure. The host's design is lost."""
    miter, header = _miter(host, bench, claim, with_outputs), bench.header
    search = partial(_search, miter, claim.seconds)
    answer = in_worker("proof", search, Options(timeout=claim.seconds)).value or _Answer()
    if answer.run is not None:
        found = replayed(miter, answer.run)
        if claim.vcd is not None:
            files.write_atomically(claim.vcd, _waveform(found))
        raise diagnostics.netlist_fails(found.fault, len(found.cycles) - 1, header.has_reset, claim.vcd)
    if answer.fails:
        raise diagnostics.netlist_fails_late()
    for name in answer.unmatched:
        if name in miter.lost_controls:
            raise diagnostics.netlist_lacks_control(name)
    if answer.unmatched:
        raise diagnostics.registers_unmatched(answer.unmatched)
    if not answer.proved_by:
        raise diagnostics.proof_undecided(claim.seconds)
    start = "a reset in any state" if header.has_reset else "its initial values"
    return (
        f"PROVED: from {start}, the netlist '{header.module}' keeps to its monitor in every cycle.\n"
        f"The proof is by {answer.proved_by}."
    )


def prove_or_warn(host: Host, bench: Bench, claim: Claim) -> str | None:
    """As the flows do: only a refutation is a Failure."""
    try:
        return prove(host, bench, claim)
    except diagnostics.Unproved as failure:
        doubt = failure
    keeps_assertions = False
    if not doubt.is_out_of_time:  # The cause may lie in logic that no property reads.
        with suppress(diagnostics.Unproved):
            keeps_assertions = bool(prove(host, bench, claim, with_outputs=False))
    host.warn(diagnostics.gates_not_proved(bench.header.module, doubt, keeps_assertions))
    return None


def _miter(host: Host, bench: Bench, claim: Claim, with_outputs: bool) -> Miter:
    with tempfile.TemporaryDirectory(prefix="synthctl-") as folder:
        elaboration = Elaboration(host, Path(folder))
        netlist = elaboration.netlist(bench.header.module, claim.verilog, claim.library)
        if with_outputs:
            require_sound_wiring(netlist, claim.library.others if claim.library else ())
        monitor = MonitorSide(elaboration.check(bench), bench, with_outputs)
        # With no x to resolve, Yosys's gates are exact, and a fault in the game's arithmetic would show.
        if not monitor.has_unknowns and (check := elaboration.check_in_gates(monitor.netlist)):
            with suppress(diagnostics.Unproved):
                other = MonitorSide(check, bench, with_outputs)
                monitor = monitor if other.has_unknowns else other
    return Miter(monitor, netlist, bench)


def _search(miter: Miter, seconds: float, meter: Meter) -> _Answer:
    induction = Induction(miter, meter)
    with suppress(GaveUp), meter.budget(int(seconds * SECOND / 2)):
        if induction.proves():
            return _Answer("one induction step")

    def failed() -> None:
        meter.offer(_Answer(fails=not miter.loose))

    run = model_check(miter, induction.start, induction.merged, math.ceil(seconds), failed)
    if not isinstance(run, list):
        return _Answer("model checking" if run else "")
    if not miter.loose:
        return _Answer(run=run)
    found, unmatched = inexcusable(miter, run, meter)
    return _Answer(run=found, unmatched=unmatched)


def _waveform(found: Counterexample) -> str:
    from vcd import VCDWriter

    text = io.StringIO()
    writer = VCDWriter(text, timescale="1 ns", date="", version="synthctl")
    variables = {}
    for name, bits in found.cycles[0].items():
        scope, _, signal = name.partition(".")
        variables[name] = writer.register_var(scope, signal, "wire", len(bits))
    for cycle, values in enumerate(found.cycles):
        for name, bits in values.items():
            writer.change(variables[name], cycle * _PERIOD, bits)
    writer.close(len(found.cycles) * _PERIOD)
    return text.getvalue()
