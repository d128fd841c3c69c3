"""The default method in this process, without the portfolio, and its certificates lifted to the game."""

from synthctl_engine.base import tuning
from synthctl_engine.base.meter import Meter
from synthctl_engine.game.certificate import Counterstrategy
from synthctl_engine.portfolio.auto import controllers
from synthctl_engine.reduce.reduced import reduce_game
from synthctl_engine.region import REGION_METHODS


def solved(game, region="bdd", effort=0, seed=0, meter=None):
    """An attack, or the list of ever smaller solutions. Neither is proved yet."""
    meter = meter or Meter()
    reduced = reduce_game(game, meter)
    answer = REGION_METHODS[region](reduced.game, meter)
    if isinstance(answer, Counterstrategy):
        return reduced.lift_counterstrategy(answer)
    return [
        reduced.lift_solution(each)
        for each in controllers(reduced.game, answer, tuning.BY_EFFORT[effort], seed, meter)
    ]
