"""Seeded random monitors with what only a complete front end reads, and with no regard for Yosys's faults."""

from plugin.lower.random_monitors import Writer


def random_source(seed):
    return _SourceWriter(seed, is_optimised=False).write()


class _SourceWriter(Writer):
    def parts(self):
        own = [self.machine, self.addressed_rom, self.hierarchical, self.struct, self.signed_write]
        return [*super().parts(), *own, *own, self.slice, self.function, self.words, self.counting_loop]

    def machine(self):
        """No reset, and every code is a state, so `fsm` must not recode it."""
        rng, state = self.rng, self.new("state", 2, plain=True).name
        lines = [f"reg [1:0] {state};", f"always @({self.clock}) case ({state})"]
        for code in range(4):
            test = self.pick(defined=True)
            first, second = rng.sample(range(4), 2)
            lines.append(f"2'd{code}: if (^{test.name}) {state} <= 2'd{first}; else {state} <= 2'd{second};")
        decoded = self.new("is", 4, plain=True)
        tests = ", ".join(f"{state} == 2'd{code}" for code in reversed(range(4)))
        self.body += [*lines, "endcase", f"wire {decoded.declaration} = {{{tests}}};"]
        self.monitor.machines.append((state, sum(each.width for each in self.monitor.probed)))
        self.publish(decoded)

    def addressed_rom(self):
        """Behind an address register, which `memory_dff` would move to its other side."""
        rng, address = self.rng, self.new("at", 2, plain=True).name
        data = self.new("q", 3, plain=True, defined=False)
        words = [f"{data.name}_rom[{word}] = 3'd{rng.choice([1, 2, 4])};" for word in range(4)]
        self.body += [
            f"reg [2:0] {data.name}_rom [0:3]; initial begin {' '.join(words)} end",
            f"reg [1:0] {address}; always @({self.clock}) {address} <= {self.index(2)};",
            f"wire {data.declaration} = {data.name}_rom[{address}];",
        ]
        self.publish(data)

    def hierarchical(self):
        signal = self.new("y")
        module, path = f"{self.monitor.name}_h{self.count}", f"h{self.count}"
        kind = f"reg {'signed ' * (self.rng.random() < 0.5)}[2:0]"
        self.modules.append(
            f"module {module}(input clk, input [2:0] d);\n{kind} kept = 3;\n"
            f"always @({self.clock}) kept <= kept + d;\n"
            "if (1) begin : inner wire [2:0] mixed = kept ^ d; end\nendmodule"
        )
        instance, data = f"{module} u(clk, {self.index(3)});", self.rng.choice(["kept", "inner.mixed"])
        self.body += [
            f"if (1) begin : {path} {instance} end",
            f"wire {signal.declaration} = {path}.u.{data};",
        ]
        signal.early = data == "kept"
        self.publish(signal)

    def struct(self):
        rng, signal = self.rng, self.new("z", 5, plain=True)
        name, low = f"st{self.count}", rng.randint(1, 3)
        self.body += [
            f"typedef struct packed {{ logic [{4 - low}:0] high; logic [{low - 1}:0] low; }} {name}_t;",
            f"{name}_t {name} = 5'd{rng.getrandbits(5)};",
            f"always @({self.clock}) begin {name}.low <= {self.expression(defined=True)};",
            f"if ({self.condition()}) {name}.high <= {name}.low + {self.expression(1, defined=True)}; end",
            f"wire {signal.declaration} = {{{name}.low, {name}.high}};",
        ]
        self.publish(signal)

    def signed_write(self):
        rng, signal, value = self.rng, self.new("d", 6, plain=True), self.new("e", plain=True)
        self.body += [
            f"reg {signal.declaration} = 6'd{rng.getrandbits(6)};",
            f"wire signed {value.declaration} = {self.condition()};",
        ]
        select = rng.choice(["", " +: 3", " -: 3"])
        right = rng.choice([value.name, f"{value.name} >>> 1", f"{value.name} < 1'sb0", self.condition()])
        self.body.append(f"always @({self.clock}) {signal.name}[{self.index(3)}{select}] <= {right};")
        self.publish(signal)

    def slice(self):
        """It may reach past either end, by an index with a sign or without."""
        source, at = self.pick(defined=True), self.index(2)
        signal = self.new("x", 2, plain=True, defined=False, early=False, exact=True)
        at = self.rng.choice([at, f"$signed({at})"])
        self.body.append(f"wire {signal.declaration} = {source.name}[{at} {self.rng.choice('+-')}: 2];")
        self.publish(signal)

    def function(self):
        outer, name = self.signals, f"f{self.count}_{len(self.body)}"
        arguments, result = [self.new("a") for _ in range(2)], self.new("a", plain=True)
        self.signals = arguments
        first, test, second = self.expression(), self.condition(), self.expression()
        self.signals = outer
        self.body += [
            f"function {'signed ' * (self.rng.random() < 0.5)}[{result.width - 1}:0] {name}",
            f"({', '.join(f'input {each.declaration}' for each in arguments)});",
            f"begin {name} = {first}; if ({test}) {name} = {second}; end endfunction",
        ]
        signal, actuals = self.new("w", early=False), (self.index(3) for _ in arguments)
        call = f"{name}({', '.join(actuals)})"
        self.body.append(f"wire {signal.declaration} = {call} + {self.expression(1, defined=True)};")
        self.publish(signal)

    def words(self):
        """An array under an asynchronous reset, which is no memory."""
        rng, signal = self.rng, self.new("q", 2, plain=True, defined=False, early=False, exact=True)
        name, ends = f"words{self.count}", rng.choice(["0:2", "2:0", "1:3", "3:1"])
        low = min(map(int, ends.split(":")))
        clear = f"for ({name}_i = {low}; {name}_i < {low + 3}; {name}_i++) {name}[{name}_i] <= {name}_i;"
        self.body += [
            f"reg [1:0] {name} [{ends}]; integer {name}_i;",
            f"always @({self.clock} or posedge rst) if (rst) {clear}",
            f"else {name}[{self.index(2)}] <= {self.expression(defined=True)};",
            f"initial begin {' '.join(f'{name}[{low + each}] = 1;' for each in range(3))} end",
            f"wire {signal.declaration} = {name}[{self.index(2)}];",
        ]
        self.publish(signal)

    def counting_loop(self):
        signal, data = self.new("c", 3, plain=True, early=False), self.index(4)
        name = signal.name
        self.body += [
            f"reg {signal.declaration};",
            f"always @* begin {name} = rst; for (int k = 0; k < 4; k++) if ({data}[k]) {name} += k; end",
        ]
        self.publish(signal)
