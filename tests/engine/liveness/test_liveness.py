from collections import Counter
from dataclasses import replace

import pytest

from engine.liveness.fair_games import bounded, check, fault_of
from synthctl_engine import Circuit, Game, Options
from synthctl_engine.base.meter import Meter
from synthctl_engine.check.verify import check_starvation
from synthctl_engine.errors import ProofFailed
from synthctl_engine.explain.starving import Unfairness, unfairness
from synthctl_engine.liveness.fixpoint import Fixpoint
from synthctl_engine.toolkit import FALSE, TRUE, Aig, FairGame, Latch, Property


def test_random_games_agree_with_a_parity_solver():
    tally = Counter()
    for seed in range(30):
        check(seed, tally)
    assert min(tally["won"], tally["starves"], tally["unsafe"], tally["hints"], tally["bound 1"]) > 0


def granting():
    """A grant needs both inputs, which are fair one by one."""
    aig = Aig()
    ready, room, grant = aig.leaf(), aig.leaf(), aig.leaf()
    allowed = Property("allowed", aig.or_(grant ^ 1, aig.and_(ready, room)))
    return FairGame(Game(aig, (ready, room), (grant,), (), (allowed,)), ((grant,),), (ready, room))


def test_the_check_rejects_a_counterstrategy_that_does_not_win():
    fair = granting()
    starvation = Fixpoint(fair, Meter()).starvation()
    check_starvation(fair, starvation)
    ready, room = fair.fairness
    for other in (
        replace(fair, fairness=(fair.game.aig.and_(ready, room), room)),
        replace(fair, goals=((ready,),)),
        replace(fair, game=replace(fair.game, guarantees=(Property("", TRUE),))),
        replace(fair, game=replace(fair.game, assumptions=(Property("", ready),))),
    ):
        with pytest.raises(ProofFailed, match="can escape"):
            check_starvation(other, starvation)
    with pytest.raises(ProofFailed, match="no move"):
        check_starvation(fair, tuple(replace(each, pursuits=((), ())) for each in starvation))
    with pytest.raises(ProofFailed, match="initial state"):
        check_starvation(fair, ())


def test_the_search_for_cycles_finds_a_lazy_controller():
    fair = granting()
    assert fault_of(fair, bounded(fair, 0), Circuit((), (), (FALSE,))) == "a fair cycle starves a goal"


def test_a_controller_that_blocks_fairness_is_found_although_a_reset_would_free_it():
    aig = Aig()
    reset, poke, other, lock, locked = (aig.leaf() for _ in range(5))
    latch = Latch(locked, aig.and_(reset ^ 1, aig.or_(locked, lock)))
    game = Game(aig, (reset, poke, other), (lock,), (latch,), (), reset=reset)
    fairness = [other, aig.or_(reset, aig.and_(locked ^ 1, lock ^ 1))]
    found = [unfairness(game, fairness, Circuit.cut(aig, [lit]), Options()) for lit in (FALSE, poke, TRUE)]
    assert found == [Unfairness(()), Unfairness((1,)), Unfairness((1,), from_the_start=True)]
