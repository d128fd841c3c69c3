import random
import tracemalloc

import aiger
import pytest

from engine.formats.aiger_fuzzer import file_behaviour, random_file, try_seed
from synthctl_engine.errors import BadGame
from synthctl_engine.formats.syntcomp import ascii_aiger, binary_aiger, parse_aiger, read_specification
from synthctl_engine.logic.circuit import Circuit

ECHO = b"""aag 6 2 1 1 3
2
4
6 2
13
8 4 7
10 5 6
12 9 11
i0 request line
i1 controllable_echo
l0 was high
o0 wrong echo
c
i0 controllable_not_a_symbol
"""


def test_names_controls_and_properties():
    game = read_specification(ECHO).game
    assert [game.names[lit] for lit in (*game.inputs, *game.controls, *game.state)] == [
        "request line",
        "controllable_echo",
        "was high",
    ]
    assert (len(game.controls), [each.name for each in game.guarantees]) == (1, ["wrong echo"])


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("utf-32"),
        lambda text: (text + "\x1a").encode(),
    ],
)
def test_text_as_people_save_it(save):
    assert parse_aiger(save(ECHO.decode()), "f") == parse_aiger(ECHO, "f")


def test_loose_spacing_and_a_legacy_comment():
    loose = parse_aiger(b"\n" + ECHO.replace(b"\n", b" \n\n").replace(b"8 4", b"8\t4") + b"\xe9", "f")
    loose.comment = b"i0 controllable_not_a_symbol\n"
    assert loose == parse_aiger(ECHO, "f")


def test_version_1_9():
    game = read_specification(b"aag 4 1 3 1 0 2 1\n2\n4 2 0\n6 2 1\n8 2 8\n1\n4\n7\n3\nb1 second\n").game
    (pin,), (low, high, _) = game.inputs, game.state
    assert [latch.init for latch in game.latches] == [False, True, None]
    assert [(each.name, each.holds) for each in game.guarantees] == [("b0", low ^ 1), ("second", high)]
    assert game.assumed == pin ^ 1


def test_constant_and_repeated_outputs():
    game = read_specification(b"aag 1 1 0 4 0\n2\n0\n2\n2\n1\n").game
    assert [each.holds for each in game.guarantees] == [1, 3, 3, 0]


def test_binary_form_by_the_byte():
    # Gate 260 reads 258 and 3: differences of 2 and 255, the second in two bytes.
    data = b"aig 130 128 1 1 1\n261 1\n260\n\x02\xff\x01i127 controllable_x\n"
    file = parse_aiger(data + b"cn\0\0\0\x02a\0", "f")
    assert (file.latches, file.gates) == ([(258, 261, 1)], {260: (258, 3)})
    assert binary_aiger(file) == data


def test_a_deep_chain_listed_backwards():
    depth = 100_000
    gates = [f"{2 * node} {2 * node - 1} {4 - node % 2 * 2}" for node in range(depth + 2, 2, -1)]
    text = "\n".join([f"aag {depth + 2} 2 0 1 {depth}", "2", "4", str(2 * depth + 4), *gates])
    game = read_specification(text.encode()).game
    assert Circuit.cut(game.aig, [game.safe]).depth == depth


