from collections import Counter

from plugin.structure.differential import SIZES, check


def test_mutated_blocks_agree_with_the_plain_fixpoint():
    tally = Counter()
    assert check(range(4 * len(SIZES)), tally) == []
    for step in ("slots", "timer", "history", "equalities", "own state", "ghosts"):
        assert tally[f"realizable {step}"] + tally[f"unrealizable {step}"], step
    assert tally["unrealizable monitors"] and tally["won by learning"] and tally["won by hiding"]
