"""SL: SyInt with IntLearn and the dependency optimization. Paper, section III-D.

A control may read any other control and any gate of the monitor that does not depend on it. On a
datapath the monitor already computes what the control must be, and reusing that is everything.
`sat_learning.py` has the algorithm, and where ours differs.
"""

from __future__ import annotations

from ..base.meter import Meter
from ..logic.circuit import Circuit
from ..strategy.permissive import PermissiveStrategy
from .sat_learning import sy_int_learn


def with_dependencies(strategy: PermissiveStrategy, meter: Meter) -> Circuit:
    return sy_int_learn(strategy, meter, reuse=True)
