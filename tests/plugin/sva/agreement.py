"""Compares monitors with annex F on random traces. For a long run, from the top of the checkout:

PYTHONPATH=tests .venv/bin/python -m plugin.sva.agreement FIRST_SEED COUNT
"""

import itertools
import random
import sys
from collections import Counter

from plugin.sva import annex_f
from plugin.sva.compiled import Compiled, Illegal
from plugin.sva.random_properties import SIGNALS, prop, strong_wait, text, timer
from synthctl.diagnostics import Failure

TRACES = 4
STEPS = 22
LOOPS = 4
REFUSALS = {"beside or around": "mixed liveness", "no trace matches": "degenerate", "too large": "too large"}


def check(first_seed, count, tally):
    """Go on until `count` properties were compared, and return the disagreements."""
    found = []
    for seed in itertools.count(first_seed):
        if tally["compared"] == count:
            return found
        rng = random.Random(seed)
        kind, strength = rng.choices([("assert", "weak"), ("cover", "strong")], [5, 1])[0]
        formula = prop(rng, rng.choice([1, 1, 2, 2, 3]), strength) if seed % 4 else timer(rng, strength)
        if seed % 8 == 1 and kind == "assert":
            formula = strong_wait(rng)
        try:
            fault = disagreement(rng, formula, kind, tally)
        except Illegal:
            tally["illegal"] += 1
        except Failure as refusal:
            tally[next(name for words, name in REFUSALS.items() if words in str(refusal))] += 1
        else:
            tally["compared"] += 1
            found += [f"seed {seed}: {kind} {text(formula, strength)}: {fault}"] * bool(fault)


def disagreement(rng, formula, kind, tally, steps=STEPS):
    """A cycle that fails is compared and then taken back, so that traces get long and attempts overlap."""
    start, disable = rng.choice(["e", None]), rng.choice(["r", None, None])
    source = text(formula, "weak" if kind == "assert" else "strong")
    monitor = Compiled(source, kind=kind, start=start or "1'b1", disable=disable or "1'b0")
    context = (("signal", start) if start else ("const", True), ("signal", disable or "never"))
    verdict = annex_f.has_failed if kind == "assert" else annex_f.is_covered
    shared = monitor.monitors.circuit.shared
    tally.update({key[2][0] for key, bits in shared.items() if key[2] and bits[0] in monitor.following})
    annex_f.forget()
    for _ in range(TRACES):
        odds = {name: rng.choice([0.1, 0.3, 0.5, 0.7, 0.9]) for name in [*SIGNALS, "e"]} | {"r": 0.07}
        trace, state = [], {}
        junk = {lit: rng.getrandbits(1) for lit in monitor.following}
        for _ in range(steps):
            letter = frozenset(name for name, chance in odds.items() if rng.random() < chance)
            (fails,), following = monitor.step(state, letter)
            if fails != verdict(formula, [*trace, letter], *context):
                return f"the monitor says {fails} after {[''.join(sorted(x)) for x in [*trace, letter]]}"
            tally["failing cycles" if fails else "good cycles"] += 1
            if junk is not None:
                (junk_fails,), after = monitor.step(junk, letter)
                if fails and not junk_fails:
                    return f"a random start hides the failure after {[*trace, letter]}"
                # Under a reset the first cycle is not checked, so play goes on after it fails.
                junk = junk if fails else None if junk_fails and trace else after
            if not fails:
                trace, state = [*trace, letter], following
        if monitor.progress and not monitor.monitors.negating_open_sequences:
            for _ in range(LOOPS):
                end = rng.randint(1, max(min(len(trace), 6), 1))
                word = annex_f.Word(tuple(trace[:end] or [letter]), rng.randint(1, min(end, 3)))
                expected = annex_f.holds_for_ever(formula, word, *context)
                found = outcome_for_ever(monitor, word)
                if expected != (found == "holds"):
                    return f"the monitor says that it {found} on {word}"
                tally[f"loop {found}"] += 1
    return None


def outcome_for_ever(monitor, word):
    """Run until the state repeats at the start of the loop."""
    state, letters, laps = {}, word.letters[: -word.loop], {}
    while True:
        progress = []
        for letter in letters:
            (fails,), state = monitor.step(state, letter)
            if fails:
                return "fails"
            progress.append(monitor.progress)
        for earlier in laps.values():
            earlier += progress
        if (key := tuple(state.items())) in laps:
            return "holds" if all(map(any, zip(*laps[key], strict=True))) else "starves"
        laps[key], letters = [], word.letters[-word.loop :]


if __name__ == "__main__":
    totals = Counter()
    faults = check(int(sys.argv[1]), int(sys.argv[2]), totals)
    print(*faults, dict(totals), f"{len(faults)} disagreements", sep="\n")
    sys.exit(bool(faults))
