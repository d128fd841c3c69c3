"""What the printers share: the module, the signal of each symbol, and the code that is being printed."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from pyslang import ConstantValue, SourceRange, ast

from ... import diagnostics
from ..places import Places
from . import types
from .module import Clock, FlatModule, Line, Signal

_ESCAPED = re.compile(r"\\(\S+) ")


class Scope(NamedTuple):
    """An instance or a generate block."""

    path: str
    """Empty, or with a dot at its end."""
    clocking: ast.TimingControl | None = None
    disable: ast.Expression | None = None
    global_clocking: ast.TimingControl | None = None
    ghost: bool = False
    enable: str = ""
    """In a checker that a process instantiates: when that statement is reached."""
    clock: Clock | None = None
    """That process's clock."""
    outer_clocking: ast.TimingControl | None = None
    outer_disable: ast.Expression | None = None
    """In a checker: the defaults where it is instantiated, for $inferred_clock and $inferred_disable."""


@dataclass
class Effects:
    """What a piece of code does to the module's signals."""

    reads: set[ast.Symbol] = field(default_factory=set)
    writes: set[ast.Symbol] = field(default_factory=set)
    defaults: list[tuple[Signal, str]] = field(default_factory=list)
    """The signals of its checks, each with its value if the check is not reached."""

    def add(self, other: Effects) -> None:
        self.reads |= other.reads
        self.writes |= other.writes
        self.defaults += other.defaults


@dataclass
class Frame:
    """A process, a function, or an expression that stands alone."""

    scope: Scope
    clock: Clock | None = None
    """For $past and its relatives."""
    effects: Effects = field(default_factory=Effects)
    lines: list[Line] = field(default_factory=list)
    locals: dict[ast.Symbol, str] = field(default_factory=dict)
    levels: dict[str, int] = field(default_factory=dict)
    """The value of each asynchronous input, in the branch that is being printed."""
    in_reset: bool = False
    is_combinational: bool = False
    only_checks: bool = False
    """The checks of an `initial` block are printed, and its assignments are run."""
    in_subroutine: bool = False
    guards: int = 0
    """The conditions around the statement that are not constant."""
    short_circuits: int = 0
    rolled_loops: int = 0
    constants: set[ast.Symbol] = field(default_factory=set)
    """A subroutine's static variables that have an initial value."""
    deferred: set[ast.Symbol] = field(default_factory=set)
    """The variables whose every assignment is printed as nonblocking."""
    is_sampled: bool = False
    iteration: str = ""
    """The indices of the unrolled loops around the statement."""
    target: str = ""
    """The left side of a compound assignment."""


