"""The Yosys plugin and the command line: all that knows Yosys or the user."""
