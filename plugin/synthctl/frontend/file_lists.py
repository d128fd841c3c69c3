"""File lists, as simulators read them with -f."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from .. import diagnostics
from ..support.options import ReadOptions
from ..support.text import read_text

_WORD = re.compile(
    r'(?://|#)[^\n]*|/\*.*?\*/|\\\n|(?P<word>(?:"[^"\n]*"|\\ |(?<=\S)/|[^\s"/]|/(?![/*]))+|")', re.S
)
_VARIABLE = re.compile(r"\$(?:\{(\w+)\}|\((\w+)\)|(\w+))")
_TAKE_A_VALUE = (
    "-f",
    "-F",
    "-v",
    "-y",
    "-I",
    "-D",
    "-G",
    "-top",
    "--top",
    "--top-module",
    "-incdir",
    "-define",
)
_OF_SIMULATORS = re.compile(
    r"-(?:sv|sverilog|full64|nologo|quiet|lint|timescale=.*|g20\d\d|W.*|-binary|-timing|-assert|-trace|-cc|-sv)"
    r"|\+(?:v2k|sv|acc.*|notimingchecks?|nospecify|librescan|lint=.*|systemverilogext\+.*|timescale\+.*)"
)


@dataclass
class Inputs:
    """What the options and their file lists name."""

    files: list[str] = field(default_factory=list)
    includes: list[str] = field(default_factory=list)
    defines: list[str] = field(default_factory=list)
    parameters: list[str] = field(default_factory=list)
    top: str | None = None
    library_files: list[str] = field(default_factory=list)
    library_folders: list[str] = field(default_factory=list)
    """Searched for a file with the name of each module that is missing."""
    extensions: list[str] = field(default_factory=list)
    lists: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def inputs_of(options: ReadOptions) -> Inputs:
    """The command's own options come last, so that they win."""
    inputs = Inputs(includes=list(options.includes))
    for path in options.file_lists:
        _read(inputs, path, False, ())
    inputs.files += options.files
    inputs.defines += options.defines
    inputs.parameters += options.parameters
    inputs.top = options.top or inputs.top
    inputs.files = list({os.path.realpath(path): path for path in inputs.files}.values())
    return inputs


def _words(path: str) -> Iterator[tuple[str, str]]:
    """Each with its file:line."""
    text, line, counted = read_text(path).replace("\u00a0", " "), 1, 0
    for found in _WORD.finditer(text):
        line, counted = line + text.count("\n", counted, found.start()), found.start()
        if word := found["word"]:
            yield _expanded(word, f"{path}:{line}"), f"{path}:{line}"


def _expanded(word: str, where: str) -> str:
    def value(found: re.Match[str]) -> str:
        if (name := found[1] or found[2] or found[3]) not in os.environ:
            raise diagnostics.bad_file_list(where, f"The environment has no variable '{name}'")
        return os.environ[name]

    if word == '"':
        raise diagnostics.bad_file_list(where, "A quote is not closed")
    # The quotes of a macro's value belong to it.
    is_setting = word.startswith(("+define+", "-D", "-G"))
    word = word.replace('\\"', '"') if is_setting else word.replace('"', "").replace("\\ ", " ")
    return word if is_setting or os.path.exists(word) else _VARIABLE.sub(value, word)


def _read(inputs: Inputs, path: str, is_relative: bool, above: tuple[str, ...]) -> None:
    """With -F, paths start at the list's folder. With -f they start here, or failing that there."""

    def located(name: str) -> str:
        name = os.path.expanduser(name)
        for spelling in (name, name.replace("\\", "/")):
            beside = os.path.join(os.path.dirname(path), spelling)
            for place in (beside, spelling) if is_relative else (spelling, beside):
                if os.path.exists(place) or glob.glob(place):
                    return place
        return name

    inputs.lists.append(path)
    ignored: dict[str, str] = {}
    words = _words(path)
    for word, where in words:
        option, values = _split(word, words, where)
        if option in ("-f", "-F"):
            inner, chain = located(values[0]), (*above, os.path.realpath(path))
            if os.path.realpath(inner) in chain:
                raise diagnostics.bad_file_list(where, f"The list '{inner}' includes itself")
            _require_file(inner, where)
            _read(inputs, inner, option == "-F", chain)
        elif option in ("", "-v"):
            name = located(values[0])
            found = [name] if os.path.exists(name) else sorted(glob.glob(name)) or [name]
            _require_file(found[0], where)
            (inputs.library_files if option else inputs.files).extend(found)
        elif option in ("+incdir", "-I", "-incdir", "-y"):
            (inputs.library_folders if option == "-y" else inputs.includes).extend(map(located, values))
        elif option in ("+define", "-D", "-define", "-G", "+libext"):
            {"-G": inputs.parameters, "+libext": inputs.extensions}.get(option, inputs.defines).extend(values)
        elif values:
            inputs.top = values[0]
        else:
            ignored[word] = where
    if ignored:
        inputs.warnings.append(diagnostics.ignored_in_file_list(next(iter(ignored.values())), list(ignored)))


def _split(word: str, rest: Iterator[tuple[str, str]], where: str) -> tuple[str, list[str]]:
    """The option, which is empty for a file, and its values."""
    if word in _TAKE_A_VALUE:
        if (following := next(rest, None)) is None:
            raise diagnostics.bad_file_list(where, f"'{word}' lacks its value")
        return word, [following[0]]
    if word.startswith(("+incdir+", "+define+", "+libext+")):
        return word[:7], [each for each in word[8:].split("+") if each]
    if word.startswith(("-I", "-D", "-G")):
        return word[:2], [word[2:]]
    if _OF_SIMULATORS.fullmatch(word):
        return word, []
    if word.startswith(("-", "+")) and not os.path.exists(word):
        raise diagnostics.bad_file_list(where, f"'{word}' is not known")
    return "", [word]


def _require_file(path: str, where: str) -> None:
    if not os.path.isfile(path):
        raise diagnostics.Failure(f"{where}: {diagnostics.cannot_read(path, 'No such file')}")
