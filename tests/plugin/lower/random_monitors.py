"""Seeded random monitors, realizable by construction, in a text that both Yosys and Icarus read.

Icarus has no $past and reports no assertion as a signal, so each has a plain twin under `ifndef FORMAL.
"""

import random
from dataclasses import dataclass, field

BINARY = ["+", "-", "*", "&", "|", "^", "~^", "==", "!=", "<", "<=", ">", ">=", "&&", "||"]
SHIFTS = ["<<", ">>", "<<<", ">>>"]
UNARY = ["~", "!", "-", "&", "|", "^", "~^", "~&", "$signed", "$unsigned"]


@dataclass
class Signal:
    name: str
    width: int
    declaration: str
    indices: range
    defined: bool = True
    """Never x in a simulation."""
    early: bool = True
    """Settled before the controls are."""
    exact: bool = False
    """It is x in a simulation exactly where it is unknown."""


@dataclass
class Monitor:
    name: str
    text: str = ""
    inputs: list = field(default_factory=list)
    """Controls included, the clock and the resets not."""
    probed: list = field(default_factory=list)
    """What the output `probe` holds, least significant first."""
    properties: list = field(default_factory=list)
    """Labels, in the order of the output `failed`."""
    machines: list = field(default_factory=list)
    """Each state register with no reset, and the first of its four decoded bits in `probe`."""
    rising: bool = True
    options: str = ""


def random_monitor(seed, is_optimised=False):
    """`opt` turns idle storage with no initial value into an x, which no controller can follow."""
    return Writer(seed, is_optimised).write()


