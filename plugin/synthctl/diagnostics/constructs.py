"""Messages about Verilog that has no model, or that leaves a value open."""

from __future__ import annotations

from collections.abc import Sequence

from .failure import Failure, at, listed


def _also_at(where: str, other: str) -> str:
    """A second place, shortened if it is in the same file."""
    file, _, line = other.rpartition(":")
    return "" if not other else f" (line {line})" if where.rpartition(":")[0] == file else f" ({other})"


def liveness(where: str, name: str) -> Failure:
    return Failure(
        at(where, f"'{name}' is a liveness property, which only read_synthctl can enforce.\n")
        + "Read the monitor with read_synthctl, and give the property a clock. Or assert a deadline."
    )


def property_in_reset_branch(where: str, name: str) -> Failure:
    return Failure(
        at(where, f"'{name}' can run only during an asynchronous reset, and newer Yosys drops it.\n")
        + "Move it to an 'always @*' block, under the same condition."
    )


def past_under_reset(where: str) -> Failure:
    return Failure(
        at(where, "Yosys cannot build $past or its relatives in a block with an asynchronous reset.\n")
        + "Move the property to a block with only the clock edge, under a test that reset is not active."
    )


def several_triggers(where: str, name: str, signals: Sequence[str]) -> Failure:
    return Failure(
        at(where, f"'{name}' is triggered by {listed(signals)}, which are not one clock and its resets.\n")
        + "Move it to a block with one clock edge, or run synthctl before unused registers are swept."
    )


def several_clocks(
    where: str, name: str, clock: str, other: str, other_where: str, other_clock: str
) -> Failure:
    second = f"'{other}'{_also_at(where, other_where)}"
    return Failure(
        at(where, f"'{name}' is clocked by {clock}, but {second} by {other_clock}.\n")
        + "A monitor has one clock. Synchronize the signal outside it, and pass it in as an input."
    )


def both_edges(where: str, name: str, rising: bool, clock: str, other: str, other_where: str) -> Failure:
    edge, other_edge = ("rising", "falling") if rising else ("falling", "rising")
    second = f"'{other}'{_also_at(where, other_where)}"
    return Failure(
        at(where, f"'{name}' takes the {edge} edge of {clock}, but {second} the {other_edge} edge.\n")
        + "A monitor uses one edge. Move the other flip-flops outside it, and pass their values in as inputs."
    )


def derived_clock(where: str, name: str, clock: str) -> Failure:
    return Failure(
        at(where, f"'{name}' has a derived clock: it comes from {clock}, not from an input.\n")
        + "Clock it from the input, and use an enable in place of a gated or divided clock."
    )


def level_sensitive(where: str, name: str) -> Failure:
    return Failure(
        at(where, f"'{name}' is a level-sensitive latch.\nAssign it in every branch, or make it a flip-flop.")
    )


def tristate(where: str, name: str) -> Failure:
    return Failure(
        at(where, f"'{name}' is a tristate signal.\nSplit it into an input, an output and an enable.")
    )


def several_drivers(where: str, name: str) -> Failure:
    return Failure(
        at(
            where,
            f"'{name}' has several drivers, as on a tristate bus.\nChoose among them with a multiplexer.",
        )
    )


def combinational_loop(where: str, names: Sequence[str]) -> Failure:
    return Failure(
        at(where, f"A combinational loop runs through {listed(names)}.\nBreak it with a flip-flop.")
    )


def black_box(where: str, instance: str, module: str) -> Failure:
    return Failure(
        at(where, f"A property depends on '{instance}', and its module '{module}' is a black box.\n")
        + "Read a model of it, or move it outside the monitor and pass its outputs in as inputs."
    )


def free_variable(where: str, name: str, kind: str) -> Failure:
    return Failure(
        at(where, f"A property depends on '{name}', an {kind}, which no circuit can build.\n")
        + "Use an input, and mark it (* synthctl_late *) if the controller must not read it."
    )


def unsupported_cell(where: str, name: str, kind: str) -> Failure:
    return Failure(
        at(where, f"'{name}' comes from a {kind} cell, which synthctl has no model of.\n")
        + "Run synthctl before the pass that makes this cell."
    )


def negative_addresses(where: str, name: str) -> Failure:
    return Failure(at(where, f"The memory '{name}' has negative addresses.\nNumber its words from 0."))


def unchecked_collisions(where: str, name: str) -> Failure:
    return Failure(
        at(where, f"The memory '{name}' is marked no_rw_check, so later passes may change what it reads.\n")
        + "Drop that attribute."
    )


def too_many_gates(where: str, limit: int) -> Failure:
    return Failure(
        at(where, f"The logic that the properties depend on passes the limit of {limit:,} gates.\n")
        + "Keep wide arithmetic and large memories outside the monitor."
    )


def unknown_bits(where: str, cause: str) -> str:
    return (
        at(where, f"A property depends on {cause}.\n")
        + "Later passes may build either value, so the environment picks it, after the controls."
    )


def more_unknown_bits(count: int) -> str:
    return f"Properties depend on unknown bits in {count} more places."


def clock_as_data(where: str, name: str) -> str:
    return at(where, f"A property reads the clock '{name}' as data.\nIt counts as a late input.")
