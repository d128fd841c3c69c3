"""-f and -G."""

import pytest

from synthctl.diagnostics import Failure
from synthctl.frontend.file_lists import inputs_of
from synthctl.support.options import read_options


@pytest.fixture
def listed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RTL", "rtl")
    (tmp_path / "rtl").mkdir()
    for name in ("a.sv", "rtl/a.sv", "rtl/b c.sv"):
        (tmp_path / name).write_text("")
    (tmp_path / "rtl/inner.f").write_text("a.sv")

    def read(text):
        (tmp_path / "all.f").write_bytes(text.replace("\n", "\r\n").encode("utf-8-sig"))
        return inputs_of(read_options({"file_lists": ["all.f"]}))

    return read


@pytest.mark.parametrize(
    ("text", "files"),
    [
        ("// note\na.sv # note\n/* rtl/a.sv */ ./a.sv", ["./a.sv"]),
        ('${RTL}/a.sv "$(RTL)/b c.sv"', ["rtl/a.sv", "rtl/b c.sv"]),
        ("rtl\\a.sv", ["rtl/a.sv"]),
        ("-f rtl/inner.f", ["a.sv"]),
        ("-F rtl/inner.f", ["rtl/a.sv"]),
    ],
)
def test_files(listed, text, files):
    assert listed(text).files == files


def test_options(listed):
    inputs = listed("+incdir+rtl+. -Iother +define+A+B=2\n-GN=3 -top t -sverilog a.sv")
    assert (inputs.includes, inputs.defines) == (["rtl", ".", "other"], ["A", "B=2"])
    assert (inputs.parameters, inputs.top) == (["N=3"], "t")
    assert inputs.warnings == ["all.f:2: Ignoring '-sverilog', which only a simulator knows."]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("-f all.f", "includes itself"),
        ("gone.sv", "Cannot read 'gone.sv'"),
        ("$NO_SUCH_VARIABLE/a.sv", "no variable 'NO_SUCH_VARIABLE'"),
        ("-pvalue+N=3", "is not known"),
        ("-y", "lacks its value"),
    ],
)
def test_a_fault_names_its_line(listed, line, message):
    with pytest.raises(Failure, match=f"^all.f:2: .*{message}"):
        listed(f"a.sv\n{line}")


def test_a_list_a_library_folder_and_a_parameter_reach_the_design(yosys, tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/same.v").write_text(
        "module same(input [`W-1:0] p, q); always @* assert (p == q); endmodule"
    )
    (tmp_path / "m.sv").write_text(
        "module top #(K = 0) ((* synthctl_control *) output [`W-1:0] y); same u(y, K); endmodule"
    )
    (tmp_path / "all.f").write_text("+define+W=3\n-y lib\n-GK=1\nm.sv\n")
    yosys("read_synthctl -f all.f -G K=5; sat -verify -prove y 5")
    done = yosys("read_synthctl -f all.f -G J=5", check=False)
    assert done.error == "'top' has no parameter 'J' that can be set.\nName one of its parameters: 'K'."
