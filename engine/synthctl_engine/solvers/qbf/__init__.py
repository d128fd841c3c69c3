"""Quantified Boolean formulas over an AIG, and DepQBF to solve them."""
