"""The cells of random functions give what slang's own evaluator computes.

For a long run, from the top of the checkout:

    PYTHONPATH=tests .venv/bin/python -m plugin.frontend.test_evaluation FIRST_SEED COUNT
"""

import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from pyslang import ast, syntax

from plugin.frontend.random_functions import random_function
from synthctl.frontend.file_lists import Inputs
from synthctl.frontend.flat.types import bits
from synthctl.frontend.translate import Translation, translate

POINTS = 12
BATCH = 50


def disagreements(seeds, folder):
    functions = "".join(map(random_function, seeds))
    ports = ", ".join(f"output [63:0] y{seed}" for seed in seeds)
    calls = "".join(f"assign y{seed} = f{seed}(a, b, c);\n" for seed in seeds)
    (folder / "m.sv").write_text(
        f"module m(input [3:0] a, b, input [5:0] c, {ports});\n{functions}{calls}endmodule"
    )
    read = translate(Inputs(files=[str(folder / "m.sv")]), folder)
    assert isinstance(read, Translation), read
    (folder / "m.il").write_text(read.rtlil)
    rng = random.Random(seeds[0])
    points = [(rng.getrandbits(4), rng.getrandbits(4), rng.getrandbits(6)) for _ in range(POINTS)]
    shown = " ".join(f"-show y{seed}" for seed in seeds)
    steps = ["read_rtlil m.il", *(f"eval -set a {a} -set b {b} -set c {c} {shown}" for a, b, c in points)]
    log = subprocess.run(["yosys", "-p", "; ".join(steps)], cwd=folder, capture_output=True, text=True).stdout
    found = re.findall(r"Eval result: \S+ = 64'(\w+)", log)
    cases = [(seed, point) for point in points for seed in seeds]
    constants = (f"localparam p{place} = f{seed}{point};" for place, (seed, point) in enumerate(cases))
    compilation = ast.Compilation()
    compilation.addSyntaxTree(
        syntax.SyntaxTree.fromText(f"module m; {functions}{' '.join(constants)} endmodule")
    )
    body = compilation.getRoot().topInstances[0].body
    for place, (case, built) in enumerate(zip(cases, found, strict=True)):
        if built != (wanted := bits(body.find(f"p{place}").value.value)):
            yield *case, wanted, built


def test_a_share_of_the_long_run(tmp_path):
    assert list(disagreements(range(BATCH), tmp_path)) == []


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    for start in range(first, first + count, BATCH):
        with tempfile.TemporaryDirectory() as scratch:
            faults = {each[0]: each for each in disagreements(range(start, start + BATCH), Path(scratch))}
        print(f"From {start}: {len(faults)} functions disagree", *faults.values(), sep="\n", flush=True)
