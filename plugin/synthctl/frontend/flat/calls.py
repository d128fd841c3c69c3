"""Calls of the user's functions, and of system functions, which become plain logic and registers."""

from __future__ import annotations

from typing import Any

from pyslang import ast

from ... import diagnostics
from . import types
from .context import Context
from .expressions import (
    clock_of,
    global_clocking,
    hoisted,
    inferred_clock,
    require_unconditional,
    rule,
    signed_as,
    target,
    value,
)
from .module import Clock, Instance

_LOOKING_BACK = ("$past", "$rose", "$fell", "$stable", "$changed")
SAMPLED = frozenset({*_LOOKING_BACK, *(f"{each}_gclk" for each in _LOOKING_BACK), "$sampled"})
FREE_VALUES = ("$anyconst", "$anyseq", "$allconst", "$allseq")
_DEEPEST_PAST = 10_000
"""Cycles. Each is a register."""
_REDUCTIONS = {"sum": "+", "product": "*", "and": "&", "or": "|", "xor": "^"}


@rule(ast.CallExpression)
def call(cx: Context, expression: ast.CallExpression) -> str:
    name = expression.subroutineName
    if (
        name not in SAMPLED
        and not expression.type.isVoid
        and (constant := cx.constant(expression)) is not None
    ):
        return cx.literal(constant, expression.type, expression)
    if expression.isSystemCall:
        return _system_call(cx, expression, name)
    subroutine = expression.subroutine
    assert isinstance(subroutine, ast.SubroutineSymbol)
    function = cx.print_subroutine(cx, subroutine)
    effects = cx.subroutines[subroutine]
    arguments = []
    for argument, formal in zip(expression.arguments, subroutine.arguments, strict=True):
        if formal.direction == ast.ArgumentDirection.In:
            arguments.append(value(cx, argument))
            continue
        require_unconditional(cx, expression)
        actual = argument.left if isinstance(argument, ast.AssignmentExpression) else argument
        if formal.type.isSigned and actual.type.bitWidth > formal.type.bitWidth:
            raise cx.unsupported(argument, "A signed output argument that is narrower than its variable")
        if formal.direction != ast.ArgumentDirection.Out:
            value(cx, actual)
        arguments.append(target(cx, actual))
    if effects is not None:
        if effects.writes or effects.defaults:
            require_unconditional(cx, expression)
        cx.frame.effects.add(effects)
    return signed_as(expression.type, f"{function}({', '.join(arguments)})")


def _system_call(cx: Context, expression: ast.CallExpression, name: str) -> str:
    arguments = expression.arguments
    if name in SAMPLED:
        return _sampled(cx, expression, name)
    if name == "triggered" and isinstance(arguments[0], ast.AssertionInstanceExpression):
        from .temporal import triggered

        return triggered(cx, arguments[0])
    if name == "$initstate":
        return cx.module.first_cycle(cx.src(expression))
    if name in FREE_VALUES:
        return free_value(cx, name, expression.type, expression)
    if name in ("$signed", "$unsigned", "$countones", "$clog2"):
        return f"{name}({value(cx, arguments[0])})"
    if name in ("$onehot", "$onehot0", "$isunknown", "$countbits"):
        return _of_bits(cx, expression, name)
    if name in _REDUCTIONS and len(arguments) == 1 and arguments[0].type.canonicalType.hasFixedRange:
        array = value(cx, arguments[0])
        elements = (f"{array}[{index}]" for index in types.indices(arguments[0].type.fixedRange))
        return signed_as(expression.type, "$unsigned(" + f" {_REDUCTIONS[name]} ".join(elements) + ")")
    if name in ("next", "prev") and len(arguments) == 1 and arguments[0].type.isEnum:
        return _neighbour(cx, arguments[0], 1 if name == "next" else -1)
    raise cx.unsupported(expression, f"'{name}'")


def _neighbour(cx: Context, subject: ast.Expression, step: int) -> str:
    members: Any = subject.type.canonicalType
    codes, word = [cx.literal(each.value, subject.type, subject) for each in members], value(cx, subject)
    choices = (f"{word} == {code} ? {codes[(at + step) % len(codes)]} : " for at, code in enumerate(codes))
    return f"({''.join(choices)}{cx.literal(subject.type.defaultValue, subject.type, subject)})"


