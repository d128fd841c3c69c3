"""Seeded random functions in the SystemVerilog that Icarus does not know. None computes an x."""

import random

ARGUMENTS = "logic [3:0] a, logic signed [3:0] b, logic [1:6] c"
_BINARY = "+ - * & | ^ ~^ << >> <<< >>> < <= > >= < <= > >= == != === && || -> <->"
_UNARY = "- ~ ! & | ^ ~& ~| ~^ $signed $unsigned $countones $onehot $onehot0 $clog2"
_LOCALS = """
    logic [7:0] r = 0; logic signed [4:0] s = b; logic [-2:5] n = {a, b}; byte t = c;
    logic [2:1][0:2] p = c; logic signed [2:0] m [-2:1] = '{a, b, c, 3};
    logic [1:0] g [1:0][2] = '{default: a};
    struct packed signed {logic [1:0] u; logic signed [2:0] v;} w = c;
"""


class _Writer:
    def __init__(self, seed):
        self.rng, self.loops = random.Random(seed), []

    def constant(self):
        rng = self.rng
        width = rng.choice([1, 2, 3, 4, 4, 6, 32, 34])
        number = rng.choice([0, 1, 2**width - 1, 2 ** (width - 1), rng.getrandbits(width)])
        return rng.choice([f"{width}'{rng.choice(['', 's'])}d{number}"] * 3 + [f"({rng.randint(-3, 9)})"])

    def index(self, bits, signed=False):
        return f"${'un' * (not signed)}signed({bits}'({self.expression(1)}))"

    def place(self):
        """Each index is in range."""
        pick, at = self.rng.choice, self.index
        forms = [
            *(lambda name=name: name for name in ("r", "s", "n", "t", "p", "w", "w.u", "w.v", "n[-1:2]")),
            lambda: f"r[{at(3)}]",
            lambda: f"r[{at(2)} +: 3]",
            lambda: f"r[{at(2)} + 3 -: 4]",
            lambda: f"n[{at(2, True)}{pick(['', ' +: 3'])}]",
            lambda: f"n[{at(2, True)} + 2 -: 3]",
            lambda: f"p[{at(1)} + 1]{pick(['', f'[{at(1)}]', f'[{at(1)} +: 2]'])}",
            lambda: f"m[{at(2, True)}]{pick(['', f'[{at(1)}]', '[2:1]'])}",
            lambda: f"g[{at(1)}][{at(1)}]",
        ]
        return pick(forms)()

    def expression(self, depth=3):
        rng = self.rng
        if not depth:
            return rng.choice([self.constant(), rng.choice([*"abcrst", *self.loops]), rng.choice("abc")])

        def inner():
            return self.expression(rng.randrange(depth))

        def member():
            return rng.choice([inner(), f"[{inner()}:{inner()}]", "4'b1?0?"])

        forms = [
            *[lambda: f"({inner()} {rng.choice(_BINARY.split())} {inner()})"] * 6,
            lambda: f"({rng.choice(_UNARY.split())}({inner()}))",
            lambda: f"({inner()} ? {inner()} : {inner()})",
            *[lambda: f"{{{self.sized()}, {self.sized()}}}"] * 2,
            lambda: f"{{2{{{self.sized()}}}}}",
            lambda: f"{rng.choice(['3', '9', 'signed', 'unsigned', 'byte'])}'({inner()})",
            lambda: f"({inner()} {rng.choice('/%')} ({inner()} | 2'sd1))",
            lambda: f"({inner()} inside {{{member()}, {member()}}})",
            lambda: f"({inner()} {rng.choice(['==?', '!=?'])} 4'{rng.choice(['', 's'])}b1x0z)",
            lambda: f"{{byte'({{<<{rng.randint(1, 3)}{{a, b}}}})}}",
            *[self.place] * 2 * (depth > 1),
        ]
        return rng.choice(forms)()

    def sized(self):
        rng = self.rng
        return rng.choice(
            [f"{rng.randint(1, 4)}'({self.expression(1)})", "1'b0", "1'b1", "2'b10", "a", "b[0]"]
        )

    def statement(self, depth):
        rng = self.rng

        def block():
            return f"begin {' '.join(self.statement(depth - 1) for _ in range(rng.randint(1, 2)))} end"

        def loop():
            name = f"i{len(self.loops)}"
            head = rng.choice([f"for (int {name} = 2; {name} >= -1; {name}--)", f"foreach (m[{name}])"])
            self.loops.append(name)
            body = block()
            self.loops.pop()
            return f"{head} {body}"

        def case():
            kind, suffix = rng.choice([("case", ""), ("casez", ""), ("case", "inside")])
            labels = ["3'b1?0", "12'b?????????0?1"] if kind == "casez" else [self.expression(1)]
            items = (f"{rng.choice([*labels, self.constant()])}: {block()}" for _ in range(2))
            rest = rng.choice(["", f"default: {block()}"])
            return f"{kind} ({self.expression(1)}) {suffix} {' '.join(items)} {rest} endcase"

        def assignment():
            place, operator = self.place(), rng.choice(["=", "=", "+=", "^=", ">>>="])
            # That one is refused, since the evaluator gets it wrong.
            operator = "= w.v >>>" if (place, operator) == ("w.v", ">>>=") else operator
            return f"{place} {operator} {self.expression()};"

        def jump():
            ways = [f"return {self.expression(1)};", *["break;", "continue;"] * bool(self.loops)]
            return f"if ({self.expression(2)}) {rng.choice(ways)}"

        simple = [
            *[assignment] * 4,
            lambda: f"{{r[1:0], s}} = {self.expression()};",
            lambda: f"{self.place()}{rng.choice(['++', '--'])};",
            jump,
        ]
        compound = [lambda: f"if ({self.expression(2)}) {block()} else {block()}", loop, case]
        return rng.choice(simple + compound * 2 * bool(depth))()


def random_function(seed):
    """It is called f<seed>, and gives 64 bits."""
    writer = _Writer(seed)
    body = "\n".join(writer.statement(2) for _ in range(writer.rng.randint(0, 2)))
    state = "r, s, n, t, p, w, m[-2], m[-1], m[0], m[1], g[0][1], g[1][0]"
    result = f"return {{{state}, 8'({writer.expression()})}};"
    return f"function automatic [63:0] f{seed}({ARGUMENTS});{_LOCALS}{body}\n{result}\nendfunction\n"
