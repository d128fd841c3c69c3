"""The command line. Only the chosen command's module is imported, so that each starts fast."""

from __future__ import annotations

import argparse
import importlib
import signal
import sys
from collections.abc import Mapping, Sequence
from typing import Any, NoReturn

from .. import diagnostics, signals
from ..support.failures import as_failure, print_error, print_stopped
from ..support.options import FRONTEND_GROUPS, Option

COMMANDS = {
    "run": ("run", "Verilog monitor in, netlist out, in the embedded Yosys"),
    "solve": ("solve", "solve a safety game in SYNTCOMP's AIGER format"),
    "yosys": ("yosys", "run a script in the embedded Yosys, with the passes loaded"),
    "prove": ("prove", "prove a netlist against its monitor, given the sources or the test bench"),
    "flows": ("flows", "print the folder of the Makefile include, scripts and libraries"),
    "install-plugin": ("install_plugin", "build the plugin for a system Yosys, for 'yosys -m synthctl'"),
}
"""Each command's module in `commands`, and its summary."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise diagnostics.bad_usage(message, self.prog)


class _ShowVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        print(f"synthctl {version('synthctl')} (embedded Yosys {version('pyosys')})")
        parser.exit()


def add_options(parser: argparse.ArgumentParser, groups: Mapping[str, Sequence[Option]]) -> None:
    """Offer options of the table with two dashes, and those of one letter also with one."""
    for title, options in groups.items():
        group = parser.add_argument_group(title.lower())
        for option in options:
            flags = [f"-{option.name}"] * (len(option.name) == 1) + [f"--{option.name}"]
            how: dict[str, Any] = {"action": "store_true"}
            if option.argument:
                action = "append" if option.repeats else "store"
                metavar = option.argument.replace("[=VALUE]", "=VALUE")  # argparse trips on brackets.
                how = {"action": action, "metavar": metavar, "type": _converter(option)}
            group.add_argument(*flags, dest=option.key, help=option.help.replace("%", "%%"), **how)


def _converter(option: Option) -> Any:
    def convert(word: str) -> object:
        try:
            return option.convert(word)
        except ValueError as expected:
            raise diagnostics.bad_value(
                "-" * min(len(option.name), 2) + option.name, word, str(expected)
            ) from None

    return convert


def _with_two_dashes(words: Sequence[str]) -> list[str]:
    """Messages spell options as the passes do, so that spelling works here too."""
    known = {f"-{each.name}" for group in FRONTEND_GROUPS.values() for each in group}
    end = words.index("--") if "--" in words else len(words)
    return [*(f"-{word}" if word in known else word for word in words[:end]), *words[end:]]


def _dispatch(argv: Sequence[str]) -> int:
    if not argv or argv[0] not in COMMANDS:
        parser = _Parser(
            prog="synthctl", description="Writes and proves the controller for a safety monitor."
        )
        parser.add_argument("--version", action=_ShowVersion, nargs=0, help="show the version and exit")
        commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
        for name, (_, summary) in COMMANDS.items():
            commands.add_parser(name, help=summary)
        parser.parse_args(argv)
        parser.error("the command comes first")
    module_name, summary = COMMANDS[argv[0]]
    command = importlib.import_module(f"synthctl.commands.{module_name}")
    parser = _Parser(prog=f"synthctl {argv[0]}", description=summary, allow_abbrev=False)
    command.add_arguments(parser)
    parse = parser.parse_args if "--" in argv else parser.parse_intermixed_args  # The latter loses "--".
    return int(command.main(parse(_with_two_dashes(argv[1:]))))


def main(argv: Sequence[str] | None = None) -> int:
    try:
        signals.raise_on_stop()
        status = _dispatch(sys.argv[1:] if argv is None else argv)
        sys.stdout.flush()
    except KeyboardInterrupt:
        print_stopped(signals.received())
        signals.die_by(signals.received() or signal.SIGINT)
    except BrokenPipeError:
        signals.die_by(signal.SIGPIPE)
    except Exception as error:
        failure = as_failure(error)
        print_error(str(failure))
        return failure.status
    return status