def free_value(cx: Context, kind: str, type_: ast.Type, node: object) -> str:
    wire = cx.module.signal(cx.type_name(type_, node), cx.src(node)).id
    width = {"WIDTH": str(type_.bitstreamWidth)}
    cx.module.instances.append(
        Instance(type=kind, name="", src=cx.src(node), ports={"Y": wire}, parameters=width)
    )
    return wire


def _of_bits(cx: Context, expression: ast.CallExpression, name: str) -> str:
    subject, *levels = expression.arguments
    width, word = subject.type.bitstreamWidth, value(cx, subject)
    if not subject.type.isIntegral:
        word = f"{width}'({{>>{{{word}}}}})"
    word = f"$unsigned({word})"
    if name == "$isunknown":
        # Hardware has no x, so this is 0. Where a bit may be built either way, it is unknown too.
        return f"(|({word} ^ {word}))"
    if name != "$countbits":
        return _one_hot(cx, expression, word, width) + ("[1]" if name == "$onehot" else "[0]")
    constants = [cx.constant(each) for each in levels]
    if None in constants:
        raise cx.unsupported(expression, "'$countbits' of a level that is not constant")
    counted = {types.bits(types.integer(each))[-1] for each in constants if each is not None}
    terms = {"1": word, "0": f"~{word}", "x": f"{word} ^ {word}"}
    return (
        "("
        + " + ".join(["32'sd0", *(f"$countones({terms[each]})" for each in terms if each in counted)])
        + ")"
    )


def _one_hot(cx: Context, expression: ast.CallExpression, word: str, width: int) -> str:
    """Two bits: exactly one is set, and at most one is. A chain is smaller than a count."""
    if (key := ("one hot", width)) not in cx.names:
        name = cx.names[key] = cx.module.new_id()
        steps = " ".join(f"two = two | one & a[{place}]; one = one | a[{place}];" for place in range(width))
        cx.module.define(
            f"function automatic logic [1:0] {name}(logic [{width - 1}:0] a); logic one = 0, two = 0; "
            f"{steps} return {{one & ~two, ~two}}; endfunction",
            cx.src(expression),
        )
    return f"{cx.names[key]}({word})"


def _sampled(cx: Context, expression: ast.CallExpression, name: str) -> str:
    subject, *rest = expression.arguments
    options = [each for each in rest if not isinstance(each, ast.ClockingEventExpression)]
    events = [each.timingControl for each in rest if isinstance(each, ast.ClockingEventExpression)]
    if name.endswith("_gclk"):
        name, events = name.removesuffix("_gclk"), [global_clocking(cx, expression)]
    clock = clock_of(cx, events[0]) if events else inferred_clock(cx)
    now = hoisted(cx, subject, clock)
    if name == "$sampled":
        return signed_as(subject.type, now)
    if clock is None:
        raise diagnostics.no_clock_to_sample(cx.where(expression), name)
    src, kind = cx.src(expression), cx.type_name(subject.type, subject)
    if name == "$past":
        return signed_as(subject.type, _past(cx, now, kind, options, clock, src))
    if name in ("$rose", "$fell"):
        now = cx.module.wire(now, src)
        before = cx.module.past(now, clock, src)
        return f"({now} & ~{before})" if name == "$rose" else f"(~{now} & {before})"
    return f"({now} {'==' if name == '$stable' else '!='} {cx.module.past(now, clock, src, kind)})"


def _past(cx: Context, wire: str, kind: str, options: list[ast.Expression], clock: Clock, src: str) -> str:
    given = [None if isinstance(each, ast.EmptyArgumentExpression) else each for each in options]
    depth, gate = [*given, None, None][:2]
    constant = cx.constant(depth) if depth else None
    ticks = int(types.integer(constant)) if constant is not None else int(depth is None)
    if not 0 < ticks <= _DEEPEST_PAST:
        raise cx.unsupported(depth, "This number of cycles")
    if gate is not None:
        open_ = hoisted(cx, gate, clock, as_boolean=True)
        clock = clock._replace(gate=cx.module.wire(f"{open_} & {clock.gate}", src) if clock.gate else open_)
    for _ in range(ticks):
        wire = cx.module.past(wire, clock, src, kind)
    return wire