class Writer:
    def __init__(self, seed, is_optimised):
        self.is_optimised = is_optimised
        self.rng = rng = random.Random(seed)
        self.monitor = Monitor(f"m{seed}", rising=rng.random() < 0.8)
        self.clock = "posedge clk" if self.monitor.rising else "negedge clk"
        self.signals, self.ports, self.body, self.later, self.modules = [], [], [], [], []
        self.count = 0

    def write(self):
        rng, monitor = self.rng, self.monitor
        for _ in range(rng.randint(2, 3)):
            self.signals.append(self.input())
        self.signals.append(self.input("(* synthctl_late *)", early=False))
        self.signals.append(self.input("(* synthctl_control *)", early=False))
        for part in rng.choices(self.parts(), k=rng.randint(3, 7)):
            part()
        while self.later:
            self.later.pop(0)()
        for _ in range(rng.randint(1, 3)):
            self.assertion()
        copy, original = (self.input(each, 1, plain=True).name for each in ("(* synthctl_control *)", ""))
        self.state("assert", f"{copy} == {original}")  # One that `opt` cannot do away with.
        if rng.random() < 0.3:
            self.assumption()
        if rng.random() < 0.4:
            self.level()
        width = sum(each.width for each in monitor.probed)
        ports = ["input clk, input rst, input rst_n, input set", *self.ports, f"output [{width - 1}:0] probe"]
        failed = ", ".join(f"failed{place}" for place in reversed(range(len(monitor.properties))))
        lines = [*self.modules, f"module {monitor.name}({', '.join(ports)});", *self.body]
        lines += [f"assign probe = {{{', '.join(each.name for each in reversed(monitor.probed))}}};"]
        lines += [
            "`ifndef FORMAL",
            f"wire [{len(monitor.properties) - 1}:0] failed = {{{failed}}};",
            "`endif",
        ]
        monitor.text = "\n".join([*lines, "endmodule", ""])
        return monitor

    def parts(self):
        parts = [self.wire, self.wire, self.register, self.register, self.register, self.case, self.unknown]
        return [*parts, self.memory, self.rom, self.instance, self.loop, self.power, self.dynamic_write]

    def new(self, stem, width=None, plain=False, **traits):
        rng = self.rng
        self.count += 1
        width = width or rng.randint(1, 4)
        name = f"{stem}{self.count}" if plain or rng.random() < 0.85 else f"\\{stem}[{self.count}].;# "
        low = 0 if plain else rng.choice([0, 0, 0, 2, -1])
        indices = range(low, low + width)[:: 1 if plain or rng.random() < 0.8 else -1]
        signed = "signed " * (not plain and rng.random() < 0.3)
        return Signal(name, width, f"{signed}[{indices[-1]}:{indices[0]}] {name}", indices, **traits)

    def input(self, attribute="", width=None, **traits):
        signal = self.new("i", width, **traits)
        self.ports.append(f"{attribute} input {signal.declaration}")
        self.monitor.inputs.append(signal)
        if not self.monitor.probed:
            self.monitor.probed.append(signal)
        return signal

    def publish(self, signal):
        self.signals.append(signal)
        self.monitor.probed.append(signal)

    def pick(self, defined=False, early=False):
        return self.rng.choice([s for s in self.signals if s.defined >= defined and s.early >= early])

    def constant(self, width=None):
        width = width or self.rng.randint(1, 4)
        return f"{width}'{'s' * (self.rng.random() < 0.3)}d{self.rng.getrandbits(width)}"

    def expression(self, depth=2, **traits):
        rng = self.rng

        def operand():
            return self.expression(depth - 1, **traits)

        kind = rng.random() * (1 if depth else 0.35)
        if kind < 0.22:
            return self.pick(**traits).name
        if kind < 0.29:
            signal = self.pick(**traits)
            low, high = sorted(rng.choices(range(signal.width), k=2))
            # Without the braces, Icarus 11 takes a select of all the bits of a signed vector as signed.
            return f"{{{signal.name}[{signal.indices[high]}:{signal.indices[low]}]}}"
        if kind < 0.35:
            return self.constant()
        if kind < 0.7:
            return f"({operand()} {rng.choice(BINARY)} {operand()})"
        if kind < 0.78:
            return f"({operand()} {rng.choice(SHIFTS)} {operand()})"
        if kind < 0.88:
            return f"({rng.choice(UNARY)}({operand()}))"
        if kind < 0.95:
            return f"({operand()} ? {operand()} : {operand()})"
        return f"{{{operand()}, {{2{{{operand()}}}}}}}"

    def traits(self):
        return {"defined": self.rng.random() < 0.7, "early": self.rng.random() < 0.7}

    def condition(self, **traits):
        """A simulator takes x for false, where hardware may take it for either."""
        return self.expression(1, **{**traits, "defined": True})

    def index(self, width, **traits):
        signal = self.new("n", width, plain=True)
        self.body.append(f"wire {signal.declaration} = {self.condition(**traits)};")
        return signal.name

    def wire(self):
        traits = self.traits()
        signal = self.new("w", **traits)
        self.body.append(f"wire {signal.declaration} = {self.expression(3, **traits)};")
        self.publish(signal)

    def unknown(self):
        rng, source = self.rng, self.pick(defined=True)
        signal = self.new("x", defined=False, early=False, exact=True)
        kind = rng.randrange(5)
        if kind == 0:
            value = f"{source.name} {rng.choice('/%')} {self.pick(defined=True).name}"
        elif kind == 1:
            value = f"{source.name}[{self.index(3)}]"
        elif kind == 2:
            # With a constant index, `proc` of Yosys 0.23 pads a narrower source with 0 in place of x.
            index = self.index(2) + " ^ {1'b0, set}" * (source.width < 2)
            value = f"{source.name}[{index} {rng.choice('+-')}: 2]"
        else:
            value = f"{self.condition()} ? {source.name} : 4'b{''.join(rng.choices('01x', k=4))}"
        self.body.append(f"wire {signal.declaration}" + f" = {value}" * (kind < 4) + ";")
        self.publish(signal)

    def power(self):
        """Only probed: Yosys's `sat` has no model of it."""
        signal = self.new("p", defined=False, exact=True)
        base, exponent = self.pick(defined=True), self.pick(defined=True)
        if ("signed" in base.declaration) == ("signed" in exponent.declaration):
            self.body.append(f"wire {signal.declaration} = {base.name} ** {exponent.name};")
            self.monitor.probed.append(signal)

    def case(self):
        rng, traits = self.rng, self.traits()
        signal = self.new("k", **traits)
        # Reading `rst` wakes the block in the first cycle. Icarus 11 can hang on always_comb.
        keyword = rng.choice(["case", "casez"])
        lines = [
            f"reg {signal.declaration};",
            f"always @* begin {signal.name} = rst;",
            f"{signal.name} = {self.constant()};",
        ]
        lines.append(f"{keyword} ({self.index(2, **traits)})")
        for _ in range(rng.randint(1, 5)):
            label = "".join(rng.choices("01?" if keyword == "casez" else "01", k=2))
            guard = f"if ({self.condition(**traits)}) " * (rng.random() < 0.4)
            lines.append(f"2'b{label}: begin {guard}{signal.name} = {self.expression(1, **traits)}; end")
        self.body += [*lines, "endcase", "end"]
        self.publish(signal)

    def initial_value(self, signal):
        """Whole if the register is to be defined, else partial or absent."""
        digits = "".join(self.rng.choices("01" if signal.defined else "01xx", k=signal.width))
        return f" = {signal.width}'b{digits}" * (signal.defined or self.rng.random() < 0.5)

    def is_to_be_known(self):
        """For storage with no initial value. No control can follow it unless it gets a known value."""
        return not self.is_optimised and self.rng.random() < 0.7

    def register(self):
        defined = self.rng.random() < 0.7
        signal = self.new("r", defined=defined, early=defined or self.is_to_be_known())
        self.body.append(f"reg {signal.declaration}{self.initial_value(signal)};")
        self.publish(signal)
        self.later.append(lambda: self.update(signal))

    def update(self, signal):
        name, value, when = signal.name, self.expression(defined=signal.defined), self.condition()
        if signal.early and not signal.defined:
            value, when = f"(set ? {self.expression(defined=True)} : {value})", f"({when} || set)"
        clear, fill = f"{name} <= {self.constant(signal.width)};", f"{name} <= ~0;"
        # `opt` makes a latch of a flip-flop that only its reset can change, so keep those busy.
        noise = self.input(width=1, plain=True).name
        load, busy = f"{name} <= {value};", f"{name} <= {value} ^ {{4{{{noise}}}}};"
        events, statement = self.rng.choice(
            [
                ("", load),
                ("", f"if ({when}) {load}"),
                ("", f"if (rst) {clear} else if ({when}) {load}"),
                ("", f"if ({when}) begin if (!rst_n) {clear} else {load} end"),
                (" or posedge rst", f"if (rst) {clear} else {busy}"),
                (" or negedge rst_n", f"if (!rst_n) {clear} else if ({when} || set) {busy}"),
                (" or posedge rst or posedge set", f"if (rst) {clear} else if (set) {fill} else {busy}"),
            ]
        )
        self.body.append(f"always @({self.clock}{events}) {statement}")

    def dynamic_write(self):
        signal = self.new("d", 3, plain=True)
        self.body.append(f"reg {signal.declaration}{self.initial_value(signal)};")
        value = self.index(1)  # Yosys 0.23 would take a signed expression here as unsigned.
        self.body.append(f"always @({self.clock}) {signal.name}[{self.index(2)}] <= {value};")
        self.publish(signal)

    def array(self, stem):
        """Declares one with some words initialised, and returns its name, its width and its address bits."""
        rng = self.rng
        self.count += 1
        name, width, first = f"{stem}{self.count}", rng.randint(1, 2), rng.choice([0, 0, 1])
        words = range(first, rng.randint(2, 4))
        self.body.append(f"reg [{width - 1}:0] {name} [{words[0]}:{words[-1]}];")
        self.body += [
            f"initial {name}[{word}] = {self.constant(width)};" for word in words if rng.random() < 0.8
        ]
        return name, width, words[-1].bit_length()

    def read(self, name, width):
        data = self.new("q", width, plain=True, defined=False, early=False, exact=True)
        self.body.append(f"wire {data.declaration} = {name}[{self.index(2)}];")
        self.publish(data)

    def memory(self):
        rng = self.rng
        name, width, bits = self.array("ram")  # Yosys does not keep the meaning of a wider write address.
        writes = [
            f"if ({self.condition()}) {name}[{self.index(bits)}] <= {self.expression(defined=True)};"
            for _ in range(rng.randint(1, 2))
        ]
        anywhere = self.input(width=bits, plain=True).name  # `memory_map` makes an x of an idle word.
        writes.insert(0, f"if (set) {name}[{anywhere}] <= {self.expression(defined=True)};")
        held = self.new("h", width, plain=True, defined=False, early=self.is_to_be_known())
        address = f"set ? {anywhere} : " * held.early + self.index(2)
        writes.append(f"if ({self.condition()} || set) {held.name} <= {name}[{address}];")
        self.body += [f"reg {held.declaration};", f"always @({self.clock}) begin {' '.join(writes)} end"]
        self.publish(held)
        self.read(name, width)
        word = self.new("v", width, plain=True, defined=False, early=not self.is_optimised)
        self.body.append(f"wire {word.declaration} = {name}[1];")
        self.publish(word)

    def rom(self):
        self.read(*self.array("rom")[:2])

    def instance(self):
        signal = self.new("s", plain=True)
        module = f"{self.monitor.name}_{signal.name}"
        self.modules.append(
            f"module {module} #(parameter W = 1, K = 0)\n"
            "(input clk, input [W-1:0] d, output reg [W-1:0] q = K);\n"
            f"always @({self.clock}) q <= (q >> 1) + d + K;\nendmodule"
        )
        settings = f"#(.W({signal.width}), .K({self.rng.randrange(2)}))"
        data = self.index(signal.width)
        self.body += [
            f"wire {signal.declaration};",
            f"{module} {settings} u{self.count}(clk, {data}, {signal.name});",
        ]
        self.publish(signal)

    def loop(self):
        """A bus whose bits feed its higher bits."""
        signal = self.new("g", 4, plain=True, early=False)
        name, data = signal.name, self.index(4)
        self.body += [
            f"wire {signal.declaration};",
            f"genvar {name}_i;",
            f"assign {name}[0] = {data}[0];",
            f"generate for ({name}_i = 1; {name}_i < 4; {name}_i = {name}_i + 1) begin : {name}_stage",
            f"wire both = {name}[{name}_i - 1] {self.rng.choice('&|^')} {data}[{name}_i];",
            f"assign {name}[{name}_i] = both;",
            "end endgenerate",
        ]
        self.publish(signal)

    def past(self):
        """A condition that looks back, for Yosys and for Icarus."""
        now = self.index(2, early=True)
        self.body += ["`ifndef FORMAL", f"reg [1:0] {now}_1, {now}_2;"]
        self.body += [f"always @({self.clock}) {{{now}_2, {now}_1}} <= {{{now}_1, {now}}};", "`endif"]
        return self.rng.choice(
            [
                (f"$past({now})", f"{now}_1"),
                (f"$past({now}, 2)", f"{now}_2"),
                (f"$stable({now})", f"({now} == {now}_1)"),
                (f"$changed({now})", f"({now} != {now}_1)"),
                (f"$rose({now}[0])", f"({now}[0] && !{now}_1[0])"),
                (f"$fell({now}[0])", f"(!{now}[0] && {now}_1[0])"),
            ]
        )

    def assertion(self):
        rng, control = self.rng, self.input("(* synthctl_control *)", 2, plain=True).name
        if rng.random() < 0.2:
            self.state("assert", *(f"{control} == {each}" for each in self.past()), style="clocked")
        elif rng.random() < 0.6:
            wanted = self.new("t", 2, plain=True)
            self.body.append(f"wire {wanted.declaration} = {self.expression(early=True)};")
            self.state("assert", f"{control} == {wanted.name}", guard=self.condition())
        else:
            self.state("assert", f"{control}[0] || {self.expression()}", guard=self.condition())

    def assumption(self):
        excuse = self.input(width=1, plain=True).name
        self.state("assume", f"{excuse} || {self.expression(early=True)}", guard=self.condition(early=True))

    def level(self):
        """A property that takes a look ahead to keep."""
        rng, name = self.rng, self.new("level", plain=True).name
        drain, fill = self.input("(* synthctl_control *)", 1, plain=True).name, self.index(1)
        events = rng.choice(["", " or posedge rst"])
        self.body += [
            f"reg [2:0] {name} = 2;",
            f"always @({self.clock}{events}) if (rst) {name} <= 2; else {name} <= {name} + {fill} - {drain};",
        ]
        self.state("assert", f"{name} != 0 && {name} < 5", style="combinational")
        self.monitor.options = rng.choice(["", "-reset rst"])

    def state(self, keyword, formal, simulated=None, guard="1", style=None):
        label = f"{keyword}{len(self.monitor.properties)}"
        self.monitor.properties.append(label)
        style = style or self.rng.choice(["combinational", "in a submodule", "clocked", "with reset"])
        statement, fails = (
            f"if ({guard}) {label}: {keyword} ({formal});",
            f"({guard}) && !({simulated or formal})",
        )
        flag = f"failed{len(self.monitor.properties) - 1}"
        if style == "in a submodule":
            module = f"{self.monitor.name}_{label}"
            self.monitor.properties[-1] += ".inner"
            self.modules.append(
                f"`ifdef FORMAL\nmodule {module}(input when, input holds);\n"
                f"always @* if (when) inner: {keyword} (holds);\nendmodule\n`endif"
            )
            for_yosys, for_icarus = f"{module} {label}(|({guard}), |({formal}));", f"wire {flag} = {fails};"
        elif style == "combinational":
            for_yosys, for_icarus = f"always @* {statement}", f"wire {flag} = {fails};"
        elif style == "clocked":
            for_yosys = f"always @({self.clock}) {statement}"
            for_icarus = f"reg {flag} = 0; always @({self.clock}) {flag} <= {fails};"
        else:
            block = f"(* keep *) reg {flag} = 0; always @({self.clock} or negedge rst_n) if (!rst_n)"
            clear, update = self.rng.choice([(f"{flag} <= 0;", f"{flag} <= 1;"), ("", "")])
            for_yosys = f"{block} begin {clear} end else begin {update} {statement} end"
            for_icarus = f"{block} {flag} <= 0; else {flag} <= {fails};"
        self.body += ["`ifdef FORMAL", for_yosys, "`else", for_icarus, "`endif"]
