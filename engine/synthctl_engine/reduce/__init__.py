"""Equivalent games that are easier to solve, and the way back from their certificates."""
