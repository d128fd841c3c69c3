"""CUDD's C interface, as compiled into the `dd` wheel.

`dd.cudd` takes tenths of a second to import and leaves out calls that the learners live on
(containment without building a result, exact node counts), so the library is opened directly.
"""

from __future__ import annotations

import ctypes
import importlib.util
from ctypes import c_double, c_int, c_long, c_size_t, c_uint, c_void_p
from functools import cache
from pathlib import Path
from typing import Any

from ..errors import NoBdds

REORDER_SIFT = 4
"""From Cudd_ReorderingType in cudd.h."""
ERROR_TOO_MANY_NODES = 2
"""From Cudd_ErrorType in cudd.h."""

_P = c_void_p
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "Init": (_P, c_uint, c_uint, c_uint, c_uint, c_size_t),
    "Quit": (None, _P),
    "InstallOutOfMemoryHandler": (_P, _P),
    "ReadErrorCode": (c_int, _P),
    "ClearErrorCode": (None, _P),
    "ReadOne": (_P, _P),
    "ReadNodeCount": (c_long, _P),
    "ReadPerm": (c_int, _P, c_int),
    "SetMaxLive": (None, _P, c_uint),
    "SetMaxGrowth": (None, _P, c_double),
    "SetMaxCacheHard": (None, _P, c_uint),
    "SetMinHit": (None, _P, c_uint),
    "MakeTreeNode": (_P, _P, c_uint, c_uint, c_uint),
    "ReduceHeap": (c_int, _P, c_int, c_int),
    "Ref": (None, _P),
    "IterDerefBdd": (None, _P, _P),
    "T": (_P, _P),
    "E": (_P, _P),
    "NodeReadIndex": (c_uint, _P),
    "DagSize": (c_int, _P),
    "Support": (_P, _P, _P),
    "Cofactor": (_P, _P, _P, _P),
    "bddNewVarAtLevel": (_P, _P, c_int),
    "bddAnd": (_P, _P, _P, _P),
    "bddXor": (_P, _P, _P, _P),
    "bddIte": (_P, _P, _P, _P, _P),
    "bddLeq": (c_int, _P, _P, _P),
    "bddIntersect": (_P, _P, _P, _P),
    "bddExistAbstract": (_P, _P, _P, _P),
    "bddAndAbstract": (_P, _P, _P, _P, _P),
    "bddRestrict": (_P, _P, _P, _P),
    "bddMakePrime": (_P, _P, _P, _P),
    "LargestCube": (_P, _P, _P, _P),
    "bddSqueeze": (_P, _P, _P, _P),
    "bddCompose": (_P, _P, _P, _P, c_int),
    "bddVectorCompose": (_P, _P, _P, _P),
    "bddPickOneCube": (c_int, _P, _P, _P),
    "bddComputeCube": (_P, _P, _P, _P, c_int),
}


@cache
def _path() -> Path | None:
    spec = importlib.util.find_spec("dd")
    return min(Path(spec.origin).parent.glob("cudd.*so"), default=None) if spec and spec.origin else None


def has_cudd() -> bool:
    return _path() is not None


@cache
def load() -> ctypes.CDLL:
    if not has_cudd():
        raise NoBdds(
            "The Python package 'dd' is missing, or was built without CUDD.\n"
            "Install its wheel: pip install --force-reinstall --only-binary dd dd"
        )
    library = ctypes.CDLL(str(_path()))
    for name, (returns, *takes) in _SIGNATURES.items():
        function = getattr(library, f"Cudd_{name}")
        function.restype, function.argtypes = returns, takes
    # The default handler ends the process; this one lets the call return NULL.
    library.Cudd_InstallOutOfMemoryHandler(library.Cudd_OutOfMemSilent)
    return library
