"""Reads a source in this process."""

from plugin.lower.lowered import Listener
from synthctl.frontend.file_lists import Inputs
from synthctl.frontend.translate import Translation, translate
from synthctl.lower.lowering import lower
from synthctl.netlist.nets import Netlist
from synthctl.netlist.reader import parse
from synthctl.support.options import PassOptions

PORTS = "(input clk, rst, a, (* synthctl_control *) output y);"


def _translated(text, folder):
    (folder / "m.sv").write_text(text)
    return translate(Inputs(files=[str(folder / "m.sv")]), folder)


def game_of(text, folder):
    read = _translated(text, folder)
    assert isinstance(read, Translation), read
    (module,) = parse(read.rtlil).values()
    return lower(Netlist(module, {}), PassOptions(), Listener()).game


def refusal(text, folder):
    read = _translated(text, folder)
    assert not isinstance(read, Translation)
    return read[0]
