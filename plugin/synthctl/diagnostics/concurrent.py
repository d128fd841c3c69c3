"""Concurrent assertions that have no monitor, or whose monitor checks less than they seem to say."""

from __future__ import annotations

from collections.abc import Sequence

from .failure import UNKNOWN, Failure, Places, at, grouped


def unsupported_in_property(where: str, name: str, what: str) -> Failure:
    return Failure(
        at(
            where,
            f"'{name}' has {what}, which is not supported.\n"
            "Write that part with registers and Boolean expressions, or leave the property out with -ignore.",
        )
    )


def property_without_clock(where: str, name: str) -> Failure:
    return Failure(
        at(where, f"'{name}' has no clock.\n")
        + "Begin it with an event such as @(posedge clk), or declare a default clocking."
    )


def multiclocked_property(where: str, name: str) -> Failure:
    return Failure(
        at(where, f"'{name}' has a second clock or edge, and a monitor has only one.\n")
        + "Synchronize the signal outside the monitor, and write the property on one clock."
    )


def initial_property_under_reset(where: str, name: str) -> Failure:
    return Failure(
        at(where, f"'{name}' starts only at power-up, which under -reset no flip-flop can tell.\n")
        + "Take it out of the 'initial' block, and start it with the reset, as in '$fell(rst) |-> ...'."
    )


def recursive_property(where: str, name: str, callee: str) -> Failure:
    return Failure(
        at(
            where,
            f"'{name}' uses the recursive property '{callee}', which is not supported.\n"
            "Say the same with 'always' or 'until'.",
        )
    )


def local_variable(where: str, name: str, variable: str) -> Failure:
    return Failure(
        at(
            where,
            f"'{name}' reads the local variable '{variable}' at no fixed delay from where it is set,"
            " nor after a short ##[M:N].\n"
            "Each attempt would need a copy of its own. Keep the value in a register or a small memory,"
            " or make the delay fixed.",
        )
    )


def sequence_never_matches(where: str, name: str) -> Failure:
    return Failure(
        at(
            where,
            f"'{name}' has a sequence that no trace matches, or only the empty one.\n"
            "Check its repetitions by 0, and the lengths on both sides of 'intersect' and 'within'.",
        )
    )


def mixed_liveness(where: str, name: str) -> Failure:
    return Failure(
        at(
            where,
            f"'{name}' has a strong wait with no bound beside or around a weak operator with none, as in"
            " 's_eventually always'. That is not supported.\n"
            "Give one of them a bound, or state the condition for the wait as an assumption of its own.",
        )
    )


def liveness_through_reset(places: Places) -> Failure:
    return Failure(
        grouped(
            places,
            "has a strong wait that the reset does not disable, and no controller was found for that.",
            "have strong waits that the reset does not disable, and no controller was found for that.",
            "No flip-flop can count a wait across a reset. Add a 'disable iff' that the reset makes true.",
        ),
        UNKNOWN,
    )


def spans(counts: Sequence[int], has_fairness: bool) -> str:
    """As in "1, 2 or 4 cycles"."""
    *others, last = map(str, counts)
    plural = "s" * (last != "1")
    unit = f"round{plural} of the fairness assumptions" if has_fairness else f"cycle{plural}"
    return f"{', '.join(others)} or {last} {unit}" if others else f"{last} {unit}"


def no_bound_found(module: str, tried: str, limit: str | None, is_restricted: bool) -> Failure:
    found = "No bound on its strong waits was settled."
    if tried:
        found = f"No controller was found that ends every wait within {tried}."
    cause = f"The search met its -{limit}." if limit else "That does not rule out a longer bound."
    way_out = "Raise the limits or -effort, or write the bounds that you need in place of the strong waits."
    if is_restricted and not limit:
        way_out = (
            "The controller may need to read what is hidden from it. Try with no ghost and no Moore control."
        )
    return Failure(f"The verdict on '{module}' is unknown. {found} {cause}\n{way_out}", UNKNOWN)


def fairness_never_met(places: Places) -> Failure:
    return Failure(
        grouped(
            places,
            "is a fairness assumption that no run of this controller keeps, so it promises nothing.",
            "are fairness assumptions that no run of this controller keeps together, so it promises nothing.",
            "Assume only what the environment alone can keep, or give -allow-vacuous.",
        )
    )


def fairness_blocked(places: Places) -> str:
    return grouped(
        places,
        "is a fairness assumption that this controller can keep from being met, until a reset.",
        "are fairness assumptions that this controller can keep from all being met, until a reset.",
        "From then on, no strong wait need end. Assume only what the environment alone can keep.",
    )


def fairness_not_used(places: Places) -> str:
    return grouped(
        places,
        "is a fairness assumption that a controller could keep from being met.",
        "are fairness assumptions that a controller could keep from being met.",
        "This controller ends every strong wait without such a promise.",
    )


def fairness_undecided(places: Places) -> str:
    return grouped(
        places,
        "is a fairness assumption, and it is too hard to show that this controller lets it be met.",
        "are fairness assumptions, and it is too hard to show that this controller lets them be met.",
        "Check that the environment alone can keep such assumptions.",
    )


def property_too_large(where: str, name: str, most: int) -> Failure:
    return Failure(
        at(
            where,
            f"'{name}' is too large: its automaton passes the limit of {most} states, or takes too long to"
            " find.\nSplit it into several properties, or count its long delays in a register.",
        )
    )


def waits_for_ever(places: Places) -> str:
    return grouped(
        places,
        "has a wait with no bound, as in ##[1:$]. Such a wait is weak: it can never fail.",
        "have a wait with no bound, as in ##[1:$]. Such a wait is weak: it can never fail.",
        "Give it a bound, as in ##[1:16], or write s_eventually.",
    )


def negates_open_sequence(places: Places) -> str:
    return grouped(
        places,
        "negates a weak sequence that can stay open for ever. Only that it never matches is kept.",
        "negate a weak sequence that can stay open for ever. Only that it never matches is kept.",
        "Write 'not strong(...)' to say just that.",
    )
