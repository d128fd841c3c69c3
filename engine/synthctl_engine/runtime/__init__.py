"""Worker processes, their limits, and the choice among tasks by counted work."""
