"""Which nets are controls, late inputs, bad signals, resets and preferred values."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from .. import diagnostics
from ..netlist.nets import Driver, Netlist
from ..netlist.paths import clock_bit, combinational_cone, is_register
from ..netlist.rtlil import ONE, ZERO, Wire, X, Z, is_set, plain
from ..support.options import PassOptions
from .ghosts import Ghosts

_CONTROL_PREFIX = re.compile(r"(^\\|\.)controllable_[^.]*$")
_SELECT = re.compile(r"(.+)\[(-?\d{1,9})(?::(-?\d{1,9}))?\]")


class Part(NamedTuple):
    """A wire, or some bits of it."""

    name: str
    wire: Wire
    bits: Sequence[int]


@dataclass(frozen=True)
class Roles:
    controls: dict[int, int]
    """For each net, a bit that was marked."""
    marked: set[int]
    """Every bit that was marked as a control."""
    clocks: set[int]
    late: set[int]
    bad: list[Part]
    resets: list[tuple[Part, bool]]
    """Each with the level at which it is active."""
    preferences: list[tuple[int, int]]
    """A control's net, and the bit or the constant that it should follow."""
    ghosts: Ghosts
    moore: set[int]
    """The nets of the controls that may read no input."""


def find_roles(netlist: Netlist, options: PassOptions) -> Roles:
    marked = _marked_as_controls(netlist, options.control)
    controls = _controls(netlist, marked)
    clocks = _clocks(netlist)
    moore = _moore(netlist, controls)
    late = _late(netlist, replace(options, moore=True) if moore == controls.keys() else options, controls)
    bad = {tuple(netlist.nets(each.bits)): each for each in _marked(netlist, "bad", options.bad)[::-1]}
    resets = find_resets(netlist, options)
    preferences = [
        pair for each in options.prefer for pair in _preference(netlist, each, controls, late | clocks)
    ]
    ghosts = Ghosts(netlist, options.ghost)
    return Roles(controls, marked, clocks, late, list(bad.values())[::-1], resets, preferences, ghosts, moore)


def find_resets(netlist: Netlist, options: PassOptions) -> list[tuple[Part, bool]]:
    return [
        (_single_bit(netlist, part, option), option == "-reset")
        for option, patterns in (("-reset", options.reset), ("-resetn", options.resetn))
        for pattern in patterns
        for part in named(netlist, option, pattern)
    ]


def _whole(wire: Wire) -> Part:
    return Part(plain(wire.name), wire, wire.bits)


def _wires_matching(netlist: Netlist, pattern: str) -> list[Wire]:
    if wire := netlist.module.wires.get(f"\\{pattern}") or netlist.module.wires.get(pattern):
        return [wire]
    wildcards = re.compile(re.escape(plain(pattern)).replace(r"\*", ".*").replace(r"\?", "."))
    return [wire for wire in netlist.user_wires if wildcards.fullmatch(plain(wire.name))]


def named(netlist: Netlist, option: str, pattern: str) -> list[Part]:
    """A wire's exact name comes first, then * and ?, then a bit or a range of bits."""
    parts = [_whole(wire) for wire in _wires_matching(netlist, pattern)]
    if not parts and (select := _SELECT.fullmatch(pattern)):
        ends = int(select[2]), int(select[3] or select[2])
        for wire in _wires_matching(netlist, select[1]):
            if all(end in wire.indices for end in ends):
                low, high = sorted(map(wire.indices.index, ends))
                parts.append(
                    Part(plain(wire.name) + pattern[len(select[1]) :], wire, wire.bits[low : high + 1])
                )
    if not parts:
        from difflib import get_close_matches

        nearest = get_close_matches(pattern, [plain(wire.name) for wire in netlist.user_wires[:5000]], 1)
        raise diagnostics.no_such_signal(
            option, pattern, plain(netlist.module.name), next(iter(nearest), None)
        )
    return parts


def _attributed(netlist: Netlist, role: str) -> list[Part]:
    return [_whole(wire) for wire in netlist.user_wires if is_set(wire.attributes, f"synthctl_{role}")]


def _marked(netlist: Netlist, role: str, patterns: Sequence[str]) -> list[Part]:
    return _attributed(netlist, role) + [
        part for each in patterns for part in named(netlist, f"-{role}", each)
    ]


def _marked_as_controls(netlist: Netlist, patterns: Sequence[str]) -> set[int]:
    parts = _marked(netlist, "control", patterns)
    parts += [_whole(wire) for wire in netlist.user_wires if _CONTROL_PREFIX.search(wire.name)]
    return {bit for part in parts for bit in part.bits}


