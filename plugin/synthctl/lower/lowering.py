"""Puts together the game of a flattened module, and the names that go with it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from synthctl_engine import Game
from synthctl_engine.toolkit import FALSE, TRUE, Latch, Preference, Property, constants

from .. import diagnostics
from ..netlist.nets import Netlist
from ..netlist.paths import alive_without_properties
from ..netlist.rtlil import ONE, ZERO, plain, unquoted
from ..netlist.source import position
from ..support.options import PassOptions
from ..yosys.host import Host
from .buses import find_words
from .clocking import the_clock
from .cone import Cone, Renumbering
from .covers import find_covers
from .ghosts import declared_state, require_unbuilt, with_followers
from .leaves import Stored, Unknown
from .logic import Logic
from .monitor import Check, Covers, MemoryBit, Monitor, Reset, Signal, Variant
from .overlooked import require_nothing_overlooked, undefined_modules
from .properties import ATTEMPTS_ATTRIBUTE, TEMPORAL_CELL
from .recast import recast
from .roles import Part, Roles, find_roles
from .rules import Rule, Rules, find_rules
from .unwritten import never_known

_MOST_UNKNOWNS_SHOWN = 10
"""More would bury the other warnings."""


def lower(netlist: Netlist, options: PassOptions, host: Host) -> Monitor:
    if not (cells := [cell for cell in netlist.module.cells if cell.type == TEMPORAL_CELL]):
        return _lower(netlist, options, host)
    from .concurrent import expanded

    def varied(variant: Variant, listener: Host | None = None) -> Monitor:
        expansion = expanded(netlist, cells, options, variant)
        for warning in expansion.warnings if listener else ():
            host.warn(warning)
        return replace(
            _lower(expansion.netlist, options, listener),
            trees=expansion.trees,
            outlive_reset=expansion.outlive_reset,
            longest_wait=expansion.longest_wait,
            variant=variant,
            varied=varied,
        )

    return varied(Variant(), host)


def _lower(netlist: Netlist, options: PassOptions, host: Host | None) -> Monitor:
    """With no host it says nothing."""
    require_nothing_overlooked(netlist)
    recast(netlist, options)
    roles = find_roles(netlist, options)
    unwritten: set[int | MemoryBit] = set()
    while True:
        logic = Logic(netlist, roles.controls, unwritten)
        rules = find_rules(logic, roles)
        lowering = _Lowering(logic, roles, rules)
        monitor = lowering.monitor()
        game = monitor.game
        step = {each.lit: each.next for each in game.latches if each.init is None}
        stuck = never_known(game.aig, step, monitor.unknowns)
        # What only properties read is never built, so it may stand for a value that is arbitrary but fixed.
        if stuck <= game.swept:
            break
        unwritten = unwritten | {monitor.places[latch] for latch in stuck - game.swept}
    for _, bit in roles.preferences:
        _require_known(logic, bit)
    if host is not None:
        if rules.bad and not roles.bad:
            host.log(diagnostics.output_taken_as_bad(rules.bad[0].name))
        for warning in (*undefined_modules(netlist), *lowering.warnings()):
            host.warn(warning)
    return replace(monitor, game=replace(game, avoid=game.avoid | stuck), covers=lowering.covers(game))


def _require_known(logic: Logic, preferred: int) -> None:
    """The controller is proved for either value of a preferred bit, but not for both at once."""
    aig, value = logic.aig, logic.lit(preferred)
    step = {(probe := aig.leaf()): value}
    for lit in aig.support([value]):
        if isinstance(stored := logic.leaves.get(lit), Stored) and stored.init is None:
            step[lit] = stored.following()
    unknowns = [lit for lit in aig.support(step.values()) if isinstance(logic.leaves.get(lit), Unknown)]
    if probe in never_known(aig, step, unknowns):
        netlist = logic.netlist
        raise diagnostics.preferred_unknown(netlist.where_declared(preferred), netlist.bit_name(preferred))


class _Lowering:
    def __init__(self, logic: Logic, roles: Roles, rules: Rules) -> None:
        self._logic, self._netlist, self._roles, self._rules = logic, logic.netlist, roles, rules
        self._reset = logic.aig.all_(self._reset_bit(part, level) for part, level in roles.resets)
        progress = (lit for rule in rules.all for lit in rule.check.progress)
        self._cone = Cone(logic, [self._reset, *(rule.holds for rule in rules.all), *progress])
        self._clock = the_clock(self._netlist, [*self._cone.state.values(), *rules.edges], roles.controls)
        if roles.ghosts and self._clock is not None:
            declared = declared_state(self._netlist, roles.ghosts, roles.controls, self._clock.net)
            self._cone = Cone(logic, [*self._cone.roots, *map(logic.lit, declared)])
            the_clock(self._netlist, [*self._cone.state.values(), *rules.edges], roles.controls)
        self._clock_nets = roles.clocks | {self._clock and self._clock.net}
        self._new = Renumbering(logic, self._cone)
        self._cuts: dict[int, int] = {}
        """The inputs that stand for preferred nets."""

    def _reset_bit(self, part: Part, level: bool) -> int:
        lit = self._logic.lit(part.bits[0]) ^ (not level)
        if set(self._logic.aig.support([lit])) & set(self._logic.controls.values()):
            raise diagnostics.reset_follows_control(self._netlist.where(part.wire.attributes), part.name)
        return lit

    def warnings(self) -> Iterator[str]:
        unknowns = sorted(set(self._cone.unknowns.values()), key=lambda x: (position(x.where), x.cause))
        for unknown in unknowns[:_MOST_UNKNOWNS_SHOWN]:
            yield diagnostics.unknown_bits(unknown.where, unknown.cause)
        if len(unknowns) > _MOST_UNKNOWNS_SHOWN:
            yield diagnostics.more_unknown_bits(len(unknowns) - _MOST_UNKNOWNS_SHOWN)
        for net in self._cone.inputs:
            if net in self._clock_nets:
                yield diagnostics.clock_as_data(
                    self._netlist.where_declared(net), self._netlist.bit_name(net)
                )

    def monitor(self) -> Monitor:
        netlist, new, game = self._netlist, self._new, self._game()
        bits = {new[lit]: net for net, lit in self._cone.inputs.items()}
        bits |= {lit: net for net, lit in self._cuts.items()}
        bits |= {new[lit]: self._roles.controls[net] for net, lit in self._logic.controls.items()}
        state = {new[lit]: stored for lit, stored in self._cone.state.items()}
        unknowns = {new[lit]: unknown.where for lit, unknown in self._cone.unknowns.items()}
        names = {lit: netlist.bit_name(bit) for lit, bit in bits.items()}
        names |= {lit: each.name for lit, each in state.items()}
        names |= {lit: f"x@{where}" for lit, where in unknowns.items()}
        where = {lit: netlist.where_declared(bit) for lit, bit in bits.items()}
        places: dict[int, int | MemoryBit] = {lit: netlist.net[bit] for lit, bit in bits.items()}
        return Monitor(
            name=plain(netlist.module.name),
            game=replace(game, names=names),
            guarantees=self._checks(self._rules.guarantees),
            assumptions=self._checks(self._rules.assumptions),
            signals=(*self._wire_signals(), *self._memory_signals()),
            where=where | unknowns | {lit: each.where for lit, each in state.items()},
            unknowns=tuple(unknowns),
            clock=self._clock,
            resets=tuple(Reset(part.name, level) for part, level in self._roles.resets),
            seen=self._seen(),
            netlist=netlist,
            places=places | {lit: each.place for lit, each in state.items() if each.place is not None},
            bad_bits=tuple(bit for part in self._rules.bad for bit in part.bits),
        )

    def covers(self, game: Game) -> Covers | None:
        def require_clock(cone: Cone) -> None:
            if not cone.state.keys() <= self._cone.state.keys():
                the_clock(self._netlist, (self._cone.state | cone.state).values(), self._roles.controls)

        return find_covers(self._logic, game, self._new, self._cuts, require_clock)

    def _game(self) -> Game:
        cone, new, roles = self._cone, self._new, self._roles
        late_inputs = {
            net: lit for net, lit in cone.inputs.items() if net in roles.late or net in self._clock_nets
        }
        inputs = new.add_leaves(lit for net, lit in cone.inputs.items() if net not in late_inputs)
        controls = new.add_leaves(self._logic.controls.values())
        late = new.add_leaves([*late_inputs.values(), *cone.unknowns])
        new.add_leaves(cone.state)
        preferences = tuple(
            Preference(new[self._logic.controls[net]], self._preferred(bit)) for net, bit in roles.preferences
        )
        new.add_logic([*cone.roots, *(cone.following[lit] for lit in cone.state)])
        alive = alive_without_properties(self._netlist, list(self._cuts)) if cone.state else set()
        game = Game(
            new.aig,
            inputs=(*inputs, *self._cuts.values()),
            controls=controls,
            late=late,
            latches=tuple(Latch(new[lit], new[cone.following[lit]], x.init) for lit, x in cone.state.items()),
            guarantees=tuple(Property(rule.name, new[rule.holds]) for rule in self._rules.guarantees),
            assumptions=tuple(Property(rule.name, new[rule.holds]) for rule in self._rules.assumptions),
            reset=new[self._reset] if roles.resets else None,
            preferences=preferences,
            swept=frozenset(new[lit] for lit, stored in cone.state.items() if stored.cell not in alive),
            words=tuple(tuple(new[lit] for lit in word) for word in find_words(self._netlist, cone)),
        )
        ghosts = [(new[lit], x.name, x.where) for lit, x in cone.state.items() if x.place in roles.ghosts]
        require_unbuilt(game, ghosts)
        game = replace(
            game,
            ghosts=with_followers(game, [latch for latch, *_ in ghosts]),
            moore=frozenset(new[self._logic.controls[net]] for net in roles.moore),
        )
        hidden = {new[lit] for lit, stored in cone.state.items() if stored.place is None}
        return replace(
            game, avoid=frozenset(hidden | _left_unknown(game, (new[lit] for lit in cone.unknowns)))
        )

    def _preferred(self, bit: int) -> int:
        """A net that is no leaf of the game is read as it is, as one more input.

        A preference never changes who wins, so the game need not know how that input comes about.
        """
        if (constant := self._netlist.constant(bit)) in (ZERO, ONE):
            return TRUE if constant == ONE else FALSE
        net = self._netlist.net[bit]
        lit = self._logic.values.get(net, FALSE)
        if net in self._cone.inputs or (lit in self._cone.state and self._cone.state[lit].place == net):
            return self._new[lit]
        if net not in self._cuts:
            self._cuts[net] = self._new.aig.leaf()
        return self._cuts[net]

    def _seen(self) -> dict[int, int | None]:
        shown = {
            lit: None if stored.place is None else self._logic.values[stored.place]
            for lit, stored in self._cone.state.items()
            if not isinstance(stored.place, MemoryBit)
        }
        self._new.add_logic(filter(None, shown.values()))
        return {self._new[lit]: self._new.get(net) for lit, net in shown.items() if net != lit}

    def _checks(self, rules: Sequence[Rule]) -> tuple[Check, ...]:
        """A part of a property that simplification has cut out of the game is moot."""
        self._new.add_logic(lit for rule in rules for lit in (rule.check.enable, rule.check.fails))
        checks = []
        for rule in rules:
            enable, fails = self._new.get(rule.check.enable), self._new.get(rule.check.fails)
            progress = tuple(self._new[lit] for lit in rule.check.progress)
            checks.append(
                replace(
                    rule.check,
                    enable=TRUE if enable is None else enable,
                    fails=fails or FALSE,
                    progress=progress,
                )
            )
        return tuple(checks)

    def _wire_signals(self) -> Iterator[Signal]:
        netlist, values, copies, new = self._netlist, dict(self._logic.values), self._logic.copies, self._new
        new.add_logic(lit for net, lits in copies.items() for lit in (values[net], *lits))
        for net, lits in copies.items():
            values[net] = next((lit for lit in (values[net], *lits) if new.get(lit) is not None), values[net])
        new.add_logic(
            values.get(net, FALSE) for wire in netlist.user_wires for net in netlist.nets(wire.bits)
        )
        for wire in netlist.user_wires:
            known = ((net, new.get(values.get(net))) for net in netlist.nets(wire.bits))
            bits = tuple(self._cuts.get(net) if lit is None else lit for net, lit in known)
            if wire.direction or any(bit is not None for bit in bits):
                yield Signal(
                    name=plain(wire.name),
                    bits=bits,
                    indices=wire.indices,
                    signed=wire.signed,
                    direction=wire.direction,
                    where=netlist.where(wire.attributes),
                    owner=unquoted(wire.attributes.get(ATTEMPTS_ATTRIBUTE, '""')),
                )

    def _memory_signals(self) -> Iterator[Signal]:
        bits = {
            x.place: self._new[lit] for lit, x in self._cone.state.items() if isinstance(x.place, MemoryBit)
        }
        for name, address in dict.fromkeys((word.memory, word.address) for word in bits):
            memory = self._netlist.module.memories[name]
            yield Signal(
                name=f"{plain(name)}[{address}]",
                bits=tuple(bits.get(MemoryBit(name, address, bit)) for bit in range(memory.width)),
                indices=range(memory.width),
                where=self._netlist.where(memory.attributes),
            )


def _left_unknown(game: Game, unknowns: Iterable[int]) -> set[int]:
    """The latches that one cycle of reset may leave at x, if all start there."""
    if game.reset is None:
        return set()
    aig = game.aig.copy()
    active = constants(aig.conjuncts(game.reset))
    following = aig.substitute(list(game.step.values()), active)
    unknown = {*game.state, *game.controls, *unknowns}
    for gate in aig.gates(following):
        if any(lit & ~1 in unknown for lit in aig.operands(gate)):
            unknown.add(gate)
    return {latch for latch, lit in zip(game.state, following, strict=True) if lit & ~1 in unknown}
