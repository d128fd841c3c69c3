"""Messages about the command line, files, the machine and the installation."""

from __future__ import annotations

from collections.abc import Sequence

from .failure import BAD_USAGE, Failure, listed


def bad_usage(fault: str, command: str) -> Failure:
    return Failure(f"{fault[:1].upper()}{fault[1:]}.\nSee '{command} --help'.", BAD_USAGE)


def unknown_option(command: str, word: str, nearest: str | None) -> Failure:
    guess = f"Did you mean {nearest}? " if nearest else ""
    return Failure(f"{command} has no option {word}.\n{guess}See 'help {command}'.", BAD_USAGE)


def option_needs_source(word: str) -> Failure:
    return Failure(
        f"synthctl has no option {word}, since the source has been read by then.\n"
        "Use read_synthctl in place of read_verilog and synthctl.",
        BAD_USAGE,
    )


def missing_value(option: str, argument: str) -> Failure:
    return Failure(f"{option} needs a value: {option} {argument}.", BAD_USAGE)


def bad_value(option: str, word: str, expected: str) -> Failure:
    return Failure(f"{option} takes {expected}, not '{word}'.", BAD_USAGE)


def no_files() -> Failure:
    return Failure("No file to read.\nName the monitor's Verilog: read_synthctl [options] FILE...", BAD_USAGE)


def no_module(files: Sequence[str]) -> Failure:
    return Failure(f"No new module is defined in {listed(files)}.\nName the file that holds the monitor.")


def no_such_top(name: str, modules: Sequence[str]) -> Failure:
    way_out = f"Give -top one of those they define: {listed(modules)}." if modules else "They define none."
    return Failure(f"The files define no module '{name}'.\n{way_out}")


def several_tops(modules: Sequence[str]) -> Failure:
    return Failure(f"Each of {listed(modules)} could be the monitor.\nName it with -top.")


def cannot_read(path: str, reason: str | None) -> Failure:
    return Failure(f"Cannot read '{path}': {reason}.")


def cannot_write(path: str, reason: str | None) -> Failure:
    return Failure(f"Cannot write '{path}': {reason}.")


def output_collides(path: str) -> Failure:
    return Failure(
        f"'{path}' would replace an input or another output.\nGive each output its own file.", BAD_USAGE
    )


def not_text(path: str, fault: str) -> Failure:
    return Failure(f"'{path}' is not a text file: {fault}.\nSave it as UTF-8.")


def file_too_large(path: str, megabytes: int) -> Failure:
    return Failure(f"'{path}' is larger than the limit of {megabytes} MB.")


def out_of_memory() -> Failure:
    return Failure("Out of memory.\nSet -memory to stop the search in time, or try a smaller monitor.")


def no_room(reason: str | None) -> Failure:
    return Failure(f"Cannot write temporary files: {reason}.\nFree some room, or set TMPDIR to another disk.")


def system_refused(reason: str, path: object) -> Failure:
    return Failure(f"{reason}: '{path}'." if path else f"{reason}.")


def internal_error(fault: str) -> Failure:
    return Failure(
        f"Internal error: {fault}\n"
        "This is a fault in synthctl. Please report it; SYNTHCTL_DEBUG=1 shows where it arose."
    )


def interrupted() -> Failure:
    return Failure("Interrupted.")


def terminated() -> Failure:
    return Failure("Stopped by a signal, or because Yosys ended.")


def yosys_crashed(how: str) -> Failure:
    return Failure(f"The embedded Yosys was ended by {how}.")


def unknown_rtlil() -> Failure:
    return Failure(
        "This Yosys writes RTLIL in a form that synthctl does not read.\n"
        "Upgrade synthctl, or use 'synthctl yosys', which brings its own Yosys."
    )


def no_yosys(name: str) -> Failure:
    return Failure(
        f"Cannot find the program '{name}'.\n"
        "Name it with --yosys, or use 'synthctl run', which brings its own Yosys."
    )


def no_yosys_headers(yosys: object) -> Failure:
    return Failure(
        f"Cannot find the headers and the yosys-config of '{yosys}'.\nInstall them (Debian: yosys-dev)."
    )


def no_compiler(name: str) -> Failure:
    return Failure(f"Cannot find the C++ compiler '{name}'.\nInstall it (Debian: g++), or set CXX.")


def plugin_folder_closed(folder: str, reason: str | None) -> Failure:
    return Failure(
        f"Cannot install the plugin in '{folder}': {reason}.\n"
        "Run this with the right to write there, or choose a folder with --dest."
    )


def plugin_not_built(said: str) -> Failure:
    return Failure(f"The plugin did not compile:\n{said}")


def plugin_not_loaded(yosys: object, said: str) -> Failure:
    return Failure(f"'{yosys}' cannot load the plugin that was built for it:\n{said}")


def no_controllable_input(path: str) -> str:
    return (
        f"{path}: No input is named controllable_*, so there is nothing to control.\n"
        "The verdict only says whether the circuit is safe as it is."
    )


def outputs_not_checked(path: str) -> str:
    return f"{path}: There are bad states, so the outputs are not taken as errors."


def search_cut_short(limit: str, has_answer: bool) -> str:
    outcome = "This is the best proved circuit so far" if has_answer else "Raise it to get a verdict"
    return f"The search reached its --{limit}. {outcome}."
