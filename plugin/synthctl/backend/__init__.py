"""Writes a controller into the design."""
