"""The passes `synthctl` and `read_synthctl`, from their words to their work, on any host."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from .. import diagnostics
from ..support import files
from ..support.manual import MODES, PAGES, help_lines
from ..support.options import Option, PassOptions, ReadOptions, pass_options, read_options
from ..yosys.host import Host

if TYPE_CHECKING:
    from .report import Report

_JOINED_VALUE = re.compile(r"-[DIG].+|-j\d+")
_LEAST_SHARE = 0.01
"""Of -timeout, for the search, so that its limit stays positive."""


def execute(host: Host, command: str, words: Sequence[str]) -> None:
    if (mode := " ".join([command, *words[:1]])) in MODES:
        from . import gates

        values, operands = parse(mode, words[1:])
        step = gates.run_map if words[0] == "-map" else gates.run_prove
        step(host, values, [path for word in operands for path in _matches(word)])
        return
    values, operands = parse(command, words)
    if command == "synthctl":
        run_pass(host, pass_options({**values, "selection": operands}))
    else:
        options = pass_options(values)
        reading = read_options({**values, "files": [path for word in operands for path in _matches(word)]})
        read_and_run(host, reading, options)


def read_and_run(host: Host, reading: ReadOptions, options: PassOptions, *outputs: str | None) -> None:
    """`outputs` are the files that the caller will write."""
    files.require_distinct(reading.files, *outputs, *options.outputs)
    if not reading.goals:
        _read_and_run(host, outputs, reading, options)
        return
    from .optimum import optimize

    files.require_writable(*options.outputs)
    optimize(host, reading, options, partial(_read_and_run, host, outputs))


def _read_and_run(
    host: Host,
    outputs: Sequence[str | None],
    reading: ReadOptions,
    options: PassOptions,
    report: Report | None = None,
) -> None:
    from ..frontend.read import monitor_read

    with monitor_read(host, reading, options.engine) as read:
        files.require_distinct(tuple(read.files), *outputs, *options.outputs)
        if (timeout := options.engine.timeout) is not None:
            left = max(timeout - read.seconds, timeout * _LEAST_SHARE)
            options = replace(options, engine=replace(options.engine, timeout=left))
        run_pass(host, options, read.summary, reading, report)


def run_pass(
    host: Host,
    options: PassOptions,
    counted: str = "",
    reading: ReadOptions | None = None,
    report: Report | None = None,
) -> None:
    from . import synthesis

    files.require_writable(*options.outputs)
    files.require_distinct((), *options.outputs)
    synthesis.run_pass(host, options, counted, reading, report)


def show_help(host: Host, command: str) -> None:
    host.log("\n".join(help_lines(command)))


def parse(command: str, words: Sequence[str]) -> tuple[dict[str, Any], list[str]]:
    """The options' values by key, and the other words."""
    table = _table(command)
    values: dict[str, Any] = {}
    operands = []
    pending = list(reversed(words))
    while pending:
        word = pending.pop()
        if word[:2] in table and _JOINED_VALUE.fullmatch(word):
            pending.append(word[2:])
            word = word[:2]
        if word in table:
            _store(table[word], pending, values, table)
        elif command == "synthctl" and word in _table("read_synthctl"):
            raise diagnostics.option_needs_source(word)
        elif word.startswith("-"):
            raise diagnostics.unknown_option(command, word, _nearest(word, table))
        else:
            operands.append(word)
    return values, operands


def _table(command: str) -> dict[str, Option]:
    return {f"-{each.name}": each for group in (PAGES | MODES)[command].groups.values() for each in group}


def _store(option: Option, pending: list[str], values: dict[str, Any], table: Mapping[str, Option]) -> None:
    if not option.argument:
        values[option.key] = True
        return
    if not pending or pending[-1] in table:
        raise diagnostics.missing_value(f"-{option.name}", option.argument)
    word = _file_name(pending.pop()) if option.is_path else _unquoted(pending.pop())
    try:
        value = option.convert(word)
    except ValueError as expected:
        raise diagnostics.bad_value(f"-{option.name}", word, str(expected)) from None
    values[option.key] = [*values.get(option.key, ()), value] if option.repeats else value


def _unquoted(word: str) -> str:
    """Yosys keeps the quotes that hold a word together."""
    return word[1:-1] if len(word) > 1 and word[0] == word[-1] == '"' else word


def _file_name(word: str) -> str:
    name = _unquoted(word)
    return os.path.expanduser(name) if name.startswith("~/") else name


def _matches(word: str) -> list[str]:
    """Wildcards work as in Yosys's own frontends, unless a file has that very name."""
    name = _file_name(word)
    return [name] if os.path.exists(name) else sorted(glob.glob(name)) or [name]


def _nearest(word: str, table: Mapping[str, Option]) -> str | None:
    from difflib import get_close_matches

    return next(iter(get_close_matches(word, table, 1, 0.7)), None)
