"""Maps the host's design to standard cells."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Collection
from dataclasses import replace
from pathlib import Path

from .. import diagnostics
from ..netlist.rtlil import MADE_ATTRIBUTE
from ..support import files
from ..yosys import queries
from ..yosys.host import Host
from .liberty import Group
from .library import Gate, Library

_BUFFER, _INVERTER = "synthctl_buffer", "synthctl_inverter"
_NAND, _NOR = "1110", "1000"
_FLIP_FLOPS: dict[str, tuple[list[str], Callable[[Collection[str]], bool]]] = {
    "flip-flop": (["$_*DFF*"], lambda _: True),
    "flip-flop with an asynchronous set or reset": (
        ["$_DFF_???_", "$_DFFE_????_", "$_DFFSR*", "$_ALDFF*"],
        lambda pins: "clear" in pins or "preset" in pins,
    ),
}
"""The cells of Yosys that need each kind, and whether a library's flip-flop is one."""
_NEVER_MAPPED = {"latches": "$_DLATCH*", "tristate drivers": "$_TBUF_"}


def map_to_cells(host: Host, library: Library) -> None:
    """Leaves the cells in the design as black boxes."""
    with tempfile.TemporaryDirectory(prefix="synthctl-") as folder:
        scratch = Path(folder)

        def written(name: str, text: str) -> str:
            files.write_atomically(scratch / name, text)
            return str(scratch / name)

        host.run("select", "-clear")
        host.run("setattr", "-mod", "-set", "keep_hierarchy", "1", f"A:{MADE_ATTRIBUTE}")
        host.run("proc")
        host.run("delete", "t:$print")
        # Standard cells have no memory that could take a register in, so merging one only adds start states.
        host.run("synth", "-flatten", "-auto-top", "-nordff")
        host.run("setundef", "-zero")
        for what, (kinds, has_pins) in _FLIP_FLOPS.items():
            if queries.modules(host, scratch, *(f"t:{kind}" for kind in kinds)) and not any(
                has_pins(flip_flop.values) for cell in library.usable for flip_flop in cell.each("ff")
            ):
                raise diagnostics.library_lacks(library.paths, what)
        stand_ins, bodies = _stand_ins(library)
        usable = written("usable.lib", library.text([*library.usable, *stand_ins]))
        host.run("logger", "-nowarn", "unsupported expression .* in pin attribute")  # Of each scan flip-flop.
        host.run("dfflibmap", "-liberty", usable)
        host.run("abc", "-liberty", usable)
        if stand_ins:
            host.run("techmap", "-map", written("stand_ins.v", bodies))
        whole = written("whole.lib", library.text(library.cells.values()))
        host.run("read_liberty", "-lib", "-nooverwrite", whole)
        # Written RTL has public names such as _12_, which would be kept in place of the ports' own.
        host.run("rename", "-hide", "w:_[0123456789]*_")
        host.run("opt_clean", "-purge")
        if ties := _ties(library):
            host.run("hilomap", "-singleton", "-hicell", "synthctl_1", "Y", "-locell", "synthctl_0", "Y")
            host.run("techmap", "-map", written("ties.v", ties))
            host.run("opt_clean", "-purge")
        host.run("setattr", "-mod", "-unset", "keep_hierarchy", f"A:{MADE_ATTRIBUTE}")
        host.run("stat", "-liberty", whole)
        for what, kind in _NEVER_MAPPED.items():
            if queries.modules(host, scratch, f"t:{kind}"):
                host.warn(diagnostics.left_unmapped(what))


def _instance(gate: Gate, output: str, source: str = "") -> str:
    ports = [*(f".\\{pin} ({source})" for pin in gate.inputs), f".\\{gate.output} ({output})"]
    return f"\\{gate.name} {output}_cell ({', '.join(ports)});"


def _inverter(library: Library) -> Gate:
    if gate := library.smallest("10") or library.smallest(_NAND) or library.smallest(_NOR):
        return gate
    raise diagnostics.library_lacks(library.paths, "inverter, NAND or NOR")


def _stand_ins(library: Library) -> tuple[list[Group], str]:
    """ABC needs a buffer and an inverter. For each that is lacking: a made-up cell, and what it becomes."""
    if not any(map(library.smallest, (_NAND, _NOR, "0001", "0111"))):
        raise diagnostics.library_lacks(library.paths, "AND, OR, NAND or NOR with two inputs")
    inverter = _inverter(library)
    lacking = {}
    if library.smallest("01") is None:
        lacking[_BUFFER] = "A", "assign Y = A;"
    if len(inverter.inputs) > 1:
        lacking[_INVERTER] = "!A", _instance(inverter, "Y", "A")
    cells = [_like(library.cells[inverter.name], name, function) for name, (function, _) in lacking.items()]
    bodies = (f"module {name}(input A, output Y); {body} endmodule\n" for name, (_, body) in lacking.items())
    return cells, "".join(bodies)


def _like(model: Group, name: str, function: str) -> Group:
    """A cell of one input with the area and timing of `model`."""
    source, result = (
        next(pin for pin in model.each("pin") if pin.values["direction"] == way)
        for way in ("input", "output")
    )
    timing = [replace(x, values=x.values | {"related_pin": "A"}) for x in result.each("timing")[:1]]
    result = replace(result, names=["Y"], values=result.values | {"function": function}, groups=timing)
    return replace(model, names=[name], groups=[replace(source, names=["A"]), result])


def _ties(library: Library) -> str:
    """What each constant becomes. Empty if the library has no tie cell."""
    ties = {level: gate for level in "01" if (gate := library.smallest(level))}
    text = ""
    for level in "01" if ties else "":
        if level in ties:
            body = _instance(ties[level], "Y")
        else:
            (other,) = ties.values()
            body = f"wire tied; {_instance(other, 'tied')} {_instance(_inverter(library), 'Y', 'tied')}"
        text += f"module synthctl_{level}(output Y); {body} endmodule\n"
    return text
