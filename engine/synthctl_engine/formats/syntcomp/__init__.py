"""AIGER files, and the safety games and solutions of the synthesis competition SYNTCOMP."""

from .model import AigerFile
from .reader import check_header, parse_aiger
from .specification import Specification, read_specification
from .writer import ascii_aiger, binary_aiger

__all__ = [
    "AigerFile",
    "Specification",
    "ascii_aiger",
    "binary_aiger",
    "check_header",
    "parse_aiger",
    "read_specification",
]
