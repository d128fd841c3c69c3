"""DepQBF, which is optional: its library for incremental solving, and its program for proofs."""

from __future__ import annotations

import ctypes
import ctypes.util
import shutil
from collections.abc import Iterable, Sequence
from ctypes import POINTER, c_char_p, c_int, c_uint, c_void_p
from functools import cache
from itertools import count, takewhile
from typing import Any

from ...base.meter import Meter
from ...errors import MissingTool, WorkerFailed
from .formula import Formula

TRUE_STATUS, FALSE_STATUS = 10, 20
"""The exit statuses of SAT and QBF solvers."""

_INSTALL = "Install it (Debian, Ubuntu: sudo apt-get install depqbf), or choose another method."
_QUANTIFIER = {"e": -1, "a": 1}
_OPTIONS = [b"--dep-man=simple", b"--incremental-use", b"--no-qbce-dynamic"]
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "create": (c_void_p,),
    "delete": (None, c_void_p),
    "configure": (c_char_p, c_void_p, c_char_p),
    "new_scope": (c_uint, c_void_p, c_int),
    "add": (None, c_void_p, c_int),
    "assume": (None, c_void_p, c_int),
    "sat": (c_int, c_void_p),
    "reset": (None, c_void_p),
    "get_value": (c_int, c_void_p, c_uint),
    "get_relevant_assumptions": (POINTER(c_int), c_void_p),
}


def find_program() -> str:
    if program := shutil.which("depqbf"):
        return program
    raise MissingTool(f"The method 'qc' needs the program 'depqbf', which is not on PATH.\n{_INSTALL}")


@cache
def load_library() -> ctypes.CDLL:
    try:
        library = ctypes.CDLL(ctypes.util.find_library("qdpll") or "libqdpll.so")
        for name, (returns, *takes) in _SIGNATURES.items():
            function = getattr(library, f"qdpll_{name}")
            function.restype, function.argtypes = returns, takes
    except (OSError, AttributeError):
        raise MissingTool(
            f"The method 'ql' needs DepQBF's library 'libqdpll', which was not found.\n{_INSTALL}"
        ) from None
    library.free.restype, library.free.argtypes = None, [c_void_p]
    return library


class QbfSolver:
    """Decides a formula again and again, keeping what it has learned.

    Every literal taken or returned is a literal of the AIG, from the formula's outer block.
    """

    def __init__(self, formula: Formula, meter: Meter) -> None:
        self._formula, self._meter = formula, meter
        self._lib = load_library()
        self._handle = self._lib.qdpll_create()
        for option in _OPTIONS:
            if self._lib.qdpll_configure(self._handle, option):
                raise MissingTool(f"The method 'ql' needs DepQBF 5.0 or later.\n{_INSTALL}")
        for kind, block in formula.prefix():
            self._lib.qdpll_new_scope(self._handle, _QUANTIFIER[kind])
            self._write(block)
        for clause in formula.clauses:
            self._write(clause)
        self._occurring = {formula.literal[abs(number)] for clause in formula.clauses for number in clause}

    def __del__(self) -> None:
        if handle := getattr(self, "_handle", None):
            self._lib.qdpll_delete(handle)

    def _write(self, numbers: Iterable[int]) -> None:
        for number in (*numbers, 0):
            self._lib.qdpll_add(self._handle, number)

    def _solve(self, assumptions: Sequence[int]) -> bool:
        # DepQBF shows none of its counters, so a call is weighed by the size of the formula.
        self._meter.spend(50 + len(self._formula.clauses))
        for lit in assumptions:
            self._lib.qdpll_assume(self._handle, self._formula.number[lit])
        status = self._lib.qdpll_sat(self._handle)
        if status not in (TRUE_STATUS, FALSE_STATUS):
            raise WorkerFailed("DepQBF stopped without an answer.\nChoose another method.")
        return bool(status == TRUE_STATUS)

    def add(self, clause: Sequence[int]) -> None:
        self._write(self._formula.number[lit] for lit in clause)
        self._occurring.update(lit & ~1 for lit in clause)

    def model(self, leaves: Sequence[int]) -> list[int] | None:
        """Values of `leaves` that make the formula true, or None if there are none."""
        found = None
        if self._solve([]):
            value, number = self._lib.qdpll_get_value, self._formula.number
            found = [leaf ^ (value(self._handle, number[leaf]) <= 0) for leaf in leaves]
        self._lib.qdpll_reset(self._handle)
        return found

    def core(self, cube: Sequence[int]) -> list[int] | None:
        """A part of `cube` that makes the formula false, or None if the whole does not."""
        # DepQBF ignores assumptions on variables in no clause, and aborts if asked for a core of none.
        cube = [lit for lit in cube if lit & ~1 in self._occurring]
        found: list[int] | None = None if self._solve(cube) else []
        if found is not None and cube:
            numbers = self._lib.qdpll_get_relevant_assumptions(self._handle)
            used = set(takewhile(bool, map(numbers.__getitem__, count())))
            self._lib.free(numbers)
            found = [lit for lit in cube if self._formula.number[lit] in used]
        self._lib.qdpll_reset(self._handle)
        return found

    def minimal_core(self, cube: Sequence[int]) -> list[int] | None:
        """QCore: a minimal part of `cube` that makes the formula false. Late literals are dropped first."""
        found = self.core(cube)
        if found is None:
            return None
        for lit in found[::-1]:
            if lit in found and (smaller := self.core([each for each in found if each != lit])) is not None:
                found = smaller
        return found
