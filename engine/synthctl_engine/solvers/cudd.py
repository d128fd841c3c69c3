"""BDDs over a game's leaves, on CUDD.

CUDD's own trigger for reordering depends on memory addresses, so two runs can drift apart. Here
variables are reordered only between operations, when the exact count of live nodes has doubled.
That count is a function of the BDDs held, and so are the order and the work on the meter.
"""

from __future__ import annotations

import ctypes
from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import repeat

from ..base.meter import Meter
from ..errors import GaveUp
from ..logic.aig import FALSE, TRUE, Aig
from . import libcudd

FIRST_REORDER_NODES = 4000
"""Below this, any order is quicker than sifting."""
_SETTLED_NODES = 12_000_000
"""Where even a known good order is sifted again, before memory runs out."""
_COMPOSE_ROOM_NODES = 100_000
"""The least room for a composition in one step."""
MAX_NODES = 40_000_000
"""About 2 GB. BDDs that pass it do not finish."""
_MIN_HEADROOM_NODES = 600_000
"""The least that one operation may grow to before it is broken off for a reordering."""
_LEAST_CACHE_SLOTS, _MOST_CACHE_SLOTS = 1 << 17, 1 << 22
"""CUDD's table of results grows with the live nodes: while it is small, it fits the processor's cache."""
_MAX_VARIABLES = 20_000
"""CUDD recurses once per variable, and more would overflow the stack."""
_POINTER = "L"
"""The type code of an array that CUDD reads as nodes. It is filled far sooner than one of ctypes."""


class OutOfRoom(GaveUp):
    pass


