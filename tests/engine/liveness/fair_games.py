"""Random games with fairness, against an explicit parity solver. For a long run, from the checkout's top:

PYTHONPATH=tests .venv/bin/python -m engine.liveness.fair_games FIRST_SEED COUNT
"""

import random
import sys
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import product

from engine.random_games import ExplicitGame, assignments, random_game
from synthctl_engine import Circuit, Options, synthesize
from synthctl_engine.base.meter import Meter
from synthctl_engine.explain.starving import investigate
from synthctl_engine.toolkit import FALSE, TRUE, FairGame, Latch, Property, bounded_waits

CONTROLLER, ENVIRONMENT = 0, 1


def random_fair_game(seed):
    game, rng = random_game(seed), random.Random(-seed)
    aig, everything = game.aig, [*game.inputs, *game.controls, *game.state, *game.late]

    def condition(pool):
        a, b = (rng.choice(pool or everything) ^ rng.getrandbits(1) for _ in range(2))
        return rng.choice([a, a, aig.and_(a, b), aig.or_(a, b)])

    fairness = [
        condition(rng.choice([[*game.inputs, *game.late], everything])) for _ in range(rng.randint(0, 2))
    ]
    safety = [each.holds if rng.random() < 0.4 else TRUE for each in game.guarantees]
    pools = [everything, [*game.state], [*game.controls, *game.state]]
    goals = [[condition(rng.choice(pools)) for _ in range(rng.choice([0, 1, 1, 2]))] for _ in safety]
    goals[0] = goals[0] or [condition(everything)]
    game = replace(game, guarantees=tuple(Property("", each) for each in safety))
    disable = FALSE if outlives_reset(seed) else game.reset or FALSE
    return FairGame(game, tuple(tuple(aig.or_(disable, x) for x in each) for each in goals), tuple(fairness))


def outlives_reset(seed):
    """Such a game may be won although no bound has a controller."""
    return seed % 4 == 0


def is_won(fair):
    """By Zielonka's algorithm. A vertex remembers which goal and which fairness literal it waits for."""
    game, table = fair.game, ExplicitGame(fair.game)
    goals, fairness = [x for each in fair.goals for x in each] or [TRUE], fair.fairness or [TRUE]
    edges, owner, priority = {"won": ["won"], "lost": ["lost"]}, {"won": 0, "lost": 0}, {"won": 2, "lost": 1}

    def successors(vertex):
        _, first, goal, fair_one, *move = vertex
        if len(move) < 4:
            options = (table.inputs, table.controls, table.late)[len(move) - 1]
            return [(0, first, goal, fair_one, *move, each) for each in options]
        if not table.value(game.assumed, *move) or (first and not table.value(game.reset, *move)):
            return ["won"]
        if not (first or table.value(game.safe, *move)):
            return ["lost"]
        goal, fair_one = (
            goal + table.value(goals[goal], *move),
            fair_one + table.value(fairness[fair_one], *move),
        )
        rank = 2 if goal == len(goals) else int(fair_one == len(fairness))
        return [(rank, False, goal % len(goals), fair_one % len(fairness), table.successor(*move))]

    has_reset = game.reset is not None
    starts = [(0, has_reset, 0, 0, each) for each in (table.states if has_reset else table.initial_states())]
    pending, sources = list(starts), defaultdict(list, won=["won"], lost=["lost"])
    while pending:
        if (vertex := pending.pop()) not in edges:
            edges[vertex], priority[vertex] = successors(vertex), vertex[0]
            owner[vertex] = CONTROLLER if len(vertex) == 6 else ENVIRONMENT
            pending += edges[vertex]
            for each in edges[vertex]:
                sources[each].append(vertex)

    def attractor(arena, target, player):
        found, frontier = set(target), list(target)
        while frontier:
            for each in sources[frontier.pop()]:
                is_open = each in arena and each not in found
                if is_open and (
                    owner[each] == player or all(x in found or x not in arena for x in edges[each])
                ):
                    found.add(each)
                    frontier.append(each)
        return found

    def zielonka(arena):
        won = [set(), set()]
        while arena:
            top = max(priority[each] for each in arena)
            player = top % 2
            rest = zielonka(arena - attractor(arena, [x for x in arena if priority[x] == top], player))
            taken = attractor(arena, rest[1 - player], 1 - player)
            won[1 - player if taken else player] |= taken or arena
            arena = arena - (taken or arena)
        return won

    return zielonka(set(edges))[CONTROLLER].issuperset(starts)


