"""Messages about assumptions, the verdict, and how the controller fits into the design."""

from __future__ import annotations

from collections.abc import Sequence

from .failure import UNKNOWN, UNREALIZABLE, Failure, at, listed


def assumptions_cannot_be_kept(where: str, names: Sequence[str], because_of_controls: bool) -> Failure:
    what = f"the assumption{'s' * (len(names) > 1)} {listed(names)}"
    if because_of_controls:
        fault = (
            f"The controller could win by breaking {what}.\nAssume only what the environment alone can keep"
        )
    else:
        fault = f"No environment can keep {what} for ever, so any controller would do.\nWeaken that"
    return Failure(at(where, f"{fault}, or give -allow-vacuous."))


def reset_is_stuck(names: Sequence[str]) -> Failure:
    return Failure(
        f"The reset {listed(names)} cannot be first active and then released.\nCheck -reset and -resetn."
    )


def assumptions_undecided(names: Sequence[str]) -> Failure:
    return Failure(
        f"It is too hard to show that the environment can keep {listed(names)}.\n"
        "Simplify the assumptions, or check them yourself and give -allow-vacuous."
    )


def assumption_can_be_broken(where: str, name: str) -> str:
    return (
        at(
            where,
            f"After a legal move of the environment, the controls can still break the assumption '{name}'.\n",
        )
        + "Nothing is guaranteed from then on. Assert what the controller must do, or assume over flip-flops."
    )


def needs_hidden_state(names: Sequence[str]) -> Failure:
    return Failure(
        f"The controller would have to read {listed(names)}, which the netlist cannot show it in time.\n"
        "Keep that state in a plain flip-flop, with no asynchronous reset that a control drives."
    )


def reads_unknown_flip_flops(where: str, names: Sequence[str]) -> str:
    return (
        at(where, f"The controller reads {listed(names)}, which one cycle of reset leaves unknown.\n")
        + "It is safe for any value, but a gate-level simulation may show X. Reset those flip-flops."
    )


def needs_unwritten_state(where: str, names: Sequence[str]) -> Failure:
    return Failure(
        at(where, f"The controller would depend on {listed(names)}, which never gets a known value.\n")
        + "Later passes would make that an x, which voids the proof. Reset it, or give it an initial value."
    )


def without_cudd() -> str:
    return (
        "The Python package 'dd' has no CUDD extension here, so only SAT is used, which is slower.\n"
        "Where there is a wheel: pip install --force-reinstall --only-binary dd dd"
    )


def leans_on_initial_values(where: str, names: Sequence[str]) -> str:
    return (
        at(where, f"The proof relies on the initial value of {listed(names)}.\n")
        + "FPGAs have initial values, but standard cells do not: for those, add a reset and give -reset."
    )


def control_driven_by_parent(where: str, name: str, parent: str) -> Failure:
    return Failure(
        at(where, f"The control '{name}' becomes an output, but '{parent}' drives it too.\n")
        + "Connect it to a wire that nothing else drives."
    )


def loop_through_parent(where: str, inputs: Sequence[str], control: str, parent: str) -> Failure:
    options = " ".join(f"-late {name}" for name in inputs)
    return Failure(
        at(where, f"The controller would close a combinational loop: it reads {listed(inputs)}, ")
        + f"which '{parent}' computes from the control '{control}'.\n"
        + f"Give {options}, or put a flip-flop on that path."
    )


def unrealizable(module: str, why: str = "") -> Failure:
    verdict = f"'{module}' is unrealizable: no controller can keep all its assertions."
    return Failure(f"{verdict}\n{why}".rstrip(), UNREALIZABLE)


def unexpectedly_realizable(module: str) -> Failure:
    return Failure(f"'{module}' is realizable, but -expect says unrealizable.")


def no_verdict(module: str, limit: str | None, details: Sequence[str] = ()) -> Failure:
    cause = f"the search met its -{limit}" if limit else "the search gave up"
    lines = [
        f"The verdict on '{module}' is unknown: {cause}.",
        "Raise the limit, or make the monitor smaller.",
    ]
    return Failure("\n".join([*lines, *details]), UNKNOWN)


def none_within_sight(module: str, ghosts: Sequence[str], moore: Sequence[str]) -> Failure:
    bars = [f"reads none of {listed(ghosts)}"] * bool(ghosts)
    bars += [f"keeps {listed(moore)} off the inputs"] * bool(moore)
    return Failure(
        f"The verdict on '{module}' is unknown: no controller was found that {' and '.join(bars)}, "
        "though one that reads everything would win.\n"
        "Declare a register that holds what it needs, or take the mark off one of these.",
        UNKNOWN,
    )


def too_deep(module: str, wanted: int, reached: int) -> Failure:
    return Failure(
        f"'{module}' has a controller, but none was found within -depth {wanted}: "
        f"the best has {reached} levels.\n"
        "Raise -depth, try -effort 2, or give the controller a register with part of the answer.",
        UNKNOWN,
    )


def method_reads_everything() -> Failure:
    return Failure(
        "A named -method or -region cannot keep to ghost state or to a Moore control.\nLeave both at auto."
    )


def proved_despite(crash: str) -> str:
    return (
        f"{crash}\nThe controller is proved, but another run may find a smaller one. "
        "If the machine ran out of memory, set -memory."
    )


def best_so_far(limit: str) -> str:
    return (
        f"The search met its -{limit}. The controller is proved, but a longer search may find a smaller one."
    )
