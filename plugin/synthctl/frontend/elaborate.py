"""From the user's files to the flat module."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

from pyslang import Diags

from ..support.files import flows_folder
from . import dialect
from .file_lists import Inputs
from .flat.design import flatten
from .flat.module import FlatModule
from .parse import Parsed, described, errors_among, parse, require_no_error
from .sources import Sources
from .top import Modules, elaborated

_EXTENSIONS = (".v", ".sv")


@dataclass(frozen=True)
class Elaborated:
    module: FlatModule
    warnings: list[str]
    files: list[str]
    """All that were read."""


def elaborate(inputs: Inputs, scratch: Path) -> Elaborated:
    includes = [*inputs.includes, str(flows_folder())]
    sources = Sources(scratch, includes)
    library = [each for each in inputs.library_files if each not in inputs.files]

    def parse_all() -> Parsed:
        return parse(sources, [*inputs.files, *library], includes, inputs.defines)

    while True:
        parsed = dialect.with_keywords_as_names(parse_all(), parse_all)
        require_no_error(parsed.places, parsed.errors)
        modules = Modules(parsed, set(library))
        if found := [each for each in _in_library_folders(inputs, modules) if each not in library]:
            library += found
            continue
        top = modules.pick(inputs)
        modules.require_bind_targets()
        compilation = elaborated(parsed, modules, top, inputs.parameters)
        said = compilation.getSemanticDiagnostics()
        if not dialect.mend_nets(parsed, errors := errors_among(said)):
            break
    require_no_error(parsed.places, errors)
    compilation.unfreeze()
    instance = next(each for each in compilation.getRoot().topInstances if each.name == top)
    module, warnings = flatten(compilation, instance, parsed.places, scratch)
    warnings += [described(parsed.places, each) for each in said if each.code == Diags.WarningTask]
    if inputs.top is None:
        warnings += modules.left_aside(top)
    return Elaborated(module, warnings, list(sources.originals.values()))


def _in_library_folders(inputs: Inputs, modules: Modules) -> list[str]:
    found = []
    for name in sorted(modules.instantiated - modules.defined):
        names = [name + each for each in inputs.extensions or _EXTENSIONS]
        paths = (os.path.join(folder, each) for folder in inputs.library_folders for each in names)
        found += [path for path in paths if os.path.isfile(path)][:1]
    return found
