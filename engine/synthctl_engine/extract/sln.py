"""SLN: SyInt with IntLearn, without the dependency optimization. Paper, sections III-D and IV-A.

A control reads inputs, latches and the controls after it, and nothing else.
`sat_learning.py` has the algorithm, and where ours differs.
"""

from __future__ import annotations

from ..base.meter import Meter
from ..logic.circuit import Circuit
from ..strategy.permissive import PermissiveStrategy
from .sat_learning import sy_int_learn


def without_dependencies(strategy: PermissiveStrategy, meter: Meter) -> Circuit:
    return sy_int_learn(strategy, meter, reuse=False)
