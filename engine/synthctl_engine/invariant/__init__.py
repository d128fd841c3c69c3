"""Inductive invariants that certify one controller."""
