"""Learns a controller for one cycle from counterexamples. This is IntLearn (paper, section III-D), lazily.

Each control has a default value, and a list of cubes in which it takes the other. One solver looks for a
point at which these functions fail. A second finds the first control whose value no safe move shares,
and shrinks the reason to a cube over the features and the earlier controls. No control is quantified
away, so the work follows the size of the controller and not that of the relation.
A state in which some input has no safe move at all is dead, and no longer needs an answer.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from ..base.meter import Meter
from ..errors import GaveUp
from ..extract.cover import Cover
from ..game.clauses import clauses
from ..game.game import Game
from ..logic.aig import FALSE, Cube, constants
from ..solvers.sat import Solver
from .features import cheapest_first, frontier, most_telling_first

_SPARE_CUBES = 8
"""With one for each feature and control, the cubes after which a control tries the other default."""


class CubeLearner:
    """`good` is what a move must achieve wherever `assumed` holds. `extra` are more features."""

    def __init__(
        self,
        game: Game,
        assumed: int,
        good: int,
        dead: list[Cube],
        extra: Sequence[int],
        default: int,
        meter: Meter,
    ) -> None:
        self._game, self._meter, self.dead = game, meter, dead
        aig = self._aig = game.aig
        moving = {*game.controls, *game.late}
        parts = clauses(aig, assumed)
        fixed = [part for part in parts if moving.isdisjoint(aig.support([part]))]
        self._given = aig.all_(fixed)
        self._right = aig.or_(aig.all_(part for part in parts if part not in fixed) ^ 1, good)
        self._controls = sorted(game.controls, key=lambda control: control not in game.moore)
        self._choose_features(extra)
        self._defaults = dict.fromkeys(self._controls, default)
        self._cubes: dict[int, list[Cube]] = {
            control ^ flip: [] for control in self._controls for flip in (0, 1)
        }
        """For each literal of a control, where it must not hold."""
        self._flips = dict.fromkeys(self._controls, 0)
        self._finder, self._judge = Solver(aig, meter), Solver(aig, meter, easy_calls=True)
        self._finder.require(self._given)
        self._finder.encode([self._right, *self._features, *self._controls, *self._state_features])
        self._finder.encode(self._moore_features)
        self._broken = self._right ^ 1
        self._lates: list[list[int]] = []
        self._expect([lit ^ 1 for lit in game.late])
        self._exceptions = dict.fromkeys(self._controls, FALSE)
        self._switches: dict[int, int] = {}
        for control in self._controls:
            self._define(control, FALSE)
        for cube in dead:
            self._exclude(cube)

    def _choose_features(self, extra: Sequence[int]) -> None:
        game, aig, roots = self._game, self._aig, [self._right]
        visible = {*game.inputs, *game.state} - game.ghosts
        self._hidden = [leaf for leaf in aig.support([*roots, self._given]) if leaf in game.ghosts]
        # Any register may tell something about the hidden ones.
        hints = [latch for latch in game.state if latch in visible] if self._hidden else []
        self._features = most_telling_first(
            game, dict.fromkeys([*frontier(aig, roots, visible), *extra, *hints])
        )
        compared = set(aig.support(extra))
        self._last_resort = compared.intersection(self._features)
        """Bits of the words that `extra` compares."""
        over_state = frontier(aig, [*roots, self._given], set(game.state))
        self._state_features = sorted(over_state, key=lambda lit: not aig.is_gate(lit))
        self._moore_features = most_telling_first(game, frontier(aig, roots, visible.difference(game.inputs)))

    def covers(self) -> dict[int, Cover]:
        return {
            control: Cover(tuple(self._cubes[control ^ 1 ^ default]), inverted=bool(default))
            for control, default in self._defaults.items()
        }

    def learn(self) -> Iterator[None]:
        """Pauses after each counterexample, so that several learners can take turns."""
        finder, game = self._finder, self._game
        while finder.solve([self._broken, *self._switches.values()]):
            self._meter.progress("learn", f"{sum(map(len, self._cubes.values()))} cubes")
            features, hidden, late = map(finder.cube, (self._features, self._hidden, game.late))
            inputs, state = finder.cube(game.inputs), finder.cube(self._state_features)
            seen_by_moore = finder.cube(self._moore_features) if game.moore else []
            point = [self._given, *features, *hidden]
            if late not in self._lates and self._judge.solve(
                [*point, *self._move({*features, *seen_by_moore})]
            ):
                self._expect(late)
            while move := self._first_wrong(point, self._move({*features, *seen_by_moore})):
                if move[-1] & ~1 in game.moore:
                    self._forbid(move, seen_by_moore, [*inputs, *features, *hidden])
                else:
                    self._forbid(move, features, hidden)
            if move is not None:
                self._bury(state, inputs)
            yield

    def _move(self, true: set[int]) -> list[int]:
        """What the functions do where these features hold, as a literal for each control."""
        move = []
        for control, default in self._defaults.items():
            usual = control ^ 1 ^ default
            move.append(usual ^ any(true.issuperset(cube) for cube in self._cubes[usual]))
            true.add(move[-1])
        self._meter.spend(len(move) + sum(map(len, self._cubes.values())) // 16)
        return move

    def _first_wrong(self, point: list[int], move: list[int]) -> list[int] | None:
        """The shortest start of `move` that no safe move shares, or None if it is safe."""
        wrong = None
        while not self._judge.solve([*point, *move]):
            core = self._judge.core()
            wrong = move[: max((place + 1 for place, lit in enumerate(move) if lit in core), default=0)]
            if not wrong:
                break
            move = wrong[:-1]
        return wrong

    def _forbid(self, move: list[int], features: list[int], hidden: list[int]) -> None:
        *earlier, lit = move
        control, given = lit & ~1, [self._given, lit]
        preferred = [each for each in features if each & ~1 not in self._last_resort]
        cube = self._judge.minimal_core([*preferred, *earlier], given) if preferred != features else None
        cube = self._judge.minimal_core([*features, *earlier], given) if cube is None else cube
        is_default = lit == control ^ 1 ^ self._defaults[control]
        if cube is None and is_default and not self._flips[control]:
            # The reason is out of sight, so perhaps the other value is always safe.
            self._flip(control)
            return
        if cube is None:
            cube = self._judge.minimal_core([*features, *earlier], [*given, *hidden])
        if cube is None or not is_default:
            if cube is None or tuple(cube) in self._cubes[lit] or self._flips[control] > 1:
                raise GaveUp("no one move suits all the states that look alike")
            self._cubes[lit].append(tuple(cube))
            self._flip(control)
            return
        self._cubes[lit].append(tuple(cube))
        room = (_SPARE_CUBES + len(self._features) + len(self._controls)) << self._flips[control]
        if len(self._cubes[lit]) > room:
            self._flip(control)
        else:
            self._define(control, self._aig.or_(self._exceptions[control], self._aig.all_(cube)))

    def _flip(self, control: int) -> None:
        self._flips[control] += 1
        self._defaults[control] ^= 1
        cubes = self._cubes[control ^ 1 ^ self._defaults[control]]
        self._define(control, self._aig.any_(map(self._aig.all_, cubes)))

    def _define(self, control: int, exceptions: int) -> None:
        if control in self._switches:
            self._finder.add([self._switches[control] ^ 1])
        self._exceptions[control], self._switches[control] = exceptions, (switch := self._aig.leaf())
        for flip in (0, 1):
            self._finder.add([switch ^ 1, control ^ flip, exceptions ^ self._defaults[control] ^ flip ^ 1])

    def _expect(self, late: list[int]) -> None:
        """From now on, a safe move must also survive these late bits."""
        self._lates.append(late)
        self._meter.spend(len(self._game.aig) // 4 if late else 0)
        self._judge.require(self._aig.substitute([self._right], constants(late))[0], when=self._given)

    def _bury(self, state: list[int], inputs: list[int]) -> None:
        cube = self._judge.minimal_core(state, inputs)
        if not cube:
            raise GaveUp("some input has no safe move in any state")
        self.dead.append(tuple(cube))
        self._exclude(self.dead[-1])

    def _exclude(self, cube: Cube) -> None:
        for solver in (self._finder, self._judge):
            solver.add([lit ^ 1 for lit in cube])


def simplified(
    game: Game, covers: Mapping[int, Cover], care: int, good: int, work: int, meter: Meter
) -> dict[int, Cover]:
    """Without the signals that a cover can do without, the dearest first. The paper's second pass."""
    aig, covers, solver = game.aig, dict(covers), Solver(game.aig, meter)
    solver.require(aig.and_(care, good ^ 1))

    def switch_for(control: int, cover: Cover) -> int:
        switch, function = aig.leaf(), cover.build(aig)
        for flip in (0, 1):
            solver.add([switch ^ 1, control ^ flip, function ^ flip ^ 1])
        return switch

    switches = {control: switch_for(control, cover) for control, cover in covers.items()}
    ranked = cheapest_first(game, sorted({signal for cover in covers.values() for signal in cover.reads}))
    rank = {signal: place for place, signal in enumerate(ranked)}
    with meter.attempt(work):
        for control in sorted(covers, key=lambda control: covers[control].literals):
            for signal in sorted(covers[control].reads, key=rank.__getitem__, reverse=True):
                for smaller in _without(covers[control], signal):
                    meter.spend(2 * smaller.literals)
                    trial = switches | {control: switch_for(control, smaller)}
                    changed = aig.xor(control, covers[control].build(aig))
                    fails = solver.solve([changed, *trial.values()])
                    solver.add([(trial if fails else switches)[control] ^ 1])
                    if not fails:
                        covers[control], switches = smaller, trial
                        break
    return covers


def _without(cover: Cover, signal: int) -> list[Cover]:
    """The cover without the cubes that read `signal`, and with those cubes widened."""
    fewer = tuple(cube for cube in cover.cubes if signal not in cube and signal ^ 1 not in cube)
    wider = tuple(dict.fromkeys(tuple(lit for lit in cube if lit & ~1 != signal) for cube in cover.cubes))
    if fewer == cover.cubes:
        return []
    return [Cover(fewer, cover.inverted), Cover(((),) if () in wider else wider, cover.inverted)]
