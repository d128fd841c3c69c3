"""The cells of one or more Liberty files, as one library that Yosys and ABC read as it was meant."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

from .. import diagnostics
from .functions import Function, parse_function
from .liberty import Group, read_libraries

_BEYOND_MODELS = ("bus", "bundle", "ff_bank", "latch_bank", "statetable", "memory")
_FUNCTIONS = ("function", "three_state", "clocked_on", "next_state", "clear", "preset", "enable", "data_in")
_TEMPLATE = "lu_table_template"


@dataclass(frozen=True)
class Gate:
    """A cell with no state, and the output of it that is used."""

    name: str
    inputs: tuple[str, ...]
    output: str


class Library:
    def __init__(self, paths: Sequence[str]) -> None:
        self.paths = paths
        self.cells: dict[str, Group] = {}
        """Those with a function for each output. Of two with one name, the first counts."""
        self.others: set[str] = set()
        """Macros and the like."""
        libraries = [library for path in paths for library in read_libraries(path)]
        self._head = replace(libraries[0], names=["cells"], groups=libraries[0].each("wire_load"))
        for number, library in enumerate(libraries):
            _rename_templates(library, f"t{number}_", {each.name for each in library.each(_TEMPLATE)})
            self._head.groups += library.each(_TEMPLATE)
            for cell in library.each("cell"):
                if cell.name in self.cells:
                    continue
                if plain := _plain_cell(cell):
                    self.cells[cell.name] = plain
                else:
                    self.others.add(cell.name)

    def text(self, cells: Iterable[Group]) -> str:
        return "\n".join(replace(self._head, groups=[*self._head.groups, *cells]).lines()) + "\n"

    @property
    def usable(self) -> list[Group]:
        """For mapping, with each flip-flop in the form that `dfflibmap` gets right."""
        barred = ("dont_use", "is_macro_cell", "pad_cell", "is_isolation_cell", "is_level_shifter")
        return [
            _storing_its_input(cell)
            for cell in self.cells.values()
            if not any(cell.values.get(name, "").lower() == "true" for name in barred)
        ]

    def smallest(self, table: str) -> Gate | None:
        """The usable gate with this truth table, such as 1110 for a NAND."""
        for cell in sorted(self.usable, key=_area):
            inputs, outputs = tuple(pin.name for pin in _pins(cell, "input")), _pins(cell, "output")
            # One tie cell may give both levels.
            if (inputs and len(outputs) > 1) or 1 << len(inputs) != len(table) or cell.each("ff", "latch"):
                continue
            rows = [dict(zip(inputs, row, strict=True)) for row in product((False, True), repeat=len(inputs))]
            for pin in outputs:
                function = parse_function(pin.values["function"])
                is_plain = "three_state" not in pin.values and function.names <= set(inputs)
                if is_plain and "".join("01"[function.value(row)] for row in rows) == table:
                    return Gate(cell.name, inputs, pin.name)
        return None


def _pins(cell: Group, direction: str) -> list[Group]:
    return [pin for pin in cell.each("pin") if pin.values.get("direction") == direction]


def _area(cell: Group) -> float:
    try:
        return float(cell.values.get("area", 0))
    except ValueError:
        raise diagnostics.bad_library(cell.where, f"the area of '{cell.name}' is no number") from None


def _rename_templates(group: Group, prefix: str, templates: set[str]) -> None:
    """Two files may give one name to different templates."""
    if group.name in templates and group.kind not in ("library", "cell", "pin"):
        group.names = [prefix + group.name]
    for inner in group.groups:
        _rename_templates(inner, prefix, templates)


def _plain_cell(cell: Group) -> Group | None:
    """With a group for each pin, and its functions spelt plainly. None if they do not say what it does."""
    states = cell.each("ff", "latch")
    if cell.each(*_BEYOND_MODELS) or len(states) > 1 or any(len(each.names) != 2 for each in states):
        return None
    pins = [
        replace(pin, names=[name], values=dict(pin.values)) for pin in cell.each("pin") for name in pin.names
    ]
    plain = replace(cell, groups=[*states, *pins], values={**cell.values, "area": f"{_area(cell):g}"})
    for pin in pins:
        pin.values["direction"] = pin.values.get("direction", "").lower()
    driven = [pin for pin in pins if pin.values["direction"] == "output" or "function" in pin.values]
    known = {name for group in (*states, *_pins(plain, "input"), *driven) for name in group.names}
    for group in plain.groups:
        for key, function in _functions(group):
            if not function.names <= known:
                return None
            group.values[key] = str(function)
    needs = {"ff": {"clocked_on", "next_state"}, "latch": {"enable", "data_in"}, "pin": {"function"}}
    is_whole = all(needs[group.kind] <= group.values.keys() for group in (*states, *driven))
    has_directions = all(pin.values["direction"] in ("input", "output", "inout", "internal") for pin in pins)
    return plain if is_whole and has_directions else None


def _functions(group: Group) -> Iterator[tuple[str, Function]]:
    for key in _FUNCTIONS:
        if text := group.values.get(key):
            try:
                yield key, parse_function(text)
            except ValueError:
                raise diagnostics.bad_library(group.where, f"'{text}' is no Boolean function") from None
        else:
            group.values.pop(key, None)


def _storing_its_input(cell: Group) -> Group:
    """The same cell, with its state named so that the next state is not inverted, and no output is."""
    if not (flip_flops := cell.each("ff")):
        return cell
    old = flip_flops[0]
    flip_flop, following = replace(old, values=dict(old.values)), parse_function(old.values["next_state"])
    if following.head == "!":
        swapped = {"clear": "preset", "preset": "clear"}
        swapped |= {"clear_preset_var1": "clear_preset_var2", "clear_preset_var2": "clear_preset_var1"}
        values = {swapped.get(key, key): value for key, value in old.values.items()}
        flip_flop = replace(old, names=old.names[::-1], values=values | {"next_state": str(~following)})
    opposite = {f"!{name}": other for name, other in zip(old.names, old.names[::-1], strict=True)}
    pins = [
        replace(pin, values=pin.values | {"function": opposite[pin.values["function"]]})
        if pin.values.get("function") in opposite
        else pin
        for pin in cell.each("pin")
    ]
    return replace(cell, groups=[flip_flop, *pins])