def _controls(netlist: Netlist, marked: set[int]) -> dict[int, int]:
    controls: dict[int, int] = {}
    for wire in netlist.user_wires:
        bits = [bit for bit in wire.bits if bit in marked]
        if bits and wire.direction == "inout":
            raise diagnostics.tristate(netlist.where(wire.attributes), plain(wire.name))
        if bits and wire.direction == "input" and len(bits) < wire.width:
            raise diagnostics.partly_a_control(netlist.where(wire.attributes), plain(wire.name))
        for bit in bits:
            net = netlist.net[bit]
            for place, driver in enumerate(netlist.drivers(net)):
                if place or not (isinstance(driver, Wire) and driver.first in marked):
                    raise _driven(netlist, bit, driver)
            controls.setdefault(net, bit)
    if not controls:
        raise diagnostics.no_control(plain(netlist.module.name))
    return controls


def _driven(netlist: Netlist, bit: int, driver: Driver) -> diagnostics.Failure:
    where, name = netlist.where_driven(driver, bit), netlist.bit_name(bit)
    if isinstance(driver, Wire):
        return diagnostics.control_driven_by_input(where, name, plain(driver.name))
    return (
        diagnostics.control_tied_to_x(where, name) if driver == X else diagnostics.control_driven(where, name)
    )


def _moore(netlist: Netlist, controls: dict[int, int]) -> set[int]:
    parts = _attributed(netlist, "moore")
    for part in parts:
        if not controls.keys() >= set(netlist.nets(part.bits)):
            raise diagnostics.moore_is_no_control(netlist.where(part.wire.attributes), part.name)
    return {net for part in parts for net in netlist.nets(part.bits)}


def _clocks(netlist: Netlist) -> set[int]:
    clocks = set()
    for cell in netlist.module.cells:
        if len(cell.ports.get("TRG", ())) == 1:
            clocks.add(netlist.net[cell.ports["TRG"][0]])
        elif (is_register(cell) or cell.type.startswith("$memwr")) and (bit := clock_bit(cell)):
            clocks.add(netlist.net[bit])
    return clocks


def _late(netlist: Netlist, options: PassOptions, controls: dict[int, int]) -> set[int]:
    ports = [wire for wire in netlist.module.ports if wire.direction == "input"]
    inputs = {net for wire in ports for net in netlist.nets(wire.bits)} - controls.keys()
    parts = _attributed(netlist, "late")
    for pattern in options.late:
        matches = named(netlist, "-late", pattern)
        parts += [part for part in matches if inputs.issuperset(netlist.nets(part.bits))] or matches
    for part in parts:
        if not inputs.issuperset(netlist.nets(part.bits)):
            raise diagnostics.late_is_no_input(netlist.where(part.wire.attributes), part.name)
    return inputs if options.moore else {net for part in parts for net in netlist.nets(part.bits)}


def _single_bit(netlist: Netlist, part: Part, option: str) -> Part:
    if len(part.bits) != 1:
        raise diagnostics.wide_reset(netlist.where(part.wire.attributes), option, part.name, len(part.bits))
    return part


def _preference(
    netlist: Netlist, text: str, controls: dict[int, int], late: set[int]
) -> Iterator[tuple[int, int]]:
    pattern, _, value = text.partition("=")
    matches = named(netlist, "-prefer", pattern)
    targets = [part for part in matches if controls.keys() >= set(netlist.nets(part.bits))]
    if not targets:
        raise diagnostics.preference_for_no_control(text, matches[0].name)
    source: Sequence[int] = [ONE if value == "1" else ZERO]
    if value not in ("0", "1"):
        signal, *others = named(netlist, "-prefer", value)
        if others:
            raise diagnostics.several_preferred(text, [each.name for each in (signal, *others)])
        _require_readable(netlist, signal, controls, late)
        source = signal.bits
    for target in targets:
        if len(source) not in (1, len(target.bits)):
            raise diagnostics.preference_width(text, len(target.bits), len(source))
        # The upper bits of a number matter most, and earlier preferences win.
        for place, net in reversed(list(enumerate(netlist.nets(target.bits)))):
            yield net, source[place % len(source)]


def _require_readable(netlist: Netlist, signal: Part, controls: dict[int, int], late: set[int]) -> None:
    where = netlist.where(signal.wire.attributes)
    for net in combinational_cone(netlist, signal.bits):
        if net in controls:
            raise diagnostics.preferred_too_late(
                where, signal.name, "the control", netlist.bit_name(controls[net])
            )
    for net in combinational_cone(netlist, signal.bits, through_resets=False, through_black_boxes=False):
        if net in late:
            raise diagnostics.preferred_too_late(where, signal.name, "the late input", netlist.bit_name(net))
    for net in netlist.nets(signal.bits):
        if netlist.driver.get(net, X) in (X, Z) and net not in netlist.suspects:
            raise diagnostics.preferred_undriven(where, signal.name)
