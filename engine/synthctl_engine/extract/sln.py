"""SLN: SAT-based learning without the dependency optimization.

A control reads inputs, latches and the controls after it, and nothing else.
"""

from __future__ import annotations

from ..circuit import Circuit
from ..meter import Meter
from ..relation import Relation
from .sat_learning import learn_controller


def extract(relation: Relation, meter: Meter) -> Circuit:
    return learn_controller(relation, meter, reuse=False)
