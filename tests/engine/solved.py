"""The default method in this process, without the portfolio, and its certificates lifted to the game."""

from dataclasses import replace

from synthctl_engine.base import tuning
from synthctl_engine.base.meter import Meter
from synthctl_engine.game.certificate import Counterstrategy
from synthctl_engine.portfolio.auto import controllers
from synthctl_engine.reduce.reduced import reduce_game
from synthctl_engine.region import REGION_METHODS
from synthctl_engine.strategy.symbolic import SymbolicStrategy


def solved(game, region="bdd", effort=0, seed=0, meter=None):
    """An attack, or the list of ever smaller solutions. Neither is proved yet."""
    meter = meter or Meter()
    reduced = reduce_game(game, meter)
    answer = REGION_METHODS[region](reduced.game, meter)
    if isinstance(answer, Counterstrategy):
        return reduced.lift_counterstrategy(answer)
    return [
        reduced.lift_solution(each)
        for each in controllers(SymbolicStrategy(reduced.game, answer, meter), tuning.BY_EFFORT[effort], seed)
    ]


def learn_with(monkeypatch, *changes):
    """At every effort, change these fields of each seed's manner."""
    tuned = [
        replace(
            each,
            seeds=tuple(
                manner._replace(**change) for manner, change in zip(each.seeds, changes, strict=True)
            ),
        )
        for each in tuning.BY_EFFORT
    ]
    monkeypatch.setattr(tuning, "BY_EFFORT", tuned)
