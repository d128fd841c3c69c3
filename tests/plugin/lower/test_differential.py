from collections import Counter

from plugin.lower.differential import STAGES, check

FIRST_SEED = {"system": 0, "embedded": 1000}


def test_random_monitors_agree_with_icarus_and_pass_sat(yosys, tmp_path):
    tally, first = Counter(), FIRST_SEED[yosys.host]
    assert check(range(first, first + 2 * len(STAGES)), yosys.command, tmp_path, tally) == []
    assert tally["known bits"] > 1000
    assert tally["x bits"] > 0