REWRITE = "\nWrite the file again with the tool that made it."
REFUSALS = {
    b"": "f: This is not an AIGER file: it is empty.\n"
    "An AIGER file starts with 'aag', or in binary with 'aig'.",
    b"\x7fELF\0\0": "f: This is not an AIGER file: line 1 holds a zero byte." + REWRITE,
    b"aag 1 1 0 1\n": "f:1: The header needs five to nine numbers, but is 'aag 1 1 0 1'." + REWRITE,
    b"aag 1 1 0 1 1\n": "f:1: The header has 1 variables, but 2 inputs, latches and gates." + REWRITE,
    b"aag 1 1 0 0 0 0 0 1\n": "f:1: Justice and fairness are liveness properties, and only safety games "
    "are solved.\nBound the wait with a counter, and make its overflow a bad state.",
    b"aag 9 1 0 1 4000000000\n": "f:1: The header promises 4,000,000,000 gates, and the limit is 5,000,000.\n"
    "Cut the game down to the logic that its properties depend on.",
    b"aag 1 1 0 1 0\n2\n": "f:2: The file ends where the header promises an output." + REWRITE,
    b"aag 1 1 0 1 0\n-2\n": "f:2: The header promises an input of 1 number here, not '-2'." + REWRITE,
    b"aag 1 1 0 1 0\n3\n": "f:2: Literal 3 cannot be defined: that takes an even literal above 1." + REWRITE,
    b"aag 1 1 0 1 0\n2\n4\n": "f:3: Literal 4 is above 3, the header's largest." + REWRITE,
    b"aag 2 2 0 1 0\n2\n2\n": "f:3: Literal 2 is defined again, after line 2." + REWRITE,
    b"aag 2 0 1 1 0\n2 2 3\n": "f:2: Latch 2 starts at 3, and not at 0, 1 or its own literal." + REWRITE,
    b"aag 2 0 0 1 1\n2\n2 1 5\n": "f:3: Literal 5 is read, but no input, latch or gate defines it." + REWRITE,
    b"aag 2 0 0 1 2\n0\n2 4 1\n4 1 3\n": "f:3: Gate 2 depends on itself.\nBreak the loop with a latch.",
    b"aag 0 0 0 1 0\n0\ni0 x\n": "f:3: Symbol i0 names nothing: the header has 0 of its kind." + REWRITE,
    b"aag 0 0 0 1 0\n0\no0 x\no0 y\n": "f:4: Symbol o0 is given twice." + REWRITE,
    b"aag 1 0 0 1 0\n0\n2 1 1\n": "f:3: After the gates come symbols like 'i0 name' or a line 'c', not "
    "'2 1 1'.\nCheck the counts in the header.",
    b"aag 1 1 0 0 0\n2\n": "f: There is no output and no bad state.\nAdd one that is high on an error.",
    b"aig 1 0 0 1 1\n2\n\x01": "f: The file ends in gate 2, before the header's last." + REWRITE,
    b"aig 1 0 0 1 1\n2\n\0\0": "f: Gate 2 reads a literal that does not come before it." + REWRITE,
    b"aig 1 0 0 1 1\n2\n" + b"\xff" * 9: "f: Gate 2 holds a number of more than 5 bytes." + REWRITE,
    b"aig 0 0 0 1 0\r\n0\r\n": "f:1: This binary file has been changed to Windows line ends.\n"
    "Copy it in binary mode.",
}


@pytest.mark.parametrize("data", REFUSALS)
def test_refusals(data):
    with pytest.raises(BadGame) as refusal:
        read_specification(data, "f")
    assert str(refusal.value) == REFUSALS[data]


@pytest.mark.parametrize("magic", [b"aag", b"aig"])
def test_an_empty_promise_allocates_nothing(magic):
    tracemalloc.start()
    try:
        with pytest.raises(BadGame, match="The file ends"):
            parse_aiger(magic + b" 5000000 0 0 1 5000000\n2\n", "f")
        assert tracemalloc.get_traced_memory()[1] < 100_000
    finally:
        tracemalloc.stop()


def test_damaged_files_are_refused_cleanly_or_read_right():
    assert {try_seed(seed) for seed in range(1500)} == {"read", "refused"}


def test_py_aiger_agrees_after_a_trip_through_the_binary_form():
    rng = random.Random(1)
    for _ in range(20):
        file = random_file(rng)
        file.inputs += [latch.lit for latch in file.latches]
        file.latches, file.bad, file.constraints, file.comment = [], [], [], b""
        file.symbols = {("i", place): f"i{place}" for place in range(len(file.inputs))}
        file.symbols |= {("o", place): f"o{place}" for place in range(len(file.outputs))}
        bits = [rng.getrandbits(1) for _ in file.inputs]
        renumbered = ascii_aiger(parse_aiger(binary_aiger(file), "f")).decode()
        outputs, _ = aiger.parse(renumbered)({f"i{place}": bool(bit) for place, bit in enumerate(bits)})
        expected = [bool(value & 1) for value in file_behaviour(file, bits)[0]]
        assert [outputs[f"o{place}"] for place in range(len(expected))] == expected


def test_a_control_costs_a_gate_only_if_it_cannot_be_its_last():
    symbols = "".join(f"i{place} controllable_{place}\n" for place in range(5)) + "i6 b\n"
    spec = read_specification(f"aag 7 7 0 1 0\n2\n4\n6\n8\n10\n12\n14\n0\n{symbols}".encode())
    solution = spec.solution(Circuit(spec.game.inputs, gates=((2, 5), (6, 2)), outputs=(8, 8, 7, 4, 1)))
    assert solution.gates == {16: (12, 15), 2: (16, 12), 4: (2, 1), 6: (17, 1), 8: (14, 1), 10: (1, 1)}
    assert (solution.inputs, solution.symbols, solution.max_variable) == ([12, 14], {("i", 1): "b"}, 8)
    assert spec.file.gates == {}
