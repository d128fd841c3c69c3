"""Adds the controller's own flip-flops to the monitor, so that every later step takes them as its latches."""

from __future__ import annotations

from dataclasses import replace

from synthctl_engine import Circuit, Game
from synthctl_engine.toolkit import FALSE, TRUE, Solution, adopted, constants

from ..lower.leaves import register_name
from ..lower.monitor import Monitor, Signal
from ..netlist.nets import Netlist
from ..netlist.reader import extended
from .splice import Editor


def may_have_own_state(monitor: Monitor) -> bool:
    """They need a clock's net, and one net to clear them if the monitor's reset is asynchronous."""
    has_clock = monitor.clock is not None and monitor.clock.net is not None
    return has_clock and bool(monitor.resets) and (len(monitor.resets) == 1 or not _is_asynchronous(monitor))


def _is_asynchronous(monitor: Monitor) -> bool:
    aig = monitor.game.aig
    return not set(aig.support([monitor.game.reset or FALSE])).isdisjoint(
        aig.support(filter(None, monitor.seen.values()))
    )


def with_own_state(monitor: Monitor, solution: Solution) -> tuple[Monitor, Solution] | None:
    """None if the netlist cannot feed them. Where a net differs from its latch, prove the result again."""
    reads = {lit for each in solution.registers for lit in each.following.reads}
    reads -= {bit for each in solution.registers for bit in each.bits}
    if not monitor.places.keys() >= reads:
        return None
    room = max(len(monitor.game.aig), len(monitor.covers.game.aig) if monitor.covers else 0)
    game, plain_solution = adopted(_padded(monitor.game, room), solution)
    own = game.latches[len(monitor.game.latches) :]
    words: dict[str, list[int]] = {}
    for latch in own:
        words.setdefault(register_name(game.names[latch.lit]), []).append(latch.lit)
    cleared = _reset_values(game, [latch.next for latch in own]) if _is_asynchronous(monitor) else []
    if cleared is None or any(f"\\{name}" in monitor.netlist.module.wires for name in words):
        return None
    starts = dict(zip((latch.lit for latch in own), cleared, strict=False))
    module = extended(monitor.netlist.module, (), _Builder(monitor, game, words).declarations(starts))
    netlist = Netlist(module, monitor.netlist.others, monitor.netlist.instances)
    places = {
        lit: bit
        for name, lits in words.items()
        for lit, bit in zip(lits, module.wires[f"\\{name}"].bits, strict=True)
    }
    where = monitor.where[game.controls[0]]

    def on_nets(game: Game) -> tuple[Game, dict[int, int | None]]:
        overridden = {lit: game.aig.mux(game.reset or FALSE, start, lit) for lit, start in starts.items()}
        shown = {lit: net for lit, net in (*monitor.seen.items(), *overridden.items()) if net is not None}
        following = game.aig.substitute([latch.next for latch in game.latches[-len(own) :]], shown)
        latches = (replace(x, next=lit) for x, lit in zip(own, following, strict=True))
        return replace(game, latches=(*game.latches[: -len(own)], *latches)), {**monitor.seen, **overridden}

    game, seen = on_nets(game)
    signals = (
        Signal(name=name, bits=tuple(seen.get(x, x) for x in lits), indices=range(len(lits)), where=where)
        for name, lits in words.items()
    )
    covers = monitor.covers
    if covers is not None:
        # The covers' graph is a wider one. Only the monitor's logic is shared, so the rest is built again.
        covers = replace(covers, game=on_nets(adopted(_padded(covers.game, room), solution)[0])[0])
    return replace(
        monitor,
        game=game,
        signals=(*monitor.signals, *signals),
        where={**monitor.where, **dict.fromkeys(places, where)},
        seen=seen,
        netlist=netlist,
        places={**monitor.places, **{lit: netlist.net[bit] for lit, bit in places.items()}},
        covers=covers,
        own=tuple(places),
    ), plain_solution


def _padded(game: Game, nodes: int) -> Game:
    """So that new leaves get the same literals in several graphs."""
    aig = game.aig.copy()
    while len(aig) < nodes:
        aig.leaf()
    return replace(game, aig=aig)


def _reset_values(game: Game, following: list[int]) -> list[int] | None:
    values = game.aig.substitute(following, constants([game.reset or TRUE]))
    return values if set(values) <= {FALSE, TRUE} else None


class _Builder(Editor):
    def __init__(self, monitor: Monitor, game: Game, words: dict[str, list[int]]) -> None:
        super().__init__(monitor, tapped=False)
        self._game = game
        self._own = {
            lit: f"\\{name} [{place}]" for name, lits in words.items() for place, lit in enumerate(lits)
        }
        self._wires += [f"  wire width {len(lits)} \\{name}" for name, lits in words.items()]

    def declarations(self, starts: dict[int, int]) -> list[str]:
        """`starts` has the value for each that is reset asynchronously."""
        game, monitor, step = self._game, self._monitor, self._game.step
        assert monitor.clock is not None and monitor.clock.net is not None
        resets = [game.reset or FALSE] if starts else []
        logic = Circuit.cut(game.aig, [*(step[lit] for lit in self._own), *resets])
        nets = self.add_logic(
            logic, [self._own.get(x) or self._reading(monitor.places[x]) for x in logic.reads]
        )
        edge, clock = "P" if monitor.clock.rising else "N", self.signal([monitor.clock.net])
        for (lit, stored), following in zip(self._own.items(), nets, strict=False):
            ports = {"C": clock, "D": following, "Q": stored}
            if starts:
                self.add_cell(f"$_DFF_{edge}P{starts[lit]}_", {**ports, "R": nets[-1]})
            else:
                self.add_cell(f"$_DFF_{edge}_", ports)
        return [*self._wires, *self._body]
