"""The order of clusters."""

from synthctl_engine import Game
from synthctl_engine.game.clustering import clustered_order
from synthctl_engine.toolkit import Aig, Latch, Property


def test_the_shared_signal_goes_on_top_and_each_client_stays_together():
    aig, count = Aig(), 8
    requests, grants, waits = ([aig.leaf() for _ in range(count)] for _ in range(3))
    ready, clients = aig.leaf(), list(zip(requests, grants, waits, strict=True))
    game = Game(
        aig,
        inputs=(*requests, ready),
        controls=tuple(grants),
        latches=tuple(Latch(wait, aig.and_(request, grant ^ 1), False) for request, grant, wait in clients),
        guarantees=tuple(
            Property("served", aig.all_([wait, ready, grant ^ 1]) ^ 1) for _, grant, wait in clients
        ),
    )
    first, *rest = clustered_order(game, {})
    assert first == ready
    assert {frozenset(rest[at : at + 3]) for at in range(0, len(rest), 3)} == set(map(frozenset, clients))
