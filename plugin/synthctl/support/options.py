"""The one table of options. It serves the passes, the command line, the help and docs/options.md."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from synthctl_engine import Options
from synthctl_engine.toolkit import EFFORTS, METHODS, REGIONS


@dataclass(frozen=True, kw_only=True)
class PassOptions:
    control: tuple[str, ...] = ()
    bad: tuple[str, ...] = ()
    late: tuple[str, ...] = ()
    moore: bool = False
    ghost: tuple[str, ...] = ()
    stateless: bool = False
    reset: tuple[str, ...] = ()
    resetn: tuple[str, ...] = ()
    prefer: tuple[str, ...] = ()
    """Each as written: CONTROL=VALUE."""
    asserts: tuple[str, ...] = ()
    assumes: tuple[str, ...] = ()
    ignores: tuple[str, ...] = ()
    allow_vacuous: bool = False
    keep_props: bool = False
    expect: str = "realizable"
    report: str | None = None
    trace: str | None = None
    vcd: str | None = None
    rtl: str | None = None
    verilog: str | None = None
    testbench: str | None = None
    selection: tuple[str, ...] = ()
    engine: Options = field(default_factory=Options)

    @property
    def outputs(self) -> list[str]:
        """The files that these options ask for."""
        named = [each for group in PASS_GROUPS.values() for each in group if each.argument.startswith("FILE")]
        return [path for each in named if (path := getattr(self, each.key)) is not None]


@dataclass(frozen=True)
class Goal:
    """A parameter of the top, and the range in which its best value is sought."""

    name: str
    low: int
    high: int
    is_maximum: bool


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    files: tuple[str, ...] = ()
    top: str | None = None
    includes: tuple[str, ...] = ()
    defines: tuple[str, ...] = ()
    file_lists: tuple[str, ...] = ()
    parameters: tuple[str, ...] = ()
    """Each as written: NAME=VALUE."""
    goals: tuple[Goal, ...] = ()
    """More than one is an error."""
    slang: bool = False


@dataclass(frozen=True)
class Option:
    name: str
    argument: str
    """How the help shows the value; empty for a flag."""
    help: str
    convert: Callable[[str], object] = str
    """Raises ValueError with what it expected."""
    repeats: bool = False
    stored_as: str = ""

    @property
    def key(self) -> str:
        return self.stored_as or self.name.replace("-", "_")

    @property
    def is_path(self) -> bool:
        return self.argument.startswith(("FILE", "DIR", "LIB"))


def _choice(name: str, choices: Sequence[object], text: str) -> Option:
    by_word = {str(each): each for each in choices}

    def convert(word: str) -> object:
        if word not in by_word:
            raise ValueError("one of " + ", ".join(by_word))
        return by_word[word]

    return Option(name, "|".join(by_word), text, convert)


def _seconds(word: str) -> float:
    try:
        if 0 < float(word) < math.inf:
            return float(word)
    except ValueError:
        pass
    raise ValueError("a number of seconds greater than 0")


def _count(word: str) -> int:
    if not (word.isdecimal() and len(word) < 10 and int(word) > 0):
        raise ValueError("a whole number from 1 to 999999999")
    return int(word)


def _setting(word: str) -> str:
    name, _, value = word.partition("=")
    if not (name and value):
        raise ValueError("NAME=VALUE")
    return word


def _preference(word: str) -> str:
    control, _, value = word.partition("=")
    if not (control and value):
        raise ValueError("CONTROL=0, CONTROL=1 or CONTROL=SIGNAL")
    return word


def _goal(is_maximum: bool) -> Callable[[str], Goal]:
    def convert(word: str) -> Goal:
        found = re.fullmatch(r"([^=\s]+)=(-?[0-9]{1,10}):(-?[0-9]{1,10})", word)
        if not found or not -(2**31) <= int(found[2]) <= int(found[3]) < 2**31:
            raise ValueError("NAME=LOW:HIGH, with 32-bit whole numbers and LOW at most HIGH")
        return Goal(found[1], int(found[2]), int(found[3]), is_maximum)

    return convert


# fmt: off
ALLOW_VACUOUS = Option("allow-vacuous", "", "Accept assumptions that the environment cannot always keep.")
MONITOR = (
    Option("control", "NAME", "The controller drives this signal, as with (* synthctl_control *) or the "
           "prefix controllable_.", repeats=True),
    Option("bad", "NAME", "This signal must stay low, as with (* synthctl_bad *).", repeats=True),
    Option("late", "NAME", "This input is chosen after the controls, so no combinational path runs from it "
           "to a control, as with (* synthctl_late *).", repeats=True),
    Option("moore", "", "Make every input late: the controls depend on flip-flops alone."),
    Option("ghost", "NAME", "This register, memory or instance only checks, as with (* synthctl_ghost *). "
           "The controller never reads it, so it never reaches the gates.", repeats=True),
    Option("reset", "SIGNAL", "An active-high reset. Initial values are ignored, the first cycle has reset "
           "active and is not checked, and reset may return at any time.", repeats=True),
    Option("resetn", "SIGNAL", "The same, active low.", repeats=True),
    Option("prefer", "CONTROL=0|1|SIGNAL", "The control takes this value whenever that keeps the monitor "
           "safe for ever. Earlier options win over later ones.", _preference, repeats=True),
    Option("assert", "PATTERN", "Enforce the assumptions whose labels match, as assertions. * and ? are "
           "wildcards.", repeats=True, stored_as="asserts"),
    Option("assume", "PATTERN", "Take the assertions whose labels match as assumptions.", repeats=True,
           stored_as="assumes"),
    Option("ignore", "PATTERN", "Leave out the assertions, assumptions and covers whose labels match.",
           repeats=True, stored_as="ignores"),
    ALLOW_VACUOUS,
)
CONTROLLER = (
    Option("stateless", "", "The controller adds no flip-flops of its own. -verilog implies this."),
    Option("depth", "N", "The controller has at most N levels of two-input AND gates. Default: no limit.",
           _count),
)
SEARCH = (
    _choice("method", METHODS, "How the circuit is extracted. Default: auto."),
    _choice("region", REGIONS, "How the winning region is computed. Default: auto."),
    _choice("effort", EFFORTS, "0 takes the first correct circuit, 2 looks for the smallest. Default: 1."),
    Option("timeout", "SECONDS", "Stop after this long, with the best proved circuit so far, or else the "
           "verdict unknown. Reading the source counts too. Default: no limit.", _seconds),
    Option("memory", "MB", "The same for the memory of all workers together. Default: no limit.", _count),
    Option("j", "N", "Use at most N cores. Default: all.", _count, stored_as="jobs"),
    Option("race", "", "Let the clock pick among parallel strategies. Without it, the same input, options "
           "and version give the same bytes, unless a limit cuts the run."),
    Option("cache", "DIR", "Keep results in this folder, and reuse them after proving them again."),
    Option("cluster", "ADDRESS", "Run the strategies on the Dask cluster with this scheduler."),
)
REPORT = Option("report", "FILE.json", "Write the verdict, the seconds per phase and the controller's size, "
                "or the clashing assertions.")
TRACE = Option("trace", "FILE", "Write each start, offer, stop and win of the portfolio's members, with the "
               "counted work and the reason.")
OUTCOME = (
    _choice("expect", ("realizable", "unrealizable"), "Any other verdict is an error. Default: realizable."),
    Option("keep-props", "", "Leave the assertions and assumptions in the module, for a later proof."),
    REPORT,
    TRACE,
    Option("vcd", "FILE", "Write the losing play of an unrealizable monitor as a waveform."),
    Option("rtl", "FILE.v", "Write the module with its controller, as Verilog to check in."),
    Option("verilog", "FILE.v", "Write the controller alone, as readable Verilog over the design's names."),
    Option("testbench", "FILE.v", "Write a self-checking test bench for the mapped netlist. It also serves "
           "'synthctl prove'."),
)
READING = (
    Option("top", "MODULE", "The monitor's module. Default: the one that no other instantiates."),
    Option("I", "DIR", "Look for included files in this folder too.", repeats=True, stored_as="includes"),
    Option("D", "NAME[=VALUE]", "Define a macro.", repeats=True, stored_as="defines"),
    Option("f", "FILE", "Read the files, +incdir+ and +define+ of this list, as a simulator does.",
           repeats=True, stored_as="file_lists"),
    Option("G", "NAME=VALUE", "Set a parameter of the top module.", _setting, repeats=True,
           stored_as="parameters"),
    Option("slang", "", "Has no effect: slang always reads the source."),
)
BEST_VALUE = (
    Option("minimize", "NAME=LOW:HIGH", "Build the controller for the smallest value of this parameter of "
           "the top that is realizable, and show what forbids the next one.", _goal(False),
           repeats=True, stored_as="goals"),
    Option("maximize", "NAME=LOW:HIGH", "The same for the largest value.", _goal(True), repeats=True,
           stored_as="goals"),
)
PROOF = (
    Option("liberty", "LIB", "Take the cells' functions from this library.", repeats=True),
    Option("timeout", "SECONDS", "Give up after this long. Default: 600.", _count),
    Option("vcd", "FILE", "Write the waveform of a failure."),
)
FLOW_PROOF = (
    PROOF[0],
    Option("timeout", "SECONDS", "Give up with a warning after this long. Default: 120.", _count),
    PROOF[2],
)
MAPPING = (
    Option("write-liberty", "FILE", "Write the cells as one plain library, which any pass of Yosys reads."),
)
# fmt: on
FLOW_PROOF_SECONDS = 120
"""A flow goes on without its proof, so it waits less than `synthctl prove`."""

PASS_GROUPS = {
    "The monitor": MONITOR,
    "The controller": CONTROLLER,
    "The search": SEARCH,
    "The outcome": OUTCOME,
}
FRONTEND_GROUPS = {"Reading": READING, **PASS_GROUPS, "The best value": BEST_VALUE}


def _known_to(kind: Any, values: Mapping[str, Any]) -> dict[str, Any]:
    given = {each.name: values[each.name] for each in fields(kind) if values.get(each.name) is not None}
    return {name: tuple(value) if isinstance(value, list) else value for name, value in given.items()}


def engine_options(values: Mapping[str, Any]) -> Options:
    return Options(**_known_to(Options, values))


def pass_options(values: Mapping[str, Any]) -> PassOptions:
    """`values` is keyed by `Option.key`. What is missing or None takes its default."""
    return PassOptions(**_known_to(PassOptions, values), engine=engine_options(values))


def read_options(values: Mapping[str, Any]) -> ReadOptions:
    return ReadOptions(**_known_to(ReadOptions, values))
