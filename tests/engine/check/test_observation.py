from synthctl_engine import Circuit, Game, Options, synthesize
from synthctl_engine.base.meter import Meter
from synthctl_engine.check.observation import holds_on_nets, one_cycle_game
from synthctl_engine.check.verify import check_solution
from synthctl_engine.game.certificate import Solution
from synthctl_engine.game.game import Latch, Property
from synthctl_engine.logic.aig import Aig


def test_a_controller_that_an_asynchronous_reset_misleads_is_rejected_and_replaced():
    """The latches always agree, but the net of one falls as soon as the reset rises."""
    aig = Aig()
    reset, data, control, cleared, twin = (aig.leaf() for _ in range(5))
    loaded = aig.and_(data, reset ^ 1)
    latches = (Latch(cleared, loaded), Latch(twin, loaded))
    game = Game(aig, (reset, data), (control,), latches, (Property("low", control ^ 1),))
    seen, differ = {cleared: aig.and_(cleared, reset ^ 1)}, aig.xor(cleared, twin)
    misled = Solution(Circuit.cut(aig, [differ]), Circuit.cut(aig, [differ ^ 1]))
    check_solution(game, misled)
    assert not holds_on_nets(game, misled, seen, Meter())

    step, latch_behind = one_cycle_game(game, misled.invariant, seen)
    controller = Circuit.cut(aig, synthesize(step, Options(effort=0)).controller.build(aig, latch_behind))
    assert holds_on_nets(game, Solution(controller, misled.invariant), seen, Meter())
