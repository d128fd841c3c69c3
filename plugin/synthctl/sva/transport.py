"""How a property travels in a netlist, from the front end to the pass: as a cell, with its tree as text.

The pass builds the monitor, since it alone knows the reset and which properties are recast. No other pass
of Yosys knows the cell, so none can take it for something else.
"""

from __future__ import annotations

import json
from collections.abc import Sequence

from synthctl_engine.toolkit import FALSE, Aig

from ..diagnostics import Failure
from .guards import Guards
from .tree import Node


def encoded(tree: Node, aig: Aig, disable: int = FALSE) -> str:
    """The guards are literals of `aig`, whose leaves are those of the cell in their order."""
    nodes = list(tree.walk())[::-1]
    places = {node: place for place, node in enumerate(nodes)}
    rows = [[x.operator, [places[y] for y in x.operands], x.guard, x.low, x.high, x.origin] for x in nodes]
    gates = [aig.operands(lit) if aig.is_gate(lit) else None for lit in range(2, 2 * len(aig), 2)]
    return json.dumps({"gates": gates, "nodes": rows, "disable": disable}, separators=(",", ":"))


def encoded_refusal(failure: Failure) -> str:
    """It waits for the pass, where -ignore may still leave the property out."""
    return json.dumps({"refusal": str(failure)})


def decoded(text: str, guards: Guards, leaves: Sequence[int]) -> tuple[Node, int]:
    """The tree, and the guard of its `disable iff`."""
    data = json.loads(text)
    if "refusal" in data:
        raise Failure(data["refusal"])
    image, unused = [FALSE, FALSE ^ 1], iter(leaves)
    for gate in data["gates"]:
        lit = guards.and_(image[gate[0]], image[gate[1]]) if gate else next(unused)
        image += lit, lit ^ 1
    nodes: list[Node] = []
    for operator, operands, guard, low, high, origin in data["nodes"]:
        nodes.append(
            Node(operator, tuple(nodes[x] for x in operands), image[guard], low, high, tuple(origin))
        )
    return nodes[-1], image[data["disable"]]
