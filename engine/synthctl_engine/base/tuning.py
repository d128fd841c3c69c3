"""What each effort buys, and the thresholds that choose between methods.

Work is counted on a `Meter`, in which `SECOND` takes about a second. Changing a value here can change
which controller comes out, but never whether it is proved.
"""

from __future__ import annotations

import sys
from dataclasses import dataclass
from typing import NamedTuple

from .meter import SECOND


class Haste(NamedTuple):
    """What is good enough for a control, where time counts for more than size."""

    literals: int
    """A first cover of up to this size is kept."""
    nodes: int
    """Failing that, a BDD of up to this size is: quicker to find than a cover, but slower to prove."""


class Manner(NamedTuple):
    """How the default method learns a controller."""

    large_nodes: int = sys.maxsize
    """BDD nodes of the allowed moves, past which exact reachability and learning in rounds tend to cost
    more than they save. Not always, so the seeds draw the line in different places."""
    explores: bool = True
    """Whether it computes the exact reachable states of a game that is not large, or a quick bound."""
    projects: bool = True
    """Whether it projects a strategy that is not large, too: often quicker, but not always smaller."""
    exact_reach_nodes: int = 0
    """The largest BDD of the states that a partial controller reaches that is used as a care set."""
    haste: Haste | None = None
    large_haste: Haste | None = None
    """On a game that is not large, and on one that is. With none, it seeks small covers."""


@dataclass(frozen=True, kw_only=True)
class Tuning:
    sat_weight: int
    """What the SAT search's work counts for in the race: a long search runs slower than it counts."""
    sat_head_start: int
    """Work before that weight applies, so that SAT still wins the games that it settles at once."""
    sat_handicap: int
    """Work that the SAT search starts behind on a protocol, where two BDD searches have the cores."""
    careful_handicap: int
    """Work that seed 0 starts behind on a protocol's large region, and rests for most of. Seed 1 nearly
    always wins there, and two BDD packages at once slow each other by a fifth."""
    large_handicap: int
    """The same once seed 0 has found a protocol's strategy to be large for seed 1."""
    tries_copies: bool
    """Copies of the compared signals are quick to prove, but are not minimized."""
    grace_factor: int
    """Scales how long a second build may go on after the first has offered a controller."""
    overtime: int
    """The most of that grace which it gets after the first build has ended."""
    seeds: tuple[Manner, Manner]
    """How each of the default method's two builds learns."""
    improvement_rounds: int
    """Rounds of rewiring. Each after the first starts from a newly learned controller."""
    most_work_before_improving: int
    """Where a first controller took longer, a short search gains little and its proof takes as long again."""
    improves_large: bool
    """Where forced controls are learned last, a short walk gains a few percent and doubles the time."""
    rewiring_factor: int
    """Scales the budgets for rewiring and for the proof of its result."""
    strategy_check_nodes: int
    """The largest product of the BDD sizes of states and moves for which `StrategyChecker` is quick."""
    abc_scripts: int
    """How many of the scripts in `optimize/minimize.py` run where no walk follows."""
    rival_work: int
    """For each other member to better the controller of one that uses the monitor's structure."""
    core_work: int
    """For shrinking the core of an unrealizable game."""
    solve_work: int
    """For deciding one variant of the game on the way."""
    hint_work: int
    """For all hints together, at least."""
    idle_work: int
    """For proving that guarantees do no work. Every realizable run pays this, so it is small."""


