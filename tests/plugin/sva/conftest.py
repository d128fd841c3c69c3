import pytest

from plugin.lower.lowered import Listener
from synthctl.frontend.file_lists import inputs_of
from synthctl.frontend.translate import translate
from synthctl.lower.lowering import lower
from synthctl.netlist.nets import Netlist
from synthctl.netlist.reader import parse
from synthctl.support.options import PassOptions, ReadOptions
from synthctl_engine import Options
from synthctl_engine.toolkit import in_worker


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Reads once, and gives a function that lowers under any options."""

    def read(source):
        monkeypatch.chdir(tmp_path)
        (tmp_path / "top.sv").write_text(source)
        inputs = inputs_of(ReadOptions(files=("top.sv",), top="top"))
        translation = in_worker("read", lambda _: translate(inputs, tmp_path), Options()).value
        assert not isinstance(translation, tuple), translation

        def lowered(said=None, **options):
            modules = parse(translation.rtlil)
            return lower(Netlist(modules["\\top"], modules), PassOptions(**options), said or Listener())

        return lowered

    return read