def bounded(fair, bound):
    game, aig = fair.game, fair.game.aig.copy()
    waits = bounded_waits(aig, fair.all_goals, fair.fairness, game.reset or FALSE, bound)
    latches = (*game.latches, *(Latch(lit, following) for lit, following in waits.following.items()))
    in_time = Property("", aig.any_(waits.overdue) ^ 1)
    return replace(game, aig=aig, latches=latches, guarantees=(*game.guarantees, in_time))


def fault_of(fair, game, controller):
    """Search the closed loop for a broken guarantee, and for a fair cycle that starves a goal."""
    roots = [fair.game.assumed, fair.game.safe, game.reset or FALSE, *fair.all_goals, *fair.all_fairness]
    logic = Circuit.cut(game.aig, [*game.step.values(), *roots])
    has_reset, size = game.reset is not None, len(game.latches)
    choices = [(0, 1) if has_reset or each.init is None else (int(each.init),) for each in game.latches]
    pending, edges = [(has_reset, each) for each in product(*choices)], {}
    while pending:
        if (vertex := pending.pop()) in edges:
            continue
        edges[vertex], (first, state) = [], vertex
        for move in assignments([*game.inputs, *game.late]):
            leaves = dict(zip((*game.state, *game.inputs, *game.late), (*state, *move), strict=True))
            values = logic.evaluate(
                leaves | dict(zip(game.controls, controller.evaluate(leaves), strict=True))
            )
            assumed, safe, reset, *met = values[size:]
            if assumed and (reset or not first):
                if not (safe or first):
                    return "a guarantee fails"
                pending.append((False, tuple(values[:size])))
                edges[vertex].append((pending[-1], met))
    for goal in range(len(fair.all_goals)):
        starving = [(a, b, met) for a, each in edges.items() for b, met in each if not met[goal]]
        inside, before = set(edges), None
        while inside != before:  # Emerson and Lei: keep what can reach each fairness literal inside.
            before = inside
            for place in range(len(fair.all_goals), len(roots) - 3):
                within = [each for each in starving if each[0] in inside and each[1] in inside]
                inside = {a for a, _, met in within if met[place]}
                while more := {a for a, b, _ in within if b in inside} - inside:
                    inside |= more
        if inside:
            return "a fair cycle starves a goal"
    return None


def check(seed, tally):
    fair, options = random_fair_game(seed), Options(effort=0, jobs=1)
    decision = investigate(fair, range(len(fair.goals)), fair.game.inputs, options.tuning, Meter())
    tally[decision.outcome] += 1
    assert (decision.outcome == "won") == is_won(fair), seed
    if decision.outcome == "starves":
        assert decision.minimal and not is_won(fair.only(decision.core)), seed
        assert all(is_won(fair.only([x for x in decision.core if x != k])) for k in decision.core), seed
        for hint in decision.hints:
            lit = (fair.game.aig.all_ if hint.joined_by == "and" else fair.game.aig.any_)(hint.lits)
            assert is_won(replace(fair, fairness=(*fair.fairness, lit))) == hint.cures_all, seed
            tally["hints"] += 1
    for bound in (0, 1, 3, 7, 15, 31) if decision.outcome == "won" else (1,):
        if controller := synthesize(game := bounded(fair, bound), options).controller:
            assert decision.outcome == "won" and fault_of(fair, game, controller) is None, seed
            tally[f"bound {bound}"] += 1
            return
    assert decision.outcome != "won" or (outlives_reset(seed) and fair.game.reset is not None), seed
    tally["won, with no bound"] += decision.outcome == "won"


if __name__ == "__main__":
    totals = Counter()
    for number in range(int(sys.argv[1]), int(sys.argv[1]) + int(sys.argv[2])):
        check(number, totals)
    print(dict(totals))
