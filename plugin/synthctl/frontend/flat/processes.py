"""Processes and continuous assignments."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from pyslang import ast

from ... import diagnostics
from . import initial, types
from .conditions import truth
from .context import Context, Frame, Scope
from .expressions import clock_of, value
from .mixed import deferrable
from .module import Clock, Line
from .statements import block
from .survey import mentions, roots, survey

_KIND = ast.ProceduralBlockKind
_EDGES = (ast.EdgeKind.PosEdge, ast.EdgeKind.NegEdge, ast.EdgeKind.BothEdges)


def process(cx: Context, symbol: ast.ProceduralBlockSymbol, scope: Scope) -> None:
    body: Any = symbol.body
    found = survey(body)
    if not (found.has_effect or found.messages):
        return
    cx.rounds = 0
    with _left_out_if_no_hardware(cx, body):
        if symbol.procedureKind == _KIND.Final:
            raise cx.unsupported(symbol, "A 'final' block")
        if symbol.procedureKind == _KIND.Initial:
            _initial(cx, symbol, scope, bool(found.properties))
            return
        timed = _alone(body)
        if not isinstance(timed, ast.TimedStatement):
            _combinational(
                cx, Frame(scope, deferred=deferrable(body)), symbol, lambda: block(cx, body, symbol)
            )
        elif any(each.edge in _EDGES for each in _events(cx, timed.timing)) or _names_a_clock(timed):
            _clocked(cx, timed, scope)
        else:
            frame = Frame(scope, deferred=deferrable(body))
            _combinational(cx, frame, symbol, lambda: block(cx, timed.stmt, symbol))
            _check_sensitivity(cx, timed.timing, frame)


def continuous(
    cx: Context, scope: Scope, node: Any, left: Callable[[], str], right: Callable[[], str]
) -> None:
    """The two sides are printed here, so that their effects are known."""
    with cx.inside(Frame(scope)) as driver:
        target = left()
    with cx.inside(Frame(scope)) as frame:
        source = right()
    cx.driven |= driver.effects.writes
    cx.reads |= driver.effects.reads | frame.effects.reads
    if frame.effects.writes:
        raise cx.unsupported(node, "A continuous assignment whose right side assigns too")
    if frame.effects.defaults:
        for symbol in driver.effects.writes:
            cx.signal(symbol).is_variable = True  # type: ignore[arg-type]
        _combinational(cx, frame, node, lambda: cx.emit(f"{target} = {source};", node))
    else:
        cx.module.lines.append(Line(f"assign {target} = {source};", cx.src(node)))


@contextmanager
def _left_out_if_no_hardware(cx: Context, body: ast.Statement) -> Iterator[None]:
    """Code for the simulator alone does no harm, unless it holds a property or what it sets is used."""
    try:
        yield
    except diagnostics.NotHardware as failure:
        found = survey(body)
        if found.properties:
            raise
        cx.left_out.update(dict.fromkeys(found.writes, failure))


def _alone(statement: Any) -> Any:
    """What is left without the blocks and the declarations around it."""
    while True:
        if isinstance(statement, ast.BlockStatement):
            statement = statement.body
        elif isinstance(statement, ast.StatementList) and len(active := _active(statement)) == 1:
            statement = active[0]
        else:
            return statement


def _active(statements: ast.StatementList) -> list[ast.Statement]:
    return [
        each
        for each in statements.list
        if not isinstance(each, ast.VariableDeclStatement | ast.EmptyStatement)
    ]


def _events(cx: Context, timing: ast.TimingControl) -> list[ast.SignalEventControl]:
    if isinstance(timing, ast.EventListControl):
        return [event for each in timing.events for event in _events(cx, each)]
    if isinstance(timing, ast.SignalEventControl):
        return [timing]
    if isinstance(timing, ast.ImplicitEventControl):
        return []
    raise cx.unsupported(timing, "A process that runs on a delay")


def _names_a_clock(timed: ast.TimedStatement) -> bool:
    return isinstance(timed.timing, ast.SignalEventControl) and not timed.timing.expr.type.isIntegral


def _finish(cx: Context, frame: Frame) -> None:
    cx.module.lines += frame.lines
    cx.reads |= frame.effects.reads
    cx.driven |= frame.effects.writes
    for symbol in frame.effects.writes:
        cx.signals[symbol].is_variable = True


def _defaults(frame: Frame) -> list[Line]:
    return [
        Line(f"{flag.id} = {default};", flag.src) for flag, default in dict.fromkeys(frame.effects.defaults)
    ]


def _combinational(cx: Context, frame: Frame, node: Any, body: Callable[[], None]) -> None:
    frame.is_combinational = True
    with cx.inside(frame):
        body()
    src = cx.src(node)
    if any(line.text not in ("begin", "end") for line in frame.lines):
        frame.lines = [Line("always @* begin", src), *_defaults(frame), *frame.lines, Line("end", src)]
        _finish(cx, frame)


def _initial(cx: Context, symbol: ast.ProceduralBlockSymbol, scope: Scope, has_properties: bool) -> None:
    if has_properties:
        cx.in_first_cycle = True
        _combinational(cx, Frame(scope, only_checks=True), symbol, lambda: block(cx, symbol.body, symbol))
        cx.in_first_cycle = False
    initial.run(cx, symbol.body)


def _check_sensitivity(cx: Context, timing: ast.TimingControl, frame: Frame) -> None:
    events = _events(cx, timing)
    with cx.inside(Frame(frame.scope)) as listed:
        for event in events:
            value(cx, event.expr)
    missing = frame.effects.reads - frame.effects.writes - listed.effects.reads
    if events and missing:
        names = sorted(each.name for each in missing)
        cx.warnings[diagnostics.incomplete_sensitivity(cx.where(timing), names)] = None


def _clocked(cx: Context, timed: ast.TimedStatement, scope: Scope) -> None:
    """As `if (reset) ... else ...` with the body in each branch, folded for that level of the reset."""
    frame, src = Frame(scope, deferred=deferrable(timed.stmt)), cx.src(timed.timing)
    with cx.inside(frame):
        edges = {clock_of(cx, each): each for each in _events(cx, timed.timing)}
        resets = _resets(cx, timed, edges)
        frame.clock = clock = next(each for each in edges if each not in resets)
        if resets and any(each.gate for each in edges):
            raise cx.unsupported(timed.timing, "'iff' beside an asynchronous reset")
        branches = []
        for reset in [*resets, None]:
            frame.lines, frame.in_reset = [], reset is not None
            name = value(cx, edges[reset].expr) if reset else ""
            if reset:
                frame.levels[name] = int(reset.edge == "posedge")
            elif clock.gate:
                cx.emit(f"if ({clock.gate})", timed.timing)
            block(cx, timed.stmt, timed)
            branches.append(frame.lines)
            if reset:
                frame.levels[name] ^= 1
    listed = [clock] if len(resets) > 1 else list(edges)
    tests = [f"if ({'!' * (each.edge == 'negedge')}{each.wire}) " for each in resets]
    frame.lines = [Line("always @(" + " or ".join(f"{each.edge} {each.wire}" for each in listed) + ")", src)]
    for test, lines in zip([*tests, ""], branches, strict=True):
        frame.lines += [
            Line(f"{test}begin", src),
            *_defaults(frame),
            *lines,
            Line("end else" if test else "end", src),
        ]
    if len(resets) > 1:
        frame.lines = [line._replace(resets=tuple(resets)) for line in frame.lines]
    for flag, default in frame.effects.defaults:
        flag.initial = default
    for symbol in frame.effects.writes:
        assert isinstance(symbol, ast.ValueSymbol)
        signal = cx.signal(symbol)
        signal.initial = signal.initial or types.zero(cx.module, symbol.type, cx.where(symbol))
    _finish(cx, frame)


def _resets(
    cx: Context, timed: ast.TimedStatement, edges: dict[Clock, ast.SignalEventControl]
) -> list[Clock]:
    """The edges that the block's chain of `if` tests, in that order. One must be left, as the clock."""
    resets: list[Clock] = []
    statement, levels = _alone(timed.stmt), cx.frame.levels
    while len(resets) + 1 < len(edges):
        if isinstance(statement, ast.StatementList):
            writers = [each for each in _active(statement) if survey(each).writes]
            statement = _alone(writers[0]) if len(writers) == 1 else None
        if not isinstance(statement, ast.ConditionalStatement):
            levels.clear()
            return _only_edge_read(cx, timed, edges)
        condition, taken = statement.conditions[0].expr, None
        for edge in [each for each in edges if each not in resets]:
            name = value(cx, edges[edge].expr)
            levels[name] = int(edge.edge == "posedge")
            if truth(cx, condition) is None or cx.constant(condition) is not None:
                del levels[name]
                continue
            taken = truth(cx, condition)
            levels[name] ^= 1
            resets.append(edge)
        if taken is None:
            known = truth(cx, condition)
            taken = None if known is None else not known
        statement = None if taken is None else _alone(statement.ifFalse if taken else statement.ifTrue)
    levels.clear()
    return resets[: len(edges) - 1]


def _only_edge_read(
    cx: Context, timed: ast.TimedStatement, edges: dict[Clock, ast.SignalEventControl]
) -> list[Clock]:
    """Of two edges, the clock is the one at which the body never looks."""
    resets = [edge for edge, event in edges.items() if mentions(timed.stmt).keys() & roots(event.expr)]
    if (len(edges), len(resets)) != (2, 1):
        written = [str(each.expr.syntax).strip() for each in edges.values()]
        raise diagnostics.no_reset_test(cx.where(timed.timing), written)
    return resets
