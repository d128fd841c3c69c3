"""Cell libraries as they come."""

import gzip
import re
from itertools import product

import pytest

from synthctl.diagnostics import Failure
from synthctl.mapping.functions import parse_function
from synthctl.mapping.library import Library
from synthctl.support.files import flows_folder

DEMO = (flows_folder() / "cells" / "demo.lib").read_text()
MONITOR = """\
module top(input clk, rst, a, (* synthctl_control *) output [3:0] y);
  reg was;
  always @(posedge clk or posedge rst) if (rst) was <= 0; else was <= a;
  always @* assert (y == {was && !a, a, 2'b10});
endmodule
"""
# No buffer, no inverter, one tie, a macro, a cell that is barred, and no quotes.
GATES = """\
library (gates) {
  type (word) { base_type : array; bit_width : 4; }
  cell (RAM) { area : 900; bus (DATA) { bus_type : word; direction : output; } }
  cell (INV) { area : 1; dont_use : true; pin (A) { direction : input; } pin (Y) { direction : output; function : A'; } }
  cell (ND) { area : 4; pin (A, B) { direction : input } pin (Y) { direction : output; function : !(A B) } }
  cell (NR) { area : 4; pin (A, B) { direction : input } pin (Y) { direction : output; function : (A+B)' } }
  cell (LOW) { area : 2; pin (Z) { direction : output; function : 0; } }
}
"""  # noqa: E501
FLOPS = """\
library (flops) {
  cell (DFFRQN) {
    area : 24; ff (IQ, IQN) { clocked_on : CK; next_state : "D'"; preset : "!RN"; }
    pin (CK, D, RN) { direction : input; }
    pin (QN) { direction : output; function : "IQ"; }
  }
}
"""
MODELS = """\
module ND(input A, B, output Y); assign Y = !(A & B); endmodule
module NR(input A, B, output Y); assign Y = !(A | B); endmodule
module LOW(output Z); assign Z = 0; endmodule
module DFFRQN(input CK, D, RN, output reg QN); always @(posedge CK, negedge RN) if (!RN) QN <= 1; else QN <= !D;
endmodule
"""  # noqa: E501


def read(tmp_path, data):
    (path := tmp_path / "cells.lib").write_bytes(data if isinstance(data, bytes) else data.encode())
    library = Library([str(path)])
    return library.text(library.cells.values())


def test_a_sparse_library_in_two_awkward_files(yosys, synthctl, tmp_path):
    (tmp_path / "m.sv").write_text(MONITOR)
    (tmp_path / "models.v").write_text(MODELS)
    (tmp_path / "my gates; 1.txt").write_text(GATES, encoding="utf-16", newline="\r\n")
    (tmp_path / "flops.lib.gz").write_bytes(gzip.compress(FLOPS.encode("utf-8-sig")))
    yosys(
        'read_synthctl -reset rst -testbench bench.v m.sv; synthctl -map "my gates; 1.txt" flops.lib.gz; '
        "write_verilog -noattr gates.v"
    )
    gates = (tmp_path / "gates.v").read_text()
    assert set(re.findall(r"^  (\w+) \S+ +\($", gates, re.M)) <= {"ND", "NR", "LOW", "DFFRQN"}
    assert not re.search(r"\d'[bh]", gates)
    for cells in (["models.v"], ["--liberty", "my gates; 1.txt", "--liberty", "flops.lib.gz"]):
        assert "PROVED" in synthctl("prove", "bench.v", "gates.v", *cells).stdout


@pytest.mark.parametrize(
    ("text", "lack"),
    [
        (GATES, "flip-flop among"),
        (FLOPS.replace("preset", "x"), "flip-flop with an asynchronous"),
        (FLOPS, "AND, OR, NAND or NOR"),
    ],
)
def test_what_a_library_lacks_is_named(synthctl, tmp_path, text, lack):
    (tmp_path / "m.sv").write_text(MONITOR)
    (tmp_path / "cells.lib").write_text(text)
    done = synthctl("run", "m.sv", "--reset", "rst", "--liberty", "cells.lib", "-o", "gates.v")
    assert done.status == 1 and done.error.startswith(f"There is no usable {lack}")


@pytest.mark.parametrize(
    "respell",
    [
        lambda text: text.replace('"', ""),
        lambda text: text.replace(";", "\n"),
        lambda text: text.replace(" : ", " /* a\n; */ :\\\n\u00a0"),
        lambda text: re.sub(r"\((\w+)\) \{", r'( "\1" ) // {\n{', text),
        lambda text: text + text,
    ],
)
def test_spelling_does_not_change_the_cells(tmp_path, respell):
    assert read(tmp_path, respell(DEMO)) == read(tmp_path, DEMO)


def test_one_tie_cell_may_give_both_levels(tmp_path):
    both = "cell (LOW) { pin (HI) { direction : output; function : 1; }"
    (path := tmp_path / "cells.lib").write_text(GATES.replace("cell (LOW) {", both))
    assert [Library([str(path)]).smallest(level).output for level in "01"] == ["Z", "HI"]


def test_an_included_file_is_read(tmp_path):
    head, cell = FLOPS.removesuffix("}\n").split("\n", 1)
    (tmp_path / "part.inc").write_text(cell)
    assert read(tmp_path, f"{head} include_file(part.inc); }}") == read(tmp_path, FLOPS)


@pytest.mark.parametrize(
    ("text", "line", "fault"),
    [
        (FLOPS[:-6], 2, "the file ends inside this group 'cell'"),
        (FLOPS + "}", 8, "this '}' closes no group"),
        (FLOPS.replace("area :", "area ="), 3, "is no attribute or group"),
        (FLOPS.replace('"IQ"', '"IQ &"'), 5, "'IQ &' is no Boolean function"),
        (FLOPS.replace("24", "big"), 2, "the area of 'DFFRQN' is no number"),
        ("include_file(cells.lib);", 1, "nest too deeply"),
    ],
)
def test_a_damaged_library_is_refused_at_its_line(tmp_path, text, line, fault):
    with pytest.raises(Failure, match=f"cells.lib:{line}: This is no Liberty library.*{re.escape(fault)}"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("A+B C", lambda a, b, c: a or (b and c)),
        ("A^B*C'", lambda a, b, c: a != b and not c),
        ("!A (B|C)''", lambda a, b, c: not a and (b or c)),
        ("(A)(B)' + 0", lambda a, b, c: a and not b),
    ],
)
def test_a_function_keeps_libertys_precedence(text, meaning):
    for function in (parse_function(text), parse_function(str(parse_function(text)))):
        for row in product((False, True), repeat=3):
            assert function.value(dict(zip("ABC", row, strict=True))) == meaning(*row)
