"""The command that makes each Yosys write RTLIL with names in it."""

from importlib.metadata import version


def write_rtlil(host):
    has_numbered_names = host == "embedded" and not version("pyosys").startswith("0.70")
    return "write_rtlil" + " -readable" * has_numbered_names