BY_EFFORT = (
    Tuning(
        sat_weight=3,
        sat_head_start=SECOND // 8,
        sat_handicap=5 * SECOND // 4,
        careful_handicap=16 * SECOND,
        large_handicap=0,
        tries_copies=True,
        grace_factor=0,
        overtime=0,
        seeds=(
            Manner(400_000, projects=False, exact_reach_nodes=20_000, large_haste=Haste(40, 60)),
            Manner(15_000, explores=False, projects=False, haste=Haste(30, 60), large_haste=Haste(14, 2000)),
        ),
        improvement_rounds=0,
        most_work_before_improving=0,
        improves_large=False,
        rewiring_factor=0,
        strategy_check_nodes=0,
        abc_scripts=1,
        rival_work=0,
        core_work=20 * SECOND,
        solve_work=SECOND,
        hint_work=SECOND // 2,
        idle_work=SECOND // 8,
    ),
    Tuning(
        sat_weight=2,
        sat_head_start=SECOND,
        sat_handicap=0,
        careful_handicap=0,
        large_handicap=16 * SECOND,
        tries_copies=False,
        grace_factor=1,
        overtime=SECOND // 4,
        seeds=(
            Manner(400_000, projects=False, exact_reach_nodes=20_000),
            Manner(50_000, exact_reach_nodes=20_000),
        ),
        improvement_rounds=1,
        most_work_before_improving=10 * SECOND,
        improves_large=False,
        rewiring_factor=1,
        strategy_check_nodes=300_000_000,
        abc_scripts=2,
        rival_work=SECOND,
        core_work=240 * SECOND,
        solve_work=3 * SECOND,
        hint_work=SECOND,
        idle_work=SECOND // 2,
    ),
    Tuning(
        sat_weight=2,
        sat_head_start=SECOND,
        sat_handicap=0,
        careful_handicap=0,
        large_handicap=0,
        tries_copies=False,
        grace_factor=8,
        overtime=sys.maxsize // 4,
        seeds=(
            Manner(400_000, projects=False, exact_reach_nodes=100_000),
            Manner(50_000, exact_reach_nodes=100_000),
        ),
        improvement_rounds=6,
        most_work_before_improving=1024 * SECOND,
        improves_large=True,
        rewiring_factor=4,
        strategy_check_nodes=2_400_000_000,
        abc_scripts=3,
        rival_work=60 * SECOND,
        core_work=3600 * SECOND,
        solve_work=600 * SECOND,
        hint_work=60 * SECOND,
        idle_work=30 * SECOND,
    ),
)

TRIVIAL_REGION_ANDS = 12
"""Gates. Up to here there is no game to speak of, as on a datapath, and SL joins the builds."""
DATAPATH_ANDS = 20
"""Gates. Where each control copies a signal and the copies take more than this, rewiring gains nothing."""
LARGE_REGION_ANDS = 300
"""Gates. A larger BDD region is slow to prove inductive, so a named method gets a learned invariant."""
LARGE_REGION_NODES = 1000
"""BDD nodes. Past this, the allowed moves are computed only inside the reach bound."""
PROJECTED_STRATEGY_NODES = 1500
"""BDD nodes of the allowed moves. Past this, leaving leaves unread saves more than its choice costs."""
MUTEX_REGION_NODES = 500
"""BDD nodes. Past this, the fixpoint gains more from mutexes than their search costs."""
CLAUSE_REGION_NODES = 300
"""BDD nodes. A smaller set of states gives its clauses at once, and those are the quicker to prove."""
CLUSTERED_LATCHES = range(30, 400)
"""A smaller game is quick in any order, and in a larger one finding the clusters is not."""
WORK_PER_NODE = 40
"""A member that gets only so much work may hold this many times fewer BDD nodes."""
LOCALIZED_LATCHES = range(64, 2000)
"""With fewer, BDDs manage the whole game. With more, each step of refinement is slow."""
FORWARD_LATCHES = range(100, 2000)
"""With fewer, BDDs find an attack sooner."""
STRUCTURED_LEAVES = 14
"""Inputs, controls and latches. A smaller game is solved exactly before its structure could pay."""
ALLOWANCE_PER_SIGNAL, MOST_ALLOWANCE = SECOND // 12, 20 * SECOND
"""Work, for each latch and control, that the members which use structure get ahead of the searches.
They need no build after, and the more state there is, the more of it they can save."""
