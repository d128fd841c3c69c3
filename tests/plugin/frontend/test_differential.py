"""A share of the long run from source text to gates."""

from collections import Counter

from plugin.frontend.differential import check

SEEDS = {"system": range(4), "embedded": range(6, 10)}


def test_the_gates_do_what_icarus_does_with_the_source(yosys, tmp_path):
    tally = Counter()
    assert check(SEEDS[yosys.host], yosys.command, tmp_path, tally) == []
    assert min(tally["gate bits"], tally["assertions checked"]) > 0
