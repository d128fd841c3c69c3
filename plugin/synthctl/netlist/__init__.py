"""A flattened Yosys module, bit by bit. Knows nothing of games."""
