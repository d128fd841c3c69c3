"""Damages AIGER files at random. The reader must refuse each cleanly, or else read it right.

For a long run: python tests/engine/formats/aiger_fuzzer.py CPU_SECONDS [FIRST_SEED]
"""

import random
import re
import sys
import time
from collections import Counter

from synthctl_engine.errors import BadGame
from synthctl_engine.formats.syntcomp import (
    AigerFile,
    ascii_aiger,
    binary_aiger,
    parse_aiger,
    read_specification,
)
from synthctl_engine.formats.syntcomp.model import LatchLine

PATTERNS = 64
ALL_ONES = (1 << PATTERNS) - 1
NUMBERS = [0, 1, 2, 3, -1, 127, 128, 2**31, 2**32, 2**64, 10**40, "1_0", "+2", "0x2", "2.0", "٢", "9" * 5000]
SCRAPS = [b"\n", b"\r", b"\r\n", b" ", b"\t", b"\0", b"\xff", b"\x80" * 9, b"c\n", b"i0 x\n", b"\xef\xbb\xbf"]


def random_file(rng):
    """Well formed, with sparse literals and shuffled gates."""
    inputs, latches, gates = rng.randint(0, 5), rng.randint(0, 4), rng.choice([0, 3, 10, 80])
    file = AigerFile(inputs + latches + gates + rng.randint(0, 3))
    fresh = [2 * node for node in rng.sample(range(1, file.max_variable + 1), inputs + latches + gates)]
    known = [0, *fresh[: inputs + latches]]

    def literal():
        return rng.choice(known) ^ rng.getrandbits(1)

    rows = []
    for gate in fresh[inputs + latches :]:
        rows.append((gate, (literal(), literal())))
        known.append(gate)
    file.gates = dict(rng.sample(rows, gates))
    file.inputs = fresh[:inputs]
    file.latches = [LatchLine(lit, literal(), rng.choice([0, 0, 1, lit])) for lit in fresh[inputs:][:latches]]
    file.outputs = [literal() for _ in range(rng.choice([1, 1, 3]))]
    if rng.random() < 0.3:
        file.bad, file.constraints = [literal(), literal()], [literal()]
    for place in range(inputs):
        file.symbols["i", place] = rng.choice(["controllable_c", "a b", "é"]) + str(place)
    file.comment = rng.choice([b"", b"made up\ni0 no symbol\n"])
    return file


def damaged(rng, data):
    place, lines = rng.randint(0, len(data)), data.splitlines(keepends=True) or [b""]
    line, other = rng.randrange(len(lines)), rng.randrange(len(lines))
    numbers = list(re.finditer(rb"\d+", data))
    match rng.randrange(10):
        case 0:
            return data[:place]
        case 1:
            return data[:place] + rng.randbytes(1) + data[place + 1 :]
        case 2:
            return data[:place] + rng.choice(SCRAPS) + data[place:]
        case 3:
            return data[:place] + data[place + rng.randint(1, 8) :]
        case 4:
            lines[line], lines[other] = lines[other], lines[line]
        case 5:
            lines[line] = rng.choice([b"", lines[other], lines[line] * 2])
        case 6:
            return data.decode("latin-1").encode(rng.choice(["utf-16", "utf-16-be", "utf-32", "utf-8-sig"]))
        case _ if numbers:
            number = rng.choice(numbers[:10] if rng.random() < 0.3 else numbers)
            new = rng.choice([rng.choice(NUMBERS), rng.randrange(40), rng.choice(numbers)[0].decode()])
            return data[: number.start()] + str(new).encode() + data[number.end() :]
    return b"".join(lines)


def file_behaviour(file, stimulus):
    """Next states, errors and constraints by plain recursion, which shares nothing with the reader."""
    values = dict(zip([*file.inputs, *(latch.lit for latch in file.latches)], stimulus, strict=True)) | {0: 0}

    def value(lit):
        if lit & ~1 not in values:
            a, b = file.gates[lit & ~1]
            values[lit & ~1] = value(a) & value(b)
        return values[lit & ~1] ^ (ALL_ONES * (lit & 1))

    roots = [*(latch.next for latch in file.latches), *(file.bad or file.outputs), *file.constraints]
    return [value(lit) for lit in roots], [min(latch.start, 2) for latch in file.latches]


def game_behaviour(game, stimulus):
    leaves = sorted([*game.inputs, *game.controls, *game.state])
    values = game.aig.simulate(dict(zip(leaves, stimulus, strict=True)), PATTERNS)
    roots = [*game.step.values(), *(each.holds ^ 1 for each in game.guarantees)]
    roots += [each.holds for each in game.assumptions]
    return [values[lit] for lit in roots], [2 if each.init is None else each.init for each in game.latches]


def try_seed(seed):
    rng = random.Random(seed)
    original = random_file(rng)
    assert parse_aiger(ascii_aiger(original), "f") == original
    data = rng.choice([ascii_aiger, binary_aiger])(original)
    for _ in range(rng.choice([1, 1, 1, 2, 5])):
        data = damaged(rng, data)
    try:
        spec = read_specification(data, "f")
    except BadGame as refusal:
        assert re.fullmatch(r"f(:\d+)?: [ -~]{10,300}\n[ -~]{10,200}", str(refusal)), refusal
        return "refused"
    stimulus = [rng.getrandbits(PATTERNS) for _ in (*spec.file.inputs, *spec.file.latches)]
    expected = file_behaviour(spec.file, stimulus)
    assert game_behaviour(spec.game, stimulus) == expected
    for write in (ascii_aiger, binary_aiger):
        assert file_behaviour(parse_aiger(write(spec.file), "f"), stimulus) == expected
    return "read"


def main(cpu_seconds, seed=0):
    outcomes = Counter()
    while time.process_time() < cpu_seconds:
        try:
            outcomes[try_seed(seed)] += 1
        except Exception as fault:
            outcomes["failed"] += 1
            print(f"seed {seed}: {fault!r:.300}", flush=True)
        seed += 1
    print(dict(outcomes))
    return outcomes["failed"] > 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
