"""Prints the elaborated design as one flat module in a small subset of SystemVerilog.

`read_slang` refuses some of the language and silently drops other parts. So it never sees the user's
text: parameters, hierarchy, interfaces, checkers and properties are dissolved here, names are made up,
and every conversion is spelt out. What has no rule here is refused at its line.
"""
