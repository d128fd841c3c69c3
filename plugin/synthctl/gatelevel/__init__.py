"""Checks a mapped netlist against its monitor: by random simulation, and by proof."""
