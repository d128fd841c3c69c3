"""Cell libraries as they come, and the mapping of a design to their cells."""
