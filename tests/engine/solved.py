"""The default method in this process, without the portfolio, and its certificates lifted to the game."""

from synthctl_engine.arena import prepare
from synthctl_engine.certificate import Attack
from synthctl_engine.meter import Meter
from synthctl_engine.region import REGION_METHODS
from synthctl_engine.shrink.search import controllers


def solved(game, region="bdd", effort=0, seed=0, meter=None):
    """An attack, or the list of ever smaller solutions. Neither is proved yet."""
    meter = meter or Meter()
    arena = prepare(game, meter)
    answer = REGION_METHODS[region](arena.game, meter)
    if isinstance(answer, Attack):
        return arena.lift_attack(answer)
    return [arena.lift_solution(each) for each in controllers(arena.game, answer, effort, seed, meter)]