class Context:
    def __init__(
        self,
        compilation: ast.Compilation,
        top: ast.InstanceSymbol,
        places: Places,
        scratch: Path,
        outlive_loops: frozenset[ast.Symbol],
    ) -> None:
        self.compilation, self.top, self.places, self.scratch = compilation, top, places, scratch
        self.module = FlatModule(top.name, places.src(top.definition.syntax.sourceRange))
        self.frame = Frame(Scope(""))
        self.signals: dict[Any, Signal] = {}
        self.names: dict[Any, str] = {}
        """Of the constants and the functions that are defined."""
        self.subroutines: dict[ast.Symbol, Effects | None] = {}
        """None while it is being printed."""
        self.reads: set[ast.Symbol] = set()
        self.driven: set[ast.Symbol] = set()
        self.bound: dict[ast.Symbol, ConstantValue] = {}
        """The variables of the loops that are being unrolled."""
        self.loop_variables: set[ast.Symbol] = set()
        """Static ones, which each loop has replaced by its own."""
        self.outlive_loops = outlive_loops
        """Those of them that may not be replaced, since other code uses them."""
        self.left_out: dict[ast.Symbol, diagnostics.Failure] = {}
        """The variables of code that is no hardware, which is a fault only if they are used."""
        self.accounted: set[Any] = set()
        """The properties, attributes and generate blocks that the census will ask about."""
        self.warnings: dict[str, None] = {}
        self.declared: dict[ast.ValueSymbol, None] = {}
        self.port_initializers: dict[ast.Symbol, ast.Expression] = {}
        self.clocking_blocks: dict[ast.Symbol, ast.ClockingBlockSymbol] = {}
        """By their signals."""
        self.start_up = self.evaluation()
        """Of the `initial` blocks, which all share it."""
        self.started: dict[ast.ValueSymbol, bool] = {}
        """The variables that it knows, and whether such a block assigns each."""
        self.loads: dict[ast.ValueSymbol, list[Line]] = {}
        """The statements that fill each memory that is read from a file."""
        self.library_instances: list[str] = []
        self.rounds = 0
        """Of the unrolled loops in the process that is being printed."""
        self.in_first_cycle = False
        # The grammar is recursive: an expression calls a function, and a statement instantiates a checker.
        self.print_subroutine: Callable[[Context, ast.SubroutineSymbol], str]
        self.print_checker: Callable[[Context, Any, Scope], None]

    def where(self, node: Any) -> str:
        return self.places.where(_place(node))

    def src(self, node: Any) -> str:
        return self.places.src(_place(node))

    def unsupported(self, node: Any, what: str) -> diagnostics.Failure:
        return diagnostics.not_hardware(self.where(node), what)

    def type_name(self, type_: ast.Type, node: Any) -> str:
        if type_ not in self.names:
            self.names[type_] = types.type_name(self.module, type_, self.where(node))
        return self.names[type_]

    def literal(self, value: ConstantValue, type_: ast.Type, node: Any) -> str:
        if type_.isIntegral and type_.bitWidth <= types.MAX_BITS:
            return f"{type_.bitWidth}'{'s' * type_.isSigned}b{types.bits(types.integer(value))}"
        return types.literal(self.module, value, type_, self.where(node))

    def elaborate(self, written: Any, scope: Any) -> ast.Expression:
        """For syntax of which slang keeps no tree. The binder of any system function's argument will do."""
        binder = self.compilation.getSystemSubroutine("$signed")
        return binder.bindArgument(0, ast.ASTContext(scope, ast.LookupLocation.max), written, [])

    def evaluation(self) -> ast.EvalContext:
        evaluation = ast.EvalContext(self.top, ast.EvalFlags.IsScript)
        evaluation.pushEmptyFrame()
        for symbol, value in self.bound.items():
            evaluation.createLocal(symbol, value)  # type: ignore[arg-type]
        return evaluation

    def constant(self, expression: ast.Expression) -> ConstantValue | None:
        result = expression.eval(self.evaluation())
        return None if result.value is None else result

    def signal(self, symbol: ast.ValueSymbol) -> Signal:
        if symbol not in self.signals:
            path = _ESCAPED.sub(r"\1", symbol.hierarchicalPath).removeprefix(f"{self.top.name}.")
            signal = self.module.signal(self.type_name(symbol.type, symbol), self.src(symbol), path)
            signal.is_private, signal.is_signed = False, symbol.type.isSigned
            element = symbol.type.canonicalType
            while isinstance(element, ast.FixedSizeUnpackedArrayType):
                signal.dimensions += (types.indices(element.range),)
                element = element.elementType.canonicalType
            if element.isSimpleBitVector:
                signal.element = types.indices(element.fixedRange)
            self.signals[symbol] = signal
        return self.signals[symbol]

    def emit(self, text: str, node: Any) -> None:
        self.frame.lines.append(Line(text, self.src(node)))

    @contextmanager
    def inside(self, frame: Frame) -> Iterator[Frame]:
        outer, self.frame = self.frame, frame
        try:
            yield frame
        finally:
            self.frame = outer


def _place(node: Any) -> Any:
    if isinstance(node, ast.Symbol):
        return node.location
    return node if isinstance(node, SourceRange) else node.sourceRange
