"""Explores a controller against its game with py-aiger, which shares no code with the engine."""

import aiger

from engine.random_games import assignments


def _as_py_aiger(inputs, gates, outputs):
    """Parse logic in AIGER numbering: inputs first, then gates."""
    lines = [f"aag {inputs + len(gates)} {inputs} 0 {len(outputs)} {len(gates)}"]
    lines += [str(2 * node) for node in range(1, inputs + 1)] + [str(lit) for lit in outputs]
    lines += [f"{2 * node} {a} {b}" for node, (a, b) in enumerate(gates, inputs + 1)]
    lines += [f"i{k} i{k}" for k in range(inputs)] + [f"o{k} o{k}" for k in range(len(outputs))]
    return aiger.parse("\n".join(lines) + "\n")


def reachable_moves(explicit, controller):
    """Every (state, inputs, controls) of the closed loop after reset. Asserts that all are safe."""
    game = explicit.game
    simulator = _as_py_aiger(len(controller.reads), controller.gates, controller.outputs)
    table = {}
    for bits in assignments(controller.reads):
        outputs, _ = simulator({f"i{k}": bool(bit) for k, bit in enumerate(bits)})
        table[bits] = tuple(int(outputs[f"o{k}"]) for k in range(len(game.controls)))

    def moves(state):
        for inputs in explicit.inputs:
            values = dict(zip((*game.state, *game.inputs), (*state, *inputs), strict=True))
            controls = table[tuple(values[lit] for lit in controller.reads)]
            for late in explicit.late:
                if explicit.value(game.assumed, state, inputs, controls, late):
                    yield state, inputs, controls, late

    if game.reset is None:
        pending = explicit.initial_states()
    else:
        first = [
            move for state in explicit.states for move in moves(state) if explicit.value(game.reset, *move)
        ]
        pending = [explicit.successor(*move) for move in first]
    seen, played = set(), set()
    while pending:
        if (state := pending.pop()) not in seen:
            seen.add(state)
            for move in moves(state):
                assert explicit.value(game.safe, *move), move
                played.add(move[:3])
                pending.append(explicit.successor(*move))
    return played
