"""Concurrent assertions as monitor circuits, by the formal semantics of IEEE 1800 (annex F).

`reader` turns pyslang's tree into a `tree`, and `meaning` that into terms. Their derivatives (`sequences`,
`properties`) give an `automaton`, which `circuit` encodes with flip-flops and counters.
"""
