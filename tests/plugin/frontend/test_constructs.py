"""Each construct is read, and proved equal to plain Verilog that Yosys's own parser reads."""

import re

import pytest

from plugin.frontend import constructs
from synthctl.frontend.file_lists import Inputs
from synthctl.frontend.translate import Translation, translate

GROUPS = ("EXPRESSIONS", "STATEMENTS", "INITIAL_VALUES", "MEMORIES", "HIERARCHY")


def design(bodies):
    """One module for each, and a top that shows all their outputs."""
    text, width = "", 8 * len(bodies)
    for name, body in bodies.items():
        above, _, inside = body.rpartition("//top")
        text += f"{above}\nmodule of_{name}{constructs.HEADER} {inside} endmodule\n"
    text += f"module top(input clk, rst, input [7:0] a, b, output [{width - 1}:0] y);\n"
    for place, name in enumerate(bodies):
        text += f"of_{name} u{place}(clk, rst, a, b, y[{8 * place} +: 8]);\n"
    return text + "endmodule\n"


def differing(cases, system_yosys, folder):
    for side, name in enumerate(("source.sv", "plain.sv")):
        (folder / name).write_text(design({key: pair[side] for key, pair in cases.items()}))
    (folder / "two.hex").write_text("ab\ncd\n")
    read = translate(Inputs(files=[str(folder / "source.sv")], top="top"), folder)
    assert isinstance(read, Translation), read
    (folder / "read.il").write_text(read.rtlil)
    done = system_yosys(
        "read_verilog -sv plain.sv; hierarchy -top top; proc; flatten; rename top gold; read_rtlil read.il; "
        "chformal -remove; memory -nordff; async2sync; dffunmap;"
        " miter -equiv -flatten -make_outcmp gold top m; hierarchy -top m; "
        "sat -seq 4 -set-init-zero -prove trigger 0 -show-ports -show gold.y -show gate.y",
        quiet=False,
    )
    if "SUCCESS" in done.output:
        return []
    gold, gate = (re.findall(rf"\\{side}\.y .* ([01]+)$", done.output, re.M) for side in ("gold", "gate"))
    wrong = [int(one, 2) ^ int(other, 2) for one, other in zip(gold, gate, strict=True)]
    return [name for place, name in enumerate(cases) if any(each >> 8 * place & 255 for each in wrong)] or [
        "?"
    ]


@pytest.mark.parametrize("group", GROUPS)
def test_each_construct_means_what_the_standard_says(system_yosys, tmp_path, group):
    assert differing(getattr(constructs, group), system_yosys, tmp_path) == []


def test_a_difference_is_found(system_yosys, tmp_path):
    cases = {"same": ("assign y = a;",) * 2, "other": ("assign y = a;", "assign y = b;")}
    assert differing(cases, system_yosys, tmp_path) == ["other"]
