"""Gathers what the properties depend on, refuses what has no model, and numbers the rest as a game.

The numbering follows ports, names and the structure of the logic. It never follows the names that Yosys
makes up, which hold line numbers, so an edit of a comment gives the very same game.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from synthctl_engine.aig import FALSE, TRUE, Aig
from synthctl_engine.game import Game, Latch, Preference, Property

from .. import diagnostics
from ..host import Host
from ..monitor import Check, Monitor, Reset, Signal, Word
from ..netlist.nets import Netlist
from ..netlist.paths import alive_without_properties
from ..netlist.rtlil import ONE, ZERO, plain
from ..netlist.source import position
from ..options import PassOptions
from .clocking import the_clock
from .leaves import Refused, Stored, Unknown
from .logic import Logic
from .properties import meaning, natural, statements
from .roles import Part, Roles, find_roles
from .unknowns import renamed, without_dead_unknowns

_MOST_UNKNOWNS_SHOWN = 10


@dataclass(frozen=True)
class _Rule:
    name: str
    holds: int
    check: Check


def lower(netlist: Netlist, options: PassOptions, host: Host) -> Monitor:
    roles = find_roles(netlist, options)
    logic = Logic(netlist, roles.controls)
    guarantees, assumptions = _stated_rules(logic)
    bad = roles.bad or ([] if guarantees else [_only_output(netlist, roles, host)])
    guarantees += [_bad_signal(logic, part) for part in bad]
    lowering = _Lowering(logic, replace(roles, bad=bad), guarantees, assumptions)
    monitor = lowering.monitor()
    lowering.warn(host)
    return monitor


def _stated_rules(logic: Logic) -> tuple[list[_Rule], list[_Rule]]:
    rules: dict[str, list[_Rule]] = {"assert": [], "assume": []}
    for each in statements(logic.netlist):
        if each.kind in ("live", "fair"):
            raise diagnostics.liveness(each.where, each.name)
        if each.kind in rules:
            meant = meaning(logic, each)
            check = Check(
                label=each.label,
                where=each.where,
                src=each.src,
                is_clocked=meant.is_clocked,
                enable=meant.enable,
                fails=meant.fails,
            )
            rules[each.kind].append(_Rule(each.name, meant.holds, check))
    return rules["assert"], rules["assume"]


def _only_output(netlist: Netlist, roles: Roles, host: Host) -> Part:
    outputs = [
        wire
        for wire in netlist.module.ports
        if wire.direction == "output" and wire.width == 1 and netlist.net[wire.first] not in roles.controls
    ]
    if len(outputs) != 1:
        raise diagnostics.no_property(plain(netlist.module.name))
    host.log(diagnostics.output_taken_as_bad(plain(outputs[0].name)))
    return Part(plain(outputs[0].name), outputs[0], outputs[0].bits)


def _bad_signal(logic: Logic, part: Part) -> _Rule:
    fails, attributes = logic.aig.any_(map(logic.lit, part.bits)), part.wire.attributes
    where, src = logic.netlist.where(attributes), logic.netlist.src(attributes)
    check = Check(label=part.name, where=where, src=src, is_bad_signal=True, enable=TRUE, fails=fails)
    return _Rule(part.name, fails ^ 1, check)


class _Lowering:
    """Literals are those of `logic` until `_new` has turned them into the game's."""

    def __init__(self, logic: Logic, roles: Roles, guarantees: list[_Rule], assumptions: list[_Rule]) -> None:
        self._logic, self._netlist, self._roles = logic, logic.netlist, roles
        self._guarantees, self._assumptions = guarantees, assumptions
        self._following: dict[int, int] = {}
        self._cleaned: dict[int, int] = {}
        self._reset = logic.aig.all_(self._reset_bit(part, level) for part, level in roles.resets)
        self._roots = [self._reset, *(rule.holds for rule in (*guarantees, *assumptions))]
        self._leaves = self._cone()
        if unknowns := [lit for lit in self._leaves if isinstance(logic.leaves.get(lit), Unknown)]:
            roots = [*self._roots, *self._following.values()]
            self._cleaned = without_dead_unknowns(logic.aig, roots, unknowns)
            self._leaves = self._cone()
        found = [(lit, logic.leaves[lit]) for lit in self._leaves if lit in logic.leaves]
        for _, leaf in found:
            if isinstance(leaf, Refused):
                raise leaf.failure()
        self._unknowns = {lit: leaf for lit, leaf in found if isinstance(leaf, Unknown)}
        state = [(lit, leaf) for lit, leaf in found if isinstance(leaf, Stored)]
        state.sort(key=lambda pair: (not pair[1].is_named, natural(pair[1].name * pair[1].is_named)))
        self._state = dict(state)
        self._clock = the_clock(self._netlist, self._state.values(), roles.controls)
        in_cone = set(self._leaves)
        port_nets = (net for wire in self._netlist.module.ports for net in self._netlist.nets(wire.bits))
        self._inputs = {net: logic.inputs[net] for net in port_nets if logic.inputs.get(net) in in_cone}
        self._aig = Aig()
        self._image = {FALSE: FALSE}

    def _reset_bit(self, part: Part, level: bool) -> int:
        lit = self._logic.lit(part.bits[0]) ^ (not level)
        if set(self._logic.aig.support([lit])) & set(self._logic.controls.values()):
            raise diagnostics.reset_follows_control(self._netlist.where(part.wire.attributes), part.name)
        return lit

    def _cone(self) -> list[int]:
        """The leaves that the roots depend on, now or later."""
        aig, seen, leaves = self._logic.aig, {FALSE}, []
        pending = [renamed(self._cleaned, root) for root in reversed(self._roots)]
        while pending:
            lit = pending.pop() & ~1
            if lit in seen:
                continue
            seen.add(lit)
            if aig.is_gate(lit):
                pending += aig.operands(lit)
                continue
            leaves.append(lit)
            if isinstance(stored := self._logic.leaves.get(lit), Stored):
                if lit not in self._following:
                    self._following[lit] = stored.following()
                pending.append(renamed(self._cleaned, self._following[lit]))
        return sorted(leaves)

    def _carry_over(self, lits: Iterable[int]) -> None:
        """Build in the game's graph those of `lits` that need no leaf from outside the game."""
        source, image = self._logic.aig, self._image
        roots = {renamed(self._cleaned, lit) & ~1 for lit in lits} - image.keys()
        for lit in source.cone(roots):
            a, b = source.operands(lit)
            if lit not in image and a & ~1 in image and b & ~1 in image:
                image[lit] = self._aig.and_(image[a & ~1] ^ (a & 1), image[b & ~1] ^ (b & 1))

    def _known(self, lit: int | None) -> int | None:
        old = None if lit is None else renamed(self._cleaned, lit)
        return renamed(self._image, old) if old is not None and old & ~1 in self._image else None

    def _new(self, lit: int) -> int:
        return self._image[(old := renamed(self._cleaned, lit)) & ~1] ^ (old & 1)

    def _number(self, lits: Iterable[int]) -> tuple[int, ...]:
        fresh = {lit: self._aig.leaf() for lit in lits}
        self._image |= fresh
        return tuple(fresh.values())

    def monitor(self) -> Monitor:
        logic, netlist, roles = self._logic, self._netlist, self._roles
        game, cuts = self._game()
        checks = [rule.check for rule in (*self._guarantees, *self._assumptions)]
        shown = {
            lit: logic.values[at] for lit, each in self._state.items() if isinstance(at := each.place, int)
        }
        named = (
            logic.values.get(net, FALSE) for wire in netlist.user_wires for net in netlist.nets(wire.bits)
        )
        self._carry_over(
            [*shown.values(), *(lit for each in checks for lit in (each.enable, each.fails)), *named]
        )

        bits = {self._new(lit): net for net, lit in self._inputs.items()} | {
            lit: bit for bit, lit in cuts.items()
        }
        bits |= {self._new(lit): roles.controls[net] for net, lit in logic.controls.items()}
        state = {self._new(lit): stored for lit, stored in self._state.items()}
        unknowns = {self._new(lit): unknown for lit, unknown in self._unknowns.items()}
        names = {lit: netlist.bit_name(bit) for lit, bit in bits.items()}
        names |= {lit: each.name for lit, each in state.items()}
        names |= {lit: f"x@{each.where}" for lit, each in unknowns.items()}
        seen = {self._new(lit): self._known(shown[lit]) for lit in shown if shown[lit] != lit}
        places: dict[int, int | Word] = {lit: netlist.net[bit] for lit, bit in bits.items()}
        return Monitor(
            name=plain(netlist.module.name),
            game=replace(game, names=names),
            guarantees=self._checks(self._guarantees),
            assumptions=self._checks(self._assumptions),
            signals=(*self._wire_signals(cuts), *self._memory_signals(state)),
            where={lit: netlist.where_declared(bit) for lit, bit in bits.items()}
            | {lit: each.where for lit, each in (*state.items(), *unknowns.items())},
            unknowns=tuple(unknowns),
            clock=self._clock,
            resets=tuple(Reset(part.name, level) for part, level in roles.resets),
            seen=seen | {lit: None for lit, each in state.items() if each.place is None},
            netlist=netlist,
            places=places | {lit: each.place for lit, each in state.items() if each.place is not None},
            bad_bits=tuple(bit for part in roles.bad for bit in part.bits),
        )

    def _game(self) -> tuple[Game, dict[int, int]]:
        """Also gives the inputs that were made up for preferred signals, by net."""
        roles, late_nets = self._roles, self._roles.late | self._roles.clocks
        inputs = self._number(lit for net, lit in self._inputs.items() if net not in late_nets)
        preferred = dict.fromkeys(self._netlist.net[bit] for _, bit in roles.preferences)
        cuts = {net: self._aig.leaf() for net in preferred if self._plain_value(net) is None}
        controls = self._number(self._logic.controls.values())
        late = self._number(
            [*(lit for net, lit in self._inputs.items() if net in late_nets), *self._unknowns]
        )
        self._number(self._state)
        self._carry_over([*self._roots, *(self._following[lit] for lit in self._state)])
        values = {net: cuts.get(net) or self._new(self._plain_value(net) or FALSE) for net in preferred}
        alive = alive_without_properties(self._netlist) if self._state else set()
        game = Game(
            self._aig,
            inputs=(*inputs, *cuts.values()),
            controls=controls,
            late=late,
            latches=tuple(
                Latch(self._new(lit), self._new(self._following[lit]), stored.init)
                for lit, stored in self._state.items()
            ),
            guarantees=tuple(Property(rule.name, self._new(rule.holds)) for rule in self._guarantees),
            assumptions=tuple(Property(rule.name, self._new(rule.holds)) for rule in self._assumptions),
            reset=self._new(self._reset) if roles.resets else None,
            preferences=tuple(
                Preference(self._new(self._logic.controls[net]), values[self._netlist.net[bit]])
                for net, bit in roles.preferences
            ),
            swept=frozenset(
                self._new(lit) for lit, stored in self._state.items() if stored.cell not in alive
            ),
        )
        hidden = {self._new(lit) for lit, stored in self._state.items() if stored.place is None}
        return replace(
            game, avoid=frozenset(hidden | left_unknown(game, map(self._new, self._unknowns)))
        ), cuts

    def _plain_value(self, net: int) -> int | None:
        """A preferred net's literal, if that is a constant or a leaf of the game.

        Any other net is read as it is, as one more input. A preference never changes who wins, so it
        does no harm that the game does not know how that input comes about.
        """
        if (constant := self._netlist.constant(net)) in (ZERO, ONE):
            return constant
        lit = self._logic.values.get(net)
        is_plain_latch = lit in self._state and self._state[lit].place == net
        return lit if net in self._inputs or is_plain_latch else None

    def _checks(self, rules: Sequence[_Rule]) -> tuple[Check, ...]:
        checks = []
        for rule in rules:
            enable, fails = self._known(rule.check.enable), self._known(rule.check.fails)
            # Where simplification has cut a part of a property out of the game, that part is moot.
            enable, fails = TRUE if enable is None else enable, FALSE if fails is None else fails
            checks.append(replace(rule.check, enable=enable, fails=fails))
        return tuple(checks)

    def _wire_signals(self, cuts: dict[int, int]) -> Iterable[Signal]:
        netlist, values = self._netlist, self._logic.values
        for wire in netlist.user_wires:
            bits = tuple(cuts.get(net) or self._known(values.get(net)) for net in netlist.nets(wire.bits))
            if wire.direction or any(bit is not None for bit in bits):
                yield Signal(
                    name=plain(wire.name),
                    bits=bits,
                    indices=wire.indices,
                    signed=wire.signed,
                    direction=wire.direction,
                    where=netlist.where(wire.attributes),
                )

    def _memory_signals(self, state: dict[int, Stored]) -> Iterable[Signal]:
        bits = {each.place: lit for lit, each in state.items() if isinstance(each.place, Word)}
        for name, address in dict.fromkeys((word.memory, word.address) for word in bits):
            memory = self._netlist.module.memories[name]
            yield Signal(
                name=f"{plain(name)}[{address}]",
                bits=tuple(bits.get(Word(name, address, bit)) for bit in range(memory.width)),
                indices=range(memory.width),
                where=self._netlist.where(memory.attributes),
            )

    def warn(self, host: Host) -> None:
        unknowns = sorted(set(self._unknowns.values()), key=lambda each: (position(each.where), each.cause))
        for unknown in unknowns[:_MOST_UNKNOWNS_SHOWN]:
            host.warn(diagnostics.unknown_bits(unknown.where, unknown.cause))
        if len(unknowns) > _MOST_UNKNOWNS_SHOWN:
            host.warn(diagnostics.more_unknown_bits(len(unknowns) - _MOST_UNKNOWNS_SHOWN))
        for net in self._inputs:
            if net in self._roles.clocks:
                host.warn(
                    diagnostics.clock_as_data(self._netlist.where_declared(net), self._netlist.bit_name(net))
                )


def left_unknown(game: Game, unknowns: Iterable[int]) -> set[int]:
    """The latches that one cycle of reset may leave at x, if all start there."""
    if game.reset is None:
        return set()
    aig = game.aig.copy()
    active = {lit & ~1: TRUE ^ (lit & 1) for lit in aig.conjuncts(game.reset)}
    following = aig.substitute(list(game.step.values()), active)
    unknown = {*game.state, *game.controls, *unknowns}
    for gate in aig.gates(following):
        if any(lit & ~1 in unknown for lit in aig.operands(gate)):
            unknown.add(gate)
    return {latch for latch, lit in zip(game.state, following, strict=True) if lit & ~1 in unknown}
