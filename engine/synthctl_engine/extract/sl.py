"""SL: SAT-based learning with the dependency optimization.

A control may read any other control and any gate of the monitor that does not depend on it. On a
datapath the monitor already computes what the control must be, and reusing that is everything.
"""

from __future__ import annotations

from ..circuit import Circuit
from ..meter import Meter
from ..relation import Relation
from .sat_learning import learn_controller


def extract(relation: Relation, meter: Meter) -> Circuit:
    return learn_controller(relation, meter, reuse=True)