class Bdd:
    """A counted reference to a function. `node` is CUDD's pointer, with the low bit for negation."""

    __slots__ = ("_size", "_sized_at", "manager", "node")

    def __init__(self, manager: Manager, node: int) -> None:
        self.manager, self.node = manager, node
        self._size = self._sized_at = -1
        manager.lib.Cudd_Ref(node)

    def __del__(self) -> None:
        if self.manager.handle:
            self.manager.lib.Cudd_IterDerefBdd(self.manager.handle, self.node)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Bdd) and self.node == other.node

    def __hash__(self) -> int:
        return self.node

    def __invert__(self) -> Bdd:
        inverse = Bdd(self.manager, self.node ^ 1)
        inverse._size, inverse._sized_at = self._size, self._sized_at
        return inverse

    def __and__(self, other: Bdd) -> Bdd:
        return self._costly(self.manager.lib.Cudd_bddAnd, other.node, weight=2)

    def __or__(self, other: Bdd) -> Bdd:
        return ~(~self & ~other)

    def __xor__(self, other: Bdd) -> Bdd:
        return self._costly(self.manager.lib.Cudd_bddXor, other.node, weight=2)

    def __le__(self, other: Bdd) -> bool:
        """Implication, decided without building a node."""
        return bool(self.manager.lib.Cudd_bddLeq(self.manager.handle, self.node, other.node))

    @property
    def is_false(self) -> bool:
        return self.node == self.manager.one ^ 1

    def meets(self, other: Bdd) -> bool:
        return not self.manager.lib.Cudd_bddLeq(self.manager.handle, self.node, other.node ^ 1)

    def exists(self, cube: Bdd) -> Bdd:
        return self._costly(self.manager.lib.Cudd_bddExistAbstract, cube.node, weight=2)

    def forall(self, cube: Bdd) -> Bdd:
        return ~(~self).exists(cube)

    def and_exists(self, other: Bdd, cube: Bdd) -> Bdd:
        self.manager.meter.spend((self.size() + other.size()) // 2)
        return self._costly(self.manager.lib.Cudd_bddAndAbstract, other.node, cube.node, weight=4)

    def cofactor(self, cube: Bdd) -> Bdd:
        return self.manager.apply(self.manager.lib.Cudd_Cofactor, self.node, cube.node)

    def restrict(self, care: Bdd) -> Bdd:
        """A function, usually smaller, that agrees with this one on `care`."""
        return self.manager.apply(self.manager.lib.Cudd_bddRestrict, self.node, care.node)

    def squeeze(self, upper: Bdd) -> Bdd:
        """A small function between this one and `upper`."""
        return self.manager.apply(self.manager.lib.Cudd_bddSqueeze, self.node, upper.node)

    def some_of(self, other: Bdd) -> Bdd:
        """Part of the conjunction, found quickly: false only if the conjunction is."""
        return self.manager.apply(self.manager.lib.Cudd_bddIntersect, self.node, other.node)

    def expanded(self, upper: Bdd) -> Bdd:
        """This cube of `upper`, without the literals that it does not need to stay inside."""
        self.manager.meter.spend(100)
        return self.manager.apply(self.manager.lib.Cudd_bddMakePrime, self.node, upper.node)

    def largest_cube(self) -> Bdd:
        """A prime with few literals, from the shortest path."""
        self.manager.meter.spend(self.size())
        return self.manager.apply(self.manager.lib.Cudd_LargestCube, self.node, None).expanded(self)

    def compose(self, functions: Mapping[int, Bdd]) -> Bdd:
        """Replace leaves by functions, all at once."""
        manager = self.manager
        if len(functions) == 1:
            ((leaf, function),) = functions.items()
            return self._costly(manager.lib.Cudd_bddCompose, function.node, manager.index(leaf), weight=2)
        nodes = [functions[leaf].node if leaf in functions else own for leaf, own in manager.nodes.items()]
        vector = (ctypes.c_void_p * len(nodes))(*nodes)
        manager.meter.spend(len(nodes) // 4)
        return self._costly(manager.lib.Cudd_bddVectorCompose, vector, weight=8)

    def compose_watchfully(self, functions: Mapping[int, Bdd], aig: Aig) -> Bdd:
        """Replace leaves by functions. If that blows up, redo it node by node, so reordering sees why."""
        try:
            with self.manager.room(max(_COMPOSE_ROOM_NODES, 4 * self.manager.reorder_at)):
                return self.compose(functions)
        except OutOfRoom:
            scratch = aig.copy()
            return self.manager.build(scratch, self.manager.export(scratch, [self]), functions)[0]

    def _costly(self, operation: Callable[..., int | None], *operands: object, weight: int) -> Bdd:
        """Apply an operation whose work shows in the size of its result, not in new nodes."""
        result = self.manager.apply(operation, self.node, *operands)
        self.manager.meter.spend(weight * result.size() // 6)
        return result

    def size(self) -> int:
        if self._sized_at != self.manager.reorderings:
            self._size, self._sized_at = self.manager.lib.Cudd_DagSize(self.node), self.manager.reorderings
        return self._size

    def support(self) -> list[int]:
        return sorted(self.manager.apply(self.manager.lib.Cudd_Support, self.node).pick())

    def pick(self) -> list[int]:
        """The literals of one cube inside this function, which must not be false."""
        digits = zip(self.manager.leaves, self.random_paths(1), strict=True)
        return [leaf + 1 - digit for leaf, digit in digits if digit < 2]

    def random_paths(self, count: int) -> bytes:
        """Seeded paths to true, one after the other: a byte for each variable, 2 if it is skipped."""
        manager, stride = self.manager, len(self.manager.leaves)
        digits = ctypes.create_string_buffer(stride * count + 1)
        first = ctypes.addressof(digits)
        rows = range(first, first + stride * count, stride) if stride else repeat(first, count)
        if not all(map(manager.lib.Cudd_bddPickOneCube, repeat(manager.handle), repeat(self.node), rows)):
            raise ValueError("false has no cube")
        manager.meter.spend(count * (1 + stride // 100))
        return digits.raw[:-1]


def simplified(function: Bdd, care: Bdd) -> Bdd:
    """A function that is no larger, and the same on `care`."""
    if care.is_false:
        return function
    return min(function, function.restrict(care), key=Bdd.size)


class Manager:
    """Owns the variables, which are leaves of an AIG, and keeps their order good."""

    def __init__(self, meter: Meter, order: Iterable[int] = (), stays_small: bool = False) -> None:
        self.lib = libcudd.load()
        order = list(dict.fromkeys(order))
        # CUDD turns frugal and slow past this target, but takes milliseconds to prepare for a large one.
        memory_target = 1 << 24 if stays_small or 0 < len(order) <= 20 else 1 << 30
        self.handle: int = self.lib.Cudd_Init(0, 0, 32, 1 << 11, memory_target)
        if not self.handle:
            raise MemoryError
        # Small tables that grow eagerly: a manager is cheap to start, and sparse levels cheap to sift.
        self._cache_slots = _LEAST_CACHE_SLOTS
        self.lib.Cudd_SetMaxCacheHard(self.handle, self._cache_slots)
        self.lib.Cudd_SetMinHit(self.handle, 5)
        self.lib.Cudd_SetMaxGrowth(self.handle, 1.1)
        self.meter = meter
        self.one: int = self.lib.Cudd_ReadOne(self.handle)
        self.leaves: list[int] = []
        self.nodes: dict[int, int] = {}
        self._indices: dict[int, int] = {}
        self._levels: dict[int, int] = {}
        """For each literal, a rank in the order. New variables leave the others' order as it is."""
        self.live, self.reorderings, self._limit = 0, 0, min(MAX_NODES, meter.most_nodes)
        self.reorder_at = FIRST_REORDER_NODES
        self._allow_growth()
        for leaf in order:
            self.index(leaf)
        self.reorder_at = max(FIRST_REORDER_NODES, min(len(self.leaves) ** 2 // 4, 100_000))

    def __del__(self) -> None:
        handle, self.handle = getattr(self, "handle", 0), 0
        if handle:
            self.lib.Cudd_Quit(handle)

    @property
    def true(self) -> Bdd:
        return Bdd(self, self.one)

    @property
    def false(self) -> Bdd:
        return Bdd(self, self.one ^ 1)

    def index(self, leaf: int, below: int | None = None) -> int:
        """CUDD's index for a leaf. A new one goes just under `below`, or else last."""
        if leaf not in self._indices:
            if len(self.leaves) >= _MAX_VARIABLES:
                raise GaveUp(
                    f"BDDs are limited to {_MAX_VARIABLES:,} variables.\nTry -region sat and -method sl."
                )
            level = len(self.leaves) if below is None else self.level(below) + 1
            node = self.lib.Cudd_bddNewVarAtLevel(self.handle, level)
            if not node:
                raise MemoryError
            self._indices[leaf], self.nodes[leaf] = len(self.leaves), node
            self.leaves.append(leaf)
        return self._indices[leaf]

    def indices(self, leaves: Sequence[int]) -> list[int]:
        try:
            return list(map(self._indices.__getitem__, leaves))
        except KeyError:
            return list(map(self.index, leaves))

    def pair(self, upper: int) -> None:
        """Keep a leaf and the one under it side by side from now on."""
        self.lib.Cudd_MakeTreeNode(self.handle, self.index(upper), 2, 0)

    def level(self, leaf: int) -> int:
        return int(self.lib.Cudd_ReadPerm(self.handle, self.index(leaf)))

    def order(self) -> tuple[int, ...]:
        return tuple(sorted(self.leaves, key=self.level))

    def var(self, lit: int) -> Bdd:
        self.index(lit & ~1)
        return Bdd(self, self.nodes[lit & ~1] ^ (lit & 1))

    def cube(self, lits: Iterable[int]) -> Bdd:
        """The conjunction of literals. With positive ones, a set of variables to quantify."""
        lits = list(lits)
        try:
            # CUDD conjoins from the last one, and out of order each step would rebuild the cube.
            lits.sort(key=self._levels.__getitem__)
        except KeyError:
            self.indices([lit & ~1 for lit in lits])
            self._levels = {leaf ^ flip: self.level(leaf) for leaf in self.leaves for flip in (0, 1)}
            lits.sort(key=self._levels.__getitem__)
        nodes = self.nodes
        vector = array(_POINTER, [nodes[lit & ~1] ^ (lit & 1) for lit in lits])
        return self.apply(self.lib.Cudd_bddComputeCube, vector.buffer_info()[0], None, len(lits))

    def all_(self, functions: Iterable[Bdd]) -> Bdd:
        result = self.true
        for function in functions:
            result &= function
        return result

    def any_(self, functions: Iterable[Bdd]) -> Bdd:
        return ~self.all_(~function for function in functions)

    def apply(self, operation: Callable[..., int | None], *operands: object, flip: int = 0) -> Bdd:
        """Run one operation, and reorder if it has made the heap too large."""
        while not (node := operation(self.handle, *operands)):
            self._recover()
        result = Bdd(self, node ^ flip)
        live = self.lib.Cudd_ReadNodeCount(self.handle)
        grown, self.live = abs(live - self.live), live
        self.meter.spend(8 + (grown >> 3))
        if 2 * live > self._cache_slots < _MOST_CACHE_SLOTS:
            self._cache_slots *= 2
            self.lib.Cudd_SetMaxCacheHard(self.handle, self._cache_slots)
        if live > self.reorder_at:
            self.reorder()
        return result

    def settle(self, nodes: int = _SETTLED_NODES) -> None:
        """The order is known to be good: reorder only past so many nodes, by default as a last resort."""
        self.reorder_at = max(self.reorder_at, nodes)
        self._allow_growth()

    @contextmanager
    def room(self, nodes: int) -> Iterator[None]:
        """Raise OutOfRoom rather than make more than this many nodes, even within a single operation."""
        outer = self._limit
        self._limit = min(outer, self.live + nodes)
        self._allow_growth()
        try:
            yield
        finally:
            self._limit = outer
            self._allow_growth()

    def reorder(self) -> None:
        before = self.lib.Cudd_ReadNodeCount(self.handle)
        self.meter.spend((before + 8 * len(self.leaves)) * min(len(self.leaves), 400) // 10)
        self.lib.Cudd_SetMaxLive(self.handle, 2 * MAX_NODES)
        self.reorderings += 1
        self._levels = {}
        if not self.lib.Cudd_ReduceHeap(self.handle, libcudd.REORDER_SIFT, 0):
            raise MemoryError
        self.live = self.lib.Cudd_ReadNodeCount(self.handle)
        self.reorder_at = max(self.reorder_at, 2 * self.live)
        self._allow_growth()

    def _allow_growth(self, least: int = _MIN_HEADROOM_NODES) -> None:
        self._cap = min(max(least, 8 * self.reorder_at), self._limit)
        self.lib.Cudd_SetMaxLive(self.handle, self._cap)

    def _recover(self) -> None:
        """An operation outgrew its room: count that, improve the order and give it more."""
        if self.lib.Cudd_ReadErrorCode(self.handle) != libcudd.ERROR_TOO_MANY_NODES:
            raise MemoryError
        self.lib.Cudd_ClearErrorCode(self.handle)
        cap = self._cap
        self.meter.spend(cap // 2)
        if cap >= self._limit:
            raise OutOfRoom(f"The BDDs grew past {cap:,} nodes.\nTry -region sat and -method sl.")
        self.reorder()
        self._allow_growth(3 * cap)

    def build(self, aig: Aig, roots: Sequence[int], known: Mapping[int, Bdd] | None = None) -> list[Bdd]:
        """The functions of `roots`, with `known` standing in for some leaves."""
        plan = aig.with_muxes(roots)
        readers = Counter(lit & ~1 for operands in [roots, *plan.values()] for lit in operands)
        built = {FALSE: self.false}
        for lit in sorted(readers.keys() - plan.keys() - {FALSE}):
            built[lit] = known[lit] if known and lit in known else self.var(lit)
        for gate, operands in plan.items():
            nodes = [built[lit & ~1].node ^ (lit & 1) for lit in operands]
            built[gate] = self.apply(
                self.lib.Cudd_bddIte if len(nodes) == 3 else self.lib.Cudd_bddAnd, *nodes
            )
            for lit in operands:
                readers[lit & ~1] -= 1
                if not readers[lit & ~1]:
                    del built[lit & ~1]
        return [Bdd(self, built[root & ~1].node ^ (root & 1)) for root in roots]

    def export(self, aig: Aig, functions: Sequence[Bdd], unate: bool = False) -> list[int]:
        """The functions as multiplexers in `aig`, whose leaves the variables are.

        If `unate`, a branch that implies the other is not gated, so that SAT need not know the select.
        """
        lib = self.lib
        lits = {self.one: TRUE}
        pending = [function.node & ~1 for function in functions]
        while pending:
            node = pending[-1]
            if node in lits:
                pending.pop()
                continue
            high, low = lib.Cudd_T(node), lib.Cudd_E(node)
            if high in lits and low & ~1 in lits:
                select = self.leaves[lib.Cudd_NodeReadIndex(node)]
                then, otherwise = lits[high], lits[low & ~1] ^ (low & 1)
                if unate and lib.Cudd_bddLeq(self.handle, low, high):
                    lits[node] = aig.or_(otherwise, aig.and_(select, then))
                elif unate and lib.Cudd_bddLeq(self.handle, high, low):
                    lits[node] = aig.or_(then, aig.and_(select ^ 1, otherwise))
                else:
                    lits[node] = aig.mux(select, then, otherwise)
            else:
                pending += (high, low & ~1)
        self.meter.spend(5 * len(lits))
        return [lits[function.node & ~1] ^ (function.node & 1) for function in functions]
