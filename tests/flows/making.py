"""Runs make and Icarus as a user would."""

from conftest import CHECKOUT, Program

EXAMPLES = CHECKOUT / "examples"
OSU018 = "/usr/share/qflow/tech/osu018/osu018_stdcells.lib"
OSU018_MODELS = OSU018.replace(".lib", ".v")


class Make(Program):
    def __init__(self, folder, **variables):
        super().__init__(["make", *(f"{name}={value}" for name, value in variables.items())], folder)

    def __call__(self, *arguments, check=True):
        # The tests may themselves be running under make.
        return super().__call__(*arguments, check=check, env={"MAKEFLAGS": "", "MAKELEVEL": "0"})


def icarus(folder, *files, cycles=300, seed=1):
    flags = ["-g2012", "-Ttyp", "-s", "synthctl_testbench", f"-DCYCLES={cycles}", f"-DSEED={seed}"]
    Program(["iverilog", *flags], folder)("testbench.v", *files, check=True)
    return Program(["vvp", "-N"], folder)("a.out")
