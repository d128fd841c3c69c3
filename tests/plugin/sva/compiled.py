"""Monitors over the one-bit signals of a small module, built without the front end."""

from pyslang import ast, syntax

from synthctl.sva.circuit import Context
from synthctl.sva.guards import Guards
from synthctl.sva.monitors import Monitors, Statement
from synthctl.sva.reader import Reader
from synthctl.sva.transport import decoded, encoded


class Illegal(Exception):
    """slang rejects the source."""


class Signals:
    """Each leaf is an expression that Python can evaluate too."""

    def use_clock(self, event):
        pass

    def word(self, e, variables):
        match e:
            case ast.NamedValueExpression():
                return e.symbol.name
            case ast.IntegerLiteral():
                return str(int(e.value))
            case ast.ConversionExpression():
                return self.word(e.operand, variables)
            case ast.UnaryExpression():
                return f"(1 ^ {self.word(e.operand, variables)})"
        operator = {"BinaryXor": "^", "LogicalAnd": "&", "LogicalOr": "|"}[e.op.name]
        return f"({self.word(e.left, variables)} {operator} {self.word(e.right, variables)})"

    bit = word


class Compiled:
    def __init__(
        self,
        *properties,
        signals="abcd",
        kind="assert",
        start="1'b1",
        disable="1'b0",
        forget="1'b0",
        tick="1'b1",
    ):
        body = "".join(f"{kind} property (@(posedge clk) {each});\n" for each in properties)
        tree = syntax.SyntaxTree.fromText(f"module top(input clk, {', '.join(signals)});\n{body}endmodule")
        compilation, found = ast.Compilation(), []
        compilation.addSyntaxTree(tree)
        if errors := [each for each in compilation.getAllDiagnostics() if each.isError()]:
            raise Illegal(str(errors[0].code))
        compilation.getRoot().visit(
            lambda x: isinstance(x, ast.ConcurrentAssertionStatement) and found.append(x)
        )
        self.guards = Guards()
        self.monitors = Monitors(self.guards)
        self._texts = []
        context = Context(*map(self._leaf, (start, disable, forget, tick)))
        for line, each in enumerate(found, 2):
            where = f"top.sv:{line}"
            reader = Reader(Signals(), where, "p")
            text = encoded(reader.tree(each.propertySpec), reader.aig)
            tree, _ = decoded(text, self.guards, list(map(self._leaf, reader.leaves)))
            self.monitors.add(Statement("p", where, tree, context, kind))
        self.outputs, following = self.monitors.outputs(), self.monitors.circuit.following
        self.following = {lit: following[lit] for each in self.outputs for lit in each.flip_flops}
        self._leaves = {x: compile(self._texts[k], "leaf", "eval") for k, x in self.guards.leaves.items()}

    def _leaf(self, text):
        self._texts.append(text)
        return int(text[-1]) if text in ("1'b0", "1'b1") else self.guards.leaf(self._texts.index(text))

    def step(self, state, letter):
        """Which monitors fail in this cycle, and the next state. `letter` holds the signals that are high."""
        names = _Levels(letter)
        leaves = {lit: int(eval(code, {}, names)) for lit, code in self._leaves.items()}
        values = self.guards.aig.simulate(leaves | state)
        self.progress = [values[lit] for each in self.outputs for lit in each.progress]
        following = {lit: values[value] for lit, value in self.following.items()}
        return [bool(values[each.fails]) for each in self.outputs], following


class _Levels:
    def __init__(self, letter):
        self._letter = letter

    def __getitem__(self, name):
        return int(name in self._letter)
