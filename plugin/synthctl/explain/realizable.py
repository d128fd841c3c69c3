"""What a controller costs and reads, and the signs that it may do less than its designer meant."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from operator import or_

from synthctl_engine import Circuit, Options
from synthctl_engine.explain import idle_guarantees, reach_of
from synthctl_engine.toolkit import FALSE, TRUE, cone_of_influence, kept_alive

from .. import diagnostics
from ..lower.monitor import Cover, Monitor
from .names import Names
from .quotes import source_of_assertion

_MOST_NAMES = 12
"""In one line of the summary, so that it stays a line."""
_MOST_LINES = 24
"""Controls in the summary, so that it fits a screen."""
_ATTEMPTS = "the attempts of "


def summary(monitor: Monitor, controller: Circuit) -> list[str]:
    names = Names(monitor)
    alive, _ = kept_alive(monitor.game, controller.reads)
    kept, own = [x for x in alive if x not in monitor.own], [x for x in alive if x in monitor.own]
    added = f", {len(own)} of its own ({_some(names.words(own))})" if own else ""
    size = f"{_counted(controller.ands, 'AND gate')}, depth {controller.depth}"
    which = f" ({_some(names.words(kept))})" if kept else ""
    lines = [f"Controller: {size}, {_counted(len(kept), 'flip-flop')} kept from the monitor{which}{added}."]
    if wait := monitor.longest_wait:
        span = diagnostics.spans([wait], monitor.has_fairness)
        caveat = " The preferences give way to that." * bool(monitor.game.preferences)
        lines.insert(0, f"Each strong wait ends within {span}.{caveat}")
    reads = dict(zip(monitor.game.controls, _supports(controller), strict=True))
    parts: list[tuple[list[int], int]] = []
    for _, share in names.grouped(reads):
        masks = {reads[leaf] for leaf in share}
        if len(masks) > 1 and len(reads) <= _MOST_LINES:
            parts += [([leaf], reads[leaf]) for leaf in share]
        else:
            parts.append((share, reduce(or_, masks)))
    for share, mask in parts[:_MOST_LINES]:
        leaves = [leaf for place, leaf in enumerate(controller.reads) if mask >> place & 1]
        lines.append(f"  {', '.join(names.words(share))} reads {_some(names.words(leaves)) or 'nothing'}")
    return lines + [f"  ({len(parts) - _MOST_LINES} more controls)"] * (len(parts) > _MOST_LINES)


def warnings(monitor: Monitor, controller: Circuit, options: Options) -> Iterator[str]:
    game, names = monitor.game, Names(monitor)
    mentioned = cone_of_influence(game, [each.holds for each in (*game.guarantees, *game.assumptions)])
    mentioned.update(each.control for each in game.preferences)
    asked_for = {(each.control, each.value) for each in game.preferences}
    values = dict(zip(game.controls, controller.outputs, strict=True))

    def named(leaves: Sequence[int]) -> tuple[str, list[str]]:
        return monitor.where[names.grouped(leaves)[0][1][0]], names.words(leaves)

    remembered = cone_of_influence(game, controller.reads)
    if unmentioned := [leaf for leaf in values if leaf not in mentioned and leaf not in remembered]:
        yield diagnostics.unmentioned_control(*named(unmentioned))
    for value in (FALSE, TRUE):
        fixed = [leaf for leaf in values if values[leaf] == value and leaf in mentioned]
        if fixed := [leaf for leaf in fixed if (leaf, value) not in asked_for]:
            yield diagnostics.constant_control(*named(fixed), value)
    checks = [*monitor.guarantees, *monitor.assumptions]
    idle = idle_guarantees(game, [x.enable for x in checks], over_latches(monitor, controller), options)
    for why, warning in _IDLE.items():
        if members := [checks[each.place] for each in idle if each.why == why]:
            yield warning([(source_of_assertion(check, monitor)[0], check.label) for check in members])


def cover_outcomes(monitor: Monitor, controller: Circuit, options: Options) -> list[tuple[Cover, str]]:
    if monitor.covers is None:
        return []
    game, covers = monitor.covers.game, monitor.covers.members
    # The bound on a strong wait is this controller's own, and does not hold the others back.
    binding = (
        rule for rule, check in zip(game.guarantees, monitor.guarantees, strict=True) if not check.progress
    )
    game = replace(game, guarantees=tuple(binding))
    goals = [each.reached for each in covers if each.reached is not None]
    found = iter(reach_of(game, goals, over_latches(monitor, controller), options))
    return [(each, "undecided" if each.reached is None else next(found)) for each in covers]


def cover_warnings(outcomes: Sequence[tuple[Cover, str]]) -> Iterator[str]:
    for kind, warning in _COVERS.items():
        if places := [(each.where, each.label) for each, outcome in outcomes if outcome == kind]:
            yield warning(places)


_IDLE = {
    "unreachable": diagnostics.never_triggered,
    "cannot-fail": diagnostics.cannot_fail,
    "dodged": diagnostics.dodged_assertion,
}
_COVERS = {
    "avoided": diagnostics.avoided_cover,
    "unreachable": diagnostics.unreachable_cover,
    "undecided": diagnostics.undecided_cover,
}


def over_latches(monitor: Monitor, controller: Circuit) -> Circuit:
    """The spliced controller reads nets, which an asynchronous reset can set apart from their latches."""
    aig = monitor.game.aig.copy()
    return Circuit.cut(
        aig, controller.build(aig, {x: net for x, net in monitor.seen.items() if net is not None})
    )


def _supports(controller: Circuit) -> list[int]:
    """For each output, a bit for each of the circuit's reads that it depends on."""
    masks = [0, *(1 << place for place in range(len(controller.reads)))]
    for a, b in controller.gates:
        masks.append(masks[a >> 1] | masks[b >> 1])
    return [masks[lit >> 1] for lit in controller.outputs]


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _some(words: Sequence[str]) -> str:
    """The properties come last, under one heading."""
    ordered, more = sorted(words, key=lambda each: each.startswith(_ATTEMPTS)), len(words) - _MOST_NAMES
    plain, heading, properties = ", ".join(ordered[:_MOST_NAMES]).partition(_ATTEMPTS)
    return plain + heading + properties.replace(_ATTEMPTS, "") + f" and {more} more" * (more > 0)
