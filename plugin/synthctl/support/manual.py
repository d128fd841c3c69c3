"""Renders the option table as Yosys help and as the tables of docs/options.md."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from .options import FLOW_PROOF, FRONTEND_GROUPS, MAPPING, PASS_GROUPS, Option


@dataclass(frozen=True)
class Page:
    summary: str
    operands: str
    groups: Mapping[str, Sequence[Option]]
    paragraphs: tuple[str, ...]


PAGES = {
    "synthctl": Page(
        "write and prove the controller for a safety monitor",
        "[selection]",
        PASS_GROUPS,
        (
            "A monitor is a module that says what must never happen and leaves some signals, the controls, "
            "undriven. This pass writes logic that drives the controls so that every assertion holds for "
            "as long as the assumptions do, proves it, and puts it in the module.",
            "It works on the top module, or on the one module selected. It flattens that module and leaves "
            "all others alone. After a failure the design is as it was. Names take wildcards.",
        ),
    ),
    "read_synthctl": Page(
        "read a Verilog safety monitor and write its controller",
        "FILE...",
        FRONTEND_GROUPS,
        (
            "Reads the files as SystemVerilog with assertions, picks the monitor's module and runs the pass "
            "synthctl on it. Modules that were in the design before stay as they were.",
        ),
    ),
}
MODES = {
    "synthctl -map": Page(
        "map the design to standard cells",
        "LIB...",
        {"Mapping": MAPPING},
        (
            "Maps the whole design to the cells of these Liberty files. A module that has got a controller "
            "is not flattened into its parent, so that it can still be proved.",
        ),
    ),
    "synthctl -prove": Page(
        "prove mapped modules against their monitors",
        "[MODELS.v...]",
        {"The proof": FLOW_PROOF},
        (
            "Proves each module that has got a controller in this run, as it now is, against its monitor. "
            "Refuted is an error, and undecided is a warning. The files are Verilog models of its cells.",
        ),
    ),
}
"""Forms of a pass that its first word selects."""


def _signature(option: Option) -> str:
    return f"-{option.name} {option.argument}".strip()


def _effect(option: Option) -> str:
    return option.help + (" May repeat." if option.repeats and option.key != "goals" else "")


def _wrapped(text: str, indent: int) -> list[str]:
    margin = " " * indent
    return [*textwrap.wrap(text, 80, initial_indent=margin, subsequent_indent=margin), ""]


def help_lines(command: str) -> Iterator[str]:
    for name, page in (PAGES | MODES).items():
        if name.split()[0] == command:
            yield from _page_lines(name, page)


def _page_lines(command: str, page: Page) -> Iterator[str]:
    yield from ("", f"    {command} [options] {page.operands}", "")
    for paragraph in page.paragraphs:
        yield from _wrapped(paragraph, 0)
    for title, options in page.groups.items():
        yield from (f"{title}:", "")
        for option in options:
            yield f"    {_signature(option)}"
            yield from _wrapped(_effect(option), 8)


def markdown_tables() -> str:
    lines = []
    for title, options in FRONTEND_GROUPS.items():
        lines += [f"### {title}", "", "| Option | Effect |", "|---|---|"]
        for option in options:
            signature, effect = _signature(option).replace("|", "\\|"), _effect(option).replace("*", "\\*")
            lines.append(f"| `{signature}` | {effect} |")
        lines.append("")
    return "\n".join(lines)
